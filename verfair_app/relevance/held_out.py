"""Setting part of the data aside, to see what a model fitted on the rest makes of it."""

from dataclasses import dataclass, replace

import numpy as np

from verfair_core.arrays import Floats
from verfair_core.request import Progress

from ..base.errors import InputError
from ..reading.corrections import Corrections
from ..reading.observed import Observed
from ..reading.pairs import Pairs
from .modelling import Modelling
from .treatment import plan_treatment, times_used, to_relevance, used_pairs

SPLIT_SEED = 2
TOO_LITTLE = "There is too little data to hold a fifth out and still fit a model."


@dataclass(frozen=True, eq=False)
class Refit:
    relevance: Floats | Pairs  # from the other four fifths alone
    hits: Pairs
    how: str


def split(observed: Observed) -> tuple[Pairs, Pairs]:
    """The pairs to fit on and those held out: the latest fifth, given times, or else a seeded random fifth."""
    pairs = observed.pairs
    if observed.by_time:
        early, late = (replace(pairs, values=values).only(~np.isnan(values)) for values in observed.by_time)
        return early, late
    hidden = np.random.default_rng(SPLIT_SEED).random(len(pairs)) < 0.2
    return pairs.only(~hidden), pairs.only(hidden)


def refit(observed: Observed, corrections: Corrections, asked: Modelling, progress: Progress) -> Refit:
    """Fit on four fifths of the data, which alone decide the scale, the items and what counts as liked."""
    early, late = split(observed)
    is_ratings = observed.kind == "ratings"
    if len(early) < 2 or not len(late) or early.values.max() <= (early.values.min() if is_ratings else 0):
        raise InputError(TOO_LITTLE, code="too-little-data")
    fitted_on = replace(observed, values=early, by_time=None)
    repeats = asked.seen == "keep" and observed.by_time is not None
    treatment = plan_treatment(fitted_on, corrections, replace(asked, seen="keep" if repeats else "drop"))
    known = times_used(fitted_on) >= (asked.min_ratings or 1)
    if not known.any():
        raise InputError(TOO_LITTLE, code="too-little-data")
    relevance, _ = to_relevance(fitted_on, treatment, corrections, progress, known)

    bar = float(np.median(early.values))
    hits = late.only(late.values >= bar if is_ratings else late.values > 0)
    if not repeats:
        seen, wanted = (each.rows * np.int64(each.shape[1]) + each.columns for each in (used_pairs(fitted_on), hits))
        hits = hits.only(~np.isin(wanted, seen))
    part = "the latest fifth" if observed.by_time else "a random fifth"
    hit = f"rated it {bar:g} or more" if is_ratings else "used it" if repeats else "used it for the first time"
    start = f"The model was fitted again without {part} of the data."
    how = f"{start} An item counts if, in that fifth, the consumer {hit}."
    return Refit(relevance, hits, how)
