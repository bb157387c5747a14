"""How each kind of value becomes relevance."""

from dataclasses import dataclass, replace

import numpy as np

from verfair_core.problem import Floats
from verfair_core.request import Progress

from ..base.errors import InputError
from ..reading.corrections import Corrections
from ..reading.observed import Observed, pairs_of
from ..reading.pairs import Pairs
from .feedback import relevance_from_use
from .ratings import HeldOutError, predict_ratings

_NOT_RATED_CODES = (99, 999, 9999)
_FROM_SIMILAR = (
    "Relevance adds what the consumer used, what consumers with similar habits used (a truncated SVD) and a little "
    "popularity, on a scale from 0 to 1."
)


@dataclass(frozen=True)
class Treatment:
    """What will be done, and what the user should know first."""

    summary: str
    notes: tuple[str, ...]
    shift: float
    keeps_ratings: bool


def plan_treatment(observed: Observed, corrections: Corrections) -> Treatment:
    known, kind = observed.known, observed.kind
    low, high, gaps = float(known.min()), float(known.max()), observed.shape[0] * observed.shape[1] - known.size
    shift = -low if low < 0 and kind in ("scores", "ratings", "top-n") else 0.0
    if high + shift <= 0 and kind != "ranks":
        cause = f"Every value is {high:g}" if low == high else "No value is above 0"
        raise InputError(f"{cause}, so no item is relevant to anyone. Check the column of values (--value-column).")
    if kind == "scores" and gaps:
        raise InputError(
            f"{gaps:,} of the pairs have no value, so these are not complete scores. Have the gaps predicted as "
            "ratings (--kind ratings), or counted as 0 as for top-N scores (--kind top-n)."
        )
    if kind == "ratings" and low == high:
        raise InputError(
            f"Every rating is {high:g}, so none can be predicted. Use them as implicit feedback (--kind implicit)."
        )
    keeps = corrections.known_ratings == "keep" if corrections.known_ratings else gaps <= known.size
    model = f"an SVD model ({corrections.factors} factors, {corrections.epochs} epochs)"
    summary = {
        "scores": "Complete scores: every pair has a value, which is used as its relevance.",
        "ratings": f"Ratings from {low:g} to {high:g}: "
        + (
            f"those given are kept, and {model} predicts the {gaps:,} missing."
            if keeps
            else f"relevance is the rating that {model} predicts for each pair, rated or not."
        ),
        "counts": f"Counts, up to {high:,.10g}: compressed with log(1 + count), so that a few heavy users do not "
        f"decide everything. {_FROM_SIMILAR}",
        "implicit": f"Implicit feedback: a pair shows interest, and more if it repeats. {_FROM_SIMILAR}",
        "top-n": "A model's top-N scores: they are used as they are, and a missing pair counts as 0. To have missing "
        "pairs "
        "predicted, choose ratings as the kind of values (--kind ratings).",
        "ranks": "Ranks: the best place has relevance 1, falling as 1 / log2(1 + rank). A missing pair counts as 0.",
    }[kind]
    notes = []
    if shift:
        notes.append(
            f"Quotas need relevance of at least 0, so all values were shifted up by {shift:g} to make the lowest 0."
        )
    if kind in ("scores", "ratings") and (zeros := 1 - np.count_nonzero(known) / known.size) > 0.3:
        notes.append(
            f"{zeros:.0%} of the values are 0 and were taken as real. If 0 means not rated, say so (--zero-is-missing)."
        )
    if kind in ("counts", "implicit") and low <= 0:
        notes.append("Pairs with a value of 0 or less count as no interest.")
    if kind == "ratings" or (kind == "scores" and max(high, -low) in _NOT_RATED_CODES):
        notes += _stray_ratings(known)
    return Treatment(summary, tuple(notes), shift, keeps)


def _stray_ratings(ratings: Floats) -> list[str]:
    """A code such as 99 for 'not rated', or a typing slip, stretches the scale."""
    distinct = np.unique(ratings)
    if len(distinct) < 4:
        return []
    ends = ((distinct[-1], distinct[:-1]), (distinct[0], distinct[1:]))
    return [
        f"The rating {end:g} is far from the rest, which run from {rest[0]:g} to {rest[-1]:g}. "
        "If it is a slip or a code for not rated, take it out of the file."
        for end, rest in ends
        if distinct[-1] - distinct[0] > 3 * (rest[-1] - rest[0]) or (end == -1 and rest[0] >= 1)
    ]


def to_relevance(
    observed: Observed, treatment: Treatment, corrections: Corrections, progress: Progress
) -> tuple[Floats, HeldOutError | None]:
    """The relevance matrix and, if ratings were predicted, how well."""
    values, kind = observed.values, observed.kind
    if not isinstance(values, Pairs):
        if kind in ("scores", "top-n") or (kind == "ratings" and treatment.keeps_ratings):
            return values + treatment.shift if treatment.shift else values, None
        values = pairs_of(values)
    pairs = replace(values, values=values.values + treatment.shift)
    if kind in ("counts", "implicit"):
        return relevance_from_use(replace(pairs, values=np.log1p(np.maximum(pairs.values, 0))), progress), None
    if kind == "ranks":
        pairs = replace(pairs, values=1 / np.log2(2 + pairs.values - min(1, pairs.values.min())))

    error = None
    if kind == "ratings":
        relevance, error = predict_ratings(pairs, corrections.svd(), progress)
    else:
        relevance = np.zeros(pairs.shape)
    if kind != "ratings" or treatment.keeps_ratings:
        relevance[pairs.rows, pairs.columns] = pairs.values
    return relevance, error
