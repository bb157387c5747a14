"""Relevance from what people did: plays, clicks and purchases.

A consumer's score for an item is personal, from `similar`, plus some popularity. How much of each is settled on
held-out use, where nearly pure popularity is one of the choices, so the model is not worse than that.
"""

from collections.abc import Iterator

import numpy as np

from verfair_core.arrays import Floats, Ints, lowest
from verfair_core.request import Progress, no_progress, part_of

from ..reading.pairs import Pairs
from . import similar
from .modelling import Tuning
from .reserve import BestConsumers
from .similar import Scorer, Sparse

_SEED = 0
_FIRST_PENALTY, _PENALTY_STEP, _MOST_PENALTIES = 200.0, 4, 5  # for EASE
_POPULARITY_WEIGHTS = (0.02, 0.2, 0.5, 1.5, 5, 1_000)
_UNTESTED = Tuning(20.0, 0.5)
_FEWEST_TO_TUNE = 100  # held-out pairs
_MOST_CONSUMERS_TESTED = 1_000
_TOP = 10
_NOISE = 1e-6  # a smaller score is rounding error


def candidates_each(shape: tuple[int, int]) -> int:
    """How many items each consumer keeps: 300, down to 100 to stay under 20 million pairs, wherever it runs."""
    return min(shape[1], max(100, min(300, 20_000_000 // shape[0])))


def relevance_from_use(
    use: Pairs, progress: Progress = no_progress, excluded: Pairs | None = None, tuning: Tuning | None = None
) -> tuple[Pairs, str]:
    """Each consumer's best items but the `excluded`, scaled to peak at 1, and a note. `use` has positive values."""
    matrix, fitting = _matrix(use), progress
    note = "The model's settings were chosen beforehand, on a held-out fifth of this data."
    if tuning is None:
        tuning, note = _tune(use, lambda done: progress(0.5 * done))
        fitting = part_of(progress, 1, 2)
    if similar.suits_ease(matrix):
        scorer = similar.Ease(matrix, part_of(fitting, 0, 4)).scorer(tuning.penalty, part_of(fitting, 1, 4))
    else:
        scorer = similar.neighbours(matrix, part_of(fitting, 0, 2))
    return _best(matrix, scorer, tuning.popularity, excluded, part_of(fitting, 1, 2)), note


def popularity(use: Pairs, progress: Progress = no_progress, excluded: Pairs | None = None) -> Pairs:
    """The items that most consumers have used, the same for everyone."""
    nothing = np.empty(0, int), np.empty(0)
    return _best(_matrix(use), lambda consumers: (nothing for _ in consumers), 1, excluded, progress)


def _matrix(use: Pairs) -> Sparse:
    # That an item was used says more than how much: weighting by the full amount lowered held-out precision.
    return use.sparse((0.75 + 0.25 * np.minimum(use.values / np.median(use.values), 3)).astype(np.float32))


def _tune(use: Pairs, progress: Progress) -> tuple[Tuning, str]:
    """The penalty and the weight of popularity that find most of a held-out fifth, and a note on how well."""
    random = np.random.default_rng(_SEED)
    hidden = random.random(len(use)) < 0.2
    if hidden.sum() < _FEWEST_TO_TUNE:
        return _UNTESTED, "There is too little use to test the model on, so treat its lists as rough."
    matrix, wanted = _matrix(use.only(~hidden)), _matrix(use.only(hidden))
    tested = np.sort(random.permutation(np.flatnonzero(np.diff(wanted.indptr)))[:_MOST_CONSUMERS_TESTED])
    steps = 2 * _MOST_PENALTIES + 1
    ease = similar.Ease(matrix, part_of(progress, 0, steps), rough=True) if similar.suits_ease(_matrix(use)) else None
    results: dict[tuple[float, float], Floats] = {}
    penalty = _FIRST_PENALTY
    for done in range(_MOST_PENALTIES if ease else 1):
        fitting, testing = (part_of(progress, 2 * done + part, steps) for part in (1, 2))
        scorer = ease.scorer(penalty, fitting) if ease else similar.neighbours(matrix, fitting)
        hits = _hits(matrix, scorer, tested, wanted, testing)
        results |= {(penalty, weight): each for weight, each in zip(_POPULARITY_WEIGHTS, hits.T, strict=True)}
        best = max(results, key=lambda setting: results[setting].sum())
        # Climb until the best penalty has a worse one on each side.
        sides = (best[0] * _PENALTY_STEP, best[0] / _PENALTY_STEP)
        if not (penalty := next((each for each in sides if (each, best[1]) not in results), 0)):
            break
    penalty, weight = best
    popular = results[penalty, _POPULARITY_WEIGHTS[-1]]
    # A lead that could be luck is not worth the risk of doing worse: taste then only settles near ties.
    weight = weight if _lead(results[best], popular) > 2 else max(weight, _POPULARITY_WEIGHTS[-2])
    return Tuning(penalty, weight), _verdict(results[penalty, weight], popular)


def _hits(use: Sparse, scorer: Scorer, consumers: Ints, wanted: Sparse, progress: Progress) -> Floats:
    """How many of each consumer's (row) top items are `wanted`, at each weight of popularity (column)."""
    hits = np.zeros((len(consumers), len(_POPULARITY_WEIGHTS)))
    for row, (items, personal, popular) in enumerate(_shortlists(use, scorer, consumers, use, 3 * _TOP, progress)):
        top = np.argsort(-personal - np.outer(_POPULARITY_WEIGHTS, popular), axis=1, kind="stable")[:, :_TOP]
        hits[row] = (items[:, None] == _items_of(wanted, consumers[row])).any(axis=1)[top].sum(axis=1)
    return hits


def _items_of(matrix: Sparse, consumer: int) -> Ints:
    return matrix.indices[matrix.indptr[consumer] : matrix.indptr[consumer + 1]]


def _lead(hits: Floats, popular_hits: Floats) -> float:
    """How far the hits are ahead of popularity's, in standard errors of the paired differences."""
    ahead = hits - popular_hits
    return float(ahead.sum() / np.sqrt(max(len(ahead) * ahead.var(), 1)))


def _verdict(hits: Floats, popular_hits: Floats) -> str:
    verdict = "The model is not clearly better than popularity, so take differences between lists with caution."
    if _lead(hits, popular_hits) > 3:  # more than the usual two, since this is the best of many settings
        verdict = "The model has learnt something of personal taste."
    return (
        f"{verdict} With a random fifth of the use held out, {hits.mean() / _TOP:.1%} of its top {_TOP} were used "
        f"there, against {popular_hits.mean() / _TOP:.1%} for the most popular items."
    )


def _best(use: Sparse, scorer: Scorer, weight: float, excluded: Pairs | None, progress: Progress) -> Pairs:
    consumers, count = np.arange(use.shape[0], dtype=np.int32), candidates_each(use.shape)
    left_out = None if excluded is None else excluded.sparse(np.ones(len(excluded), bool))
    columns, values = np.empty(len(consumers) * count, np.int32), np.empty(len(consumers) * count)
    lengths, scales, filled = np.zeros(len(consumers), int), np.zeros(len(consumers)), 0
    best_consumers = BestConsumers(use.shape, left_out)
    scorer = best_consumers.watching(scorer)
    for row, (items, personal, popular) in enumerate(_shortlists(use, scorer, consumers, left_out, count, progress)):
        if len(items):
            # Rounded, so that items used alike tie whatever the arithmetic does in the last digits.
            scores = personal + weight * popular
            scales[row] = scores.max()
            scores = np.round(scores / scales[row], 6)
            best = np.sort(lowest(-scores, min(count, len(items))))
            lengths[row], place = len(best), slice(filled, filled + len(best))
            columns[place], values[place], filled = items[best], scores[best], place.stop
    users = np.bincount(use.indices, minlength=use.shape[1])
    candidates = Pairs(consumers.repeat(lengths), columns[:filled], values[:filled], use.shape)
    return best_consumers.added_to(candidates, weight * users / users.max(), scales)


def _shortlists(
    use: Sparse, scorer: Scorer, consumers: Ints, left_out: Sparse | None, count: int, progress: Progress
) -> Iterator[tuple[Ints, Floats, Floats]]:
    """For each consumer, the `count` best items by either measure, with both measures of each from 0 to 1."""
    users = np.bincount(use.indices, minlength=use.shape[1])
    by_popularity = np.argsort(-users, kind="stable")[: np.count_nonzero(users)]
    everything, personal, popular = np.arange(len(users)), np.zeros(len(users)), users / users.max()
    for done, (consumer, (items, scores)) in enumerate(zip(consumers.tolist(), scorer(consumers), strict=True)):
        if done % 32 == 0:
            progress(done / len(consumers))
        own = everything[:0] if left_out is None else _items_of(left_out, consumer)
        personal[items] = scores
        personal[own] = -np.inf
        scored = everything[items]
        best = scored[lowest(-personal[items], min(count, len(scored)))] if len(scored) else scored
        shortlist = np.sort(np.append(best[personal[best] > _NOISE], by_popularity[: count + len(own)]))
        shortlist = shortlist[(np.diff(shortlist, prepend=-1) > 0) & (personal[shortlist] > -np.inf)]
        theirs = np.where(personal[shortlist] > _NOISE, personal[shortlist], 0)
        yield shortlist, theirs / (theirs.max(initial=0) or 1), popular[shortlist]
        personal[items] = personal[own] = 0
