"""Cuts of the candidates: items that are never shown, and a limit on one group's items in a list."""

from dataclasses import dataclass

import numpy as np

from .arrays import Flags, Floats, Ints, per_row, spans
from .candidates import Candidates, nth_in_run


@dataclass(frozen=True, eq=False)
class Cuts:
    """What no list may hold. Exclusions come first, so the order in which cuts were asked for does not matter."""

    excluded: Flags
    limit: int | None = None
    group_of: Ints | None = None  # each item's, if there is a limit

    def applied_to(self, listed: Candidates) -> Candidates:
        if self.excluded.any():
            listed = listed.only(~self.excluded[listed.pair_items()])
        if self.limit is not None and self.group_of is not None:
            listed = listed.only(_best_of_each_group(listed, self.group_of, self.limit))
        return listed

    def fillers(self, merit: Floats) -> Ints:
        """The longest list that the cuts allow, highest merit first. Short lists are topped up from it."""
        items = np.argsort(-merit, kind="stable")
        items = items[~self.excluded[items]]
        if self.limit is None or self.group_of is None:
            return items
        by_group = self.group_of[items].argsort(kind="stable")
        return items[np.sort(by_group[nth_in_run(self.group_of[items[by_group]]) < self.limit])]

    def topped_up(self, listed: Candidates, k: int, merit: Floats) -> Candidates:
        """`listed` plus the allowed items of highest merit, at relevance 0, wherever there are fewer than k."""
        short = np.flatnonzero(listed.counts < k)
        counts = listed.counts[short]
        rows, own = np.arange(len(short)).repeat(counts), listed.items[spans(listed.starts[short], counts)]
        # Each item that a consumer has rules out at most one filler, so the best k are enough.
        best = self.fillers(merit)[:k]
        may_add = _counts(rows, own, best, len(short), listed.n_items) == 0
        if self.limit is not None and self.group_of is not None:
            groups, column = np.unique(self.group_of[best], return_inverse=True)
            held = _counts(rows, self.group_of[own], groups, len(short), listed.n_items)
            for filler, group in enumerate(column):
                may_add[:, filler] &= held[:, group] < self.limit
                held[:, group] += may_add[:, filler]
        added_rows, added = (may_add & (may_add.cumsum(axis=1) <= k - counts[:, None])).nonzero()

        keys = np.sort(added_rows * listed.n_items + best[added])
        before = np.searchsorted(rows * listed.n_items + own, keys) - (counts.cumsum() - counts)[added_rows]
        at = listed.starts[short][added_rows] + before
        starts = np.append(0, np.maximum(listed.counts, k).cumsum())
        items, relevance = np.insert(listed.items, at, keys % listed.n_items), np.insert(listed.relevance, at, 0)
        return Candidates(starts, items, relevance, listed.n_items)


def _counts(rows: Ints, values: Ints, wanted: Ints, n_rows: int, n_values: int) -> Ints:
    """How often each row has each of the distinct values `wanted` (column)."""
    column = np.full(n_values, len(wanted))
    column[wanted] = np.arange(len(wanted))
    width = len(wanted) + 1
    return np.bincount(rows * width + column[values], minlength=n_rows * width).reshape(n_rows, width)[:, :-1]


def _best_of_each_group(listed: Candidates, group_of: Ints, limit: int) -> Flags:
    """For each pair, whether it is among the consumer's best `limit` of its group. Ties go to the lower index."""
    kept = np.zeros(len(listed.relevance), bool)
    for rows, items, relevance in listed.blocks(np.arange(len(listed.counts)), padding=-1):
        groups = np.broadcast_to(group_of.take(items), relevance.shape)
        columns = np.lexsort((-relevance, groups))
        is_best = (nth_in_run(per_row(groups, columns)) < limit) & (columns < listed.counts[rows, None])
        kept[(listed.starts[:-1][rows, None] + columns)[is_best]] = True
    return kept
