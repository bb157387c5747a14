"""Predicting missing ratings with Surprise's SVD."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from verfair_core.problem import Floats
from verfair_core.request import Progress, no_progress, part_of

from ..base.errors import InputError
from ..base.messages import Flag
from ..reading.corrections import SvdSettings
from ..reading.pairs import Pairs
from .surprise_package import svd_class

MODEL_SEED = 0
FEWEST_HELD_OUT = 20
ONE_FIT_FROM = 500_000
_MOST_HELD_OUT = 10_000
_STAR_SPAN = 4.0  # the default settings suit one to five stars, so every scale is fitted at that width
_WORK_PER_REPORT = 2_000_000  # ratings times factors
_CELLS_PER_CHUNK = 500_000
_MOST_RATINGS_TO_TUNE = 150_000
_TRIED = (
    SvdSettings(),
    SvdSettings(50, 40, 0.01, 0.1),
    SvdSettings(100, 60, 0.01, 0.1),
    SvdSettings(20, 30, 0.007, 0.05),
    SvdSettings(50, 40, 0.01, 0.2),
    SvdSettings(5, 20, 0.005, 0.1),
)


@dataclass(frozen=True)
class HeldOutError:
    """Root mean square errors, in the ratings' own units, on ratings that the models did not see."""

    ratings: int
    svd: float
    biases_only: float
    stay_out: bool  # of the model that gives the relevance too
    is_clear: bool = False  # the personal part of the model helps by more than sampling error


