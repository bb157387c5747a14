"""Scores beside the file's own rank column, which says how its ties were broken."""

from dataclasses import replace

import numpy as np

from verfair_core.problem import Floats, Ints

from .. import vocabulary
from ..findings import Findings, counted, quoted
from ..observed import Observed
from ..pairs import Pairs
from ..tables.table import Column, first_rows

# A share of the largest score: too little to change a figure, and enough to outlast a shift or a logit's curve.
TIE_STEP = 1e-13


def rank_trend(consumer: Column, value: Column, rank: Column, decimal: str) -> tuple[int, int]:
    """How often the value falls from one of a consumer's ranks to the next, and how often it rises."""
    if not (rank.mentions(vocabulary.RANK) and rank.is_numeric) or rank.holds_lists:
        return 0, 0
    consumer, *columns = first_rows([consumer, value, rank], 10_000)
    values, ranks = (column.numbers(decimal) for column in columns)
    usable = np.flatnonzero(np.isfinite(values) & np.isfinite(ranks))
    order = usable[np.lexsort((ranks[usable], consumer.codes[usable]))]
    steps = np.diff(values[order])[(np.diff(consumer.codes[order]) == 0) & (np.diff(ranks[order]) > 0)]
    return int((steps < 0).sum()), int((steps > 0).sum())


def with_ties_broken(observed: Observed, rank: Column, rows: Ints, findings: Findings, *, sign: int) -> Observed:
    """Move tied scores apart, in the order of `rank`. `rows` has each pair's row, and `sign` is 1 if high is best."""
    pairs = observed.values
    assert isinstance(pairs, Pairs)
    order = _in_rank_order(pairs.rows, rank.numbers("point"), rows)
    values = pairs.values[order]
    is_same_list = pairs.rows[1:] == pairs.rows[:-1]
    is_tied = is_same_list & (values[1:] == values[:-1])
    if not is_tied.any():
        return observed
    values *= sign
    edges = np.diff(is_tied.astype(np.int8), prepend=0, append=0)
    starts = np.flatnonzero(edges == 1)
    lengths = np.flatnonzero(edges == -1) - starts + 1
    # The lowest scores move up and all others down, so that the range stays, and never as far as the next score.
    is_lowest = values[starts] == values.min()
    beside = np.where(is_lowest, starts - 1, starts + lengths).clip(0, len(values) - 1)
    gaps = np.abs(values[beside] - values[starts])
    steps = np.minimum(TIE_STEP * np.abs(values).max(), np.where(gaps > 0, gaps, np.inf) / (2 * lengths))
    places = np.arange(lengths.sum()) - (lengths.cumsum() - lengths).repeat(lengths)
    moves = (places - (is_lowest * (lengths - 1)).repeat(lengths)) * steps.repeat(lengths)
    broken = pairs.values.copy()
    broken[order[starts.repeat(lengths) + places]] -= sign * moves
    findings.chosen["rank_column"] = rank.label
    findings.note(f"{quoted(rank.label)} decides among {counted(int(lengths.sum()), 'tied score')}.", code="ties")
    return replace(observed, values=replace(pairs, values=broken))


def as_written(scores: Floats) -> Floats:
    """Round away what `with_ties_broken` did, so that an export has the file's 0.9 and not 0.8999999999999."""
    if not (largest := np.abs(scores).max()):
        return scores
    rounded = scores.round(8 - int(np.ceil(np.log10(largest))))
    return np.where(np.abs(rounded - scores) < 200 * TIE_STEP * largest, rounded, scores)


def _in_rank_order(consumers: Ints, ranks: Floats, rows: Ints) -> Ints:
    """The order that sorts each consumer's pairs by rank. Ranks with no gap are their own places, which is quicker."""
    starts = consumers.searchsorted(np.arange(consumers[-1] + 2, dtype=consumers.dtype)).astype(np.int32)
    if np.ptp(ranks) < len(rows):  # which NaN fails
        places = (ranks - ranks.min()).astype(np.int32)[rows]
        if (np.maximum.reduceat(places, starts[:-1]) < np.diff(starts)).all():
            order = np.full(len(rows), -1, np.int32)
            order[places + starts[:-1].repeat(np.diff(starts))] = np.arange(len(rows), dtype=np.int32)
            if order.min() >= 0:
                return order
    return np.lexsort((ranks[rows], consumers))