def predict_ratings(
    ratings: Pairs, settings: SvdSettings, progress: Progress = no_progress
) -> tuple[Floats, HeldOutError | None]:
    """A prediction for every cell, inside the range of the ratings, which must not all be equal.

    The error is None if there are too few ratings to tell anything by holding some out.
    """
    low, high = ratings.values.min(), ratings.values.max()
    # From a large file a few ratings can be spared, which saves fitting twice.
    fits_once = len(ratings) >= ONE_FIT_FROM
    count = len(ratings) // (100 if fits_once else 10)
    error, halfway = None, 0.9 if fits_once else 0.45
    if count >= FEWEST_HELD_OUT:
        hidden = np.zeros(len(ratings), bool)
        hidden[np.random.default_rng(MODEL_SEED).choice(len(ratings), min(count, _MOST_HELD_OUT), replace=False)] = True
        seen, unseen = ratings.only(~hidden), ratings.only(hidden)
        consumer_side, item_side = _fit(seen, high - low, settings, lambda done: progress(halfway * done))
        predicted = (consumer_side[unseen.rows] * item_side[unseen.columns]).sum(axis=1)
        consumer_bias, item_bias = _biases(seen, lambda done: progress(halfway))
        baseline = seen.values.mean() + consumer_bias[unseen.rows] + item_bias[unseen.columns]
        own_biases = (consumer_side[unseen.rows, -2:] * item_side[unseen.columns, -2:]).sum(axis=1)
        svd, *rivals = ((ease_into(each, low, high) - unseen.values) ** 2 for each in (predicted, baseline, own_biases))
        # Against the model's own biases too: on a small file they alone can beat the more cautious baseline.
        gains = [rival - svd for rival in rivals]
        is_clear = all(gain.mean() > 2.33 * gain.std(ddof=1) / math.sqrt(len(svd)) for gain in gains)
        error = HeldOutError(len(unseen), math.sqrt(svd.mean()), math.sqrt(rivals[0].mean()), fits_once, is_clear)
    if not (error and fits_once):
        consumer_side, item_side = _fit(ratings, high - low, settings, lambda done: progress(0.45 + 0.45 * done))

    matrix = np.empty(ratings.shape)
    step = max(1, _CELLS_PER_CHUNK // ratings.shape[1])
    for start in range(0, len(matrix), step):
        progress(0.9 + 0.1 * start / len(matrix))
        matrix[start : start + step] = ease_into(consumer_side[start : start + step] @ item_side.T, low, high)
    return matrix, error


def tuned_settings(ratings: Pairs, progress: Progress) -> SvdSettings:
    """Pick the settings, of a few, that best predict a held-out fifth. A large file lends only a sample."""
    random = np.random.default_rng([MODEL_SEED, 1])  # other ratings than those that the reported error is taken on
    lent = (random.random(ratings.shape[0]) < _MOST_RATINGS_TO_TUNE / len(ratings))[ratings.rows]
    hidden = random.random(len(ratings)) < 0.2
    seen, unseen = ratings.only(lent & ~hidden), ratings.only(lent & hidden)
    if len(unseen) < FEWEST_HELD_OUT:
        return _TRIED[1]
    low, high, errors = ratings.values.min(), ratings.values.max(), []
    for done, settings in enumerate(_TRIED):
        consumer_side, item_side = _fit(seen, high - low, settings, part_of(progress, done, len(_TRIED)))
        predicted = (consumer_side[unseen.rows] * item_side[unseen.columns]).sum(axis=1)
        errors.append(np.mean((ease_into(predicted, low, high) - unseen.values) ** 2))
    return _TRIED[int(np.argmin(errors))]


def trust_note(error: HeldOutError | None) -> str:
    """Say whether the predicted ratings deserve trust."""
    if error is None:
        return "There are too few ratings to test the predictions, so treat them as rough."
    gain = 1 - error.svd / error.biases_only if error.biases_only else 0
    if gain >= 0.01 and error.is_clear:
        verdict = f"have learnt something of personal taste: they are {gain:.0%} better than averages."
    else:
        verdict = "are no better than averages, beyond chance, so take differences between lists with caution."
    left_out = " Those ratings are also left out of the model that gives the relevance." if error.stay_out else ""
    return (
        f"The predictions {verdict} On {error.ratings:,} held-out ratings the SVD's typical error (RMSE) is "
        f"{error.svd:.3g}, against {error.biases_only:.3g} for a bias-only baseline that knows no personal taste."
        f"{left_out}"
    )


def ease_into(values: Floats, low: float, high: float) -> Floats:
    """Bend the outer twentieths of the range so that any value lands inside. Unlike clipping, it makes no ties."""
    margin = (high - low) / 20
    above, below = values > high - margin, values < low + margin
    values[above] = high - margin / (2 + (values[above] - high) / margin)
    values[below] = low + margin / (2 + (low - values[below]) / margin)
    return values


def _biases(ratings: Pairs, progress: Progress) -> tuple[Floats, Floats]:
    """Consumer and item offsets from the mean, as Surprise's `BaselineOnly` finds them but without its lists."""
    consumers, items = ratings.shape
    centred = ratings.values - ratings.values.mean()
    per_consumer = np.bincount(ratings.rows, minlength=consumers) + 15
    per_item = np.bincount(ratings.columns, minlength=items) + 10
    consumer_bias = np.zeros(consumers)
    for done in range(10):
        progress(done / 10)
        item_bias = np.bincount(ratings.columns, centred - consumer_bias[ratings.rows], items) / per_item
        consumer_bias = np.bincount(ratings.rows, centred - item_bias[ratings.columns], consumers) / per_consumer
    return consumer_bias, item_bias


class _Trainset:
    """The part of Surprise's `Trainset` that its SVD reads. It streams from arrays and reports progress."""

    def __init__(self, ratings: Pairs, stars: Floats, settings: SvdSettings, progress: Progress) -> None:
        self.n_users, self.n_items = ratings.shape
        self.global_mean = 0.0
        self._columns = ratings.rows, ratings.columns, stars
        self._step = _WORK_PER_REPORT // max(settings.factors, 100)
        self._epochs = (part_of(progress, epoch, settings.epochs) for epoch in range(settings.epochs))

    def all_ratings(self) -> Iterator[tuple[int, int, float]]:
        progress, count = next(self._epochs), len(self._columns[0])

        def batch(start: int) -> Iterator[Any]:
            progress(start / count)
            return zip(*(column[start : start + self._step].tolist() for column in self._columns), strict=True)

        return chain.from_iterable(map(batch, range(0, count, self._step)))


def _fit(ratings: Pairs, span: float, settings: SvdSettings, progress: Progress) -> tuple[Floats, Floats]:
    """Two matrices whose rows' dot products are the predictions, mean and biases included."""
    mean, star = ratings.values.mean(), span / _STAR_SPAN
    model = svd_class()(
        n_factors=settings.factors,
        n_epochs=settings.epochs,
        lr_all=settings.learning_rate,
        reg_all=settings.regularisation,
        random_state=MODEL_SEED,
    )
    model.fit(_Trainset(ratings, (ratings.values - mean) / star, settings, progress))
    if not all(np.abs(part).max() < 1e3 for part in (model.pu, model.qi, model.bu, model.bi)):  # false for NaN too
        raise InputError(
            f"The SVD did not settle at a learning rate of {settings.learning_rate:g}. Lower it,",
            Flag("--learning-rate"),
            " or treat the values as counts",
            Flag("--kind counts"),
            " if that is what they are.",
            code="svd-diverged",
        )
    # Without a rating, factors are still their random start.
    model.pu[np.bincount(ratings.rows, minlength=ratings.shape[0]) == 0] = 0
    model.qi[np.bincount(ratings.columns, minlength=ratings.shape[1]) == 0] = 0
    consumer_side = np.column_stack([star * model.pu, mean + star * model.bu, np.ones(ratings.shape[0])])
    return consumer_side, np.column_stack([model.qi, np.ones(ratings.shape[1]), star * model.bi])
