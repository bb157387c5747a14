"""The ranks that `Problem.with_kept_top` leaves alone, and what is left for a method to fill."""

from functools import cached_property

import numpy as np

from .arrays import TOLERANCE, Floats, Ints
from .candidates import Candidates
from .metrics import item_exposure
from .problem import Problem


class KeptTop:
    """The kept ranks of everyone's list. With none kept, the open slots are the whole list.

    Attributes:
        count: How many ranks are kept.
        lists: Their items, with a row per consumer.
        exposure: What they give each item.
        open_attention: The attention of each other rank.
        room: The exposure of all the open slots.
    """

    def __init__(self, problem: Problem, attention: Floats) -> None:
        self._candidates, self._visits = problem.candidates(len(attention)), problem.visits
        self.count = min(problem.kept_top, len(attention))
        self.lists: Ints = np.empty((problem.n_consumers, 0), np.intp)
        if self.count:  # otherwise the preferences need no sorting
            self.lists = self._candidates.preferred(np.arange(self.count))
        self.exposure = item_exposure(self.lists, attention[: self.count], problem.n_items, problem.visits)
        self.open_attention = attention[self.count :]
        self.room = problem.n_consumers * float(self.open_attention.sum())

    def lacking(self, quota: Floats, owner_of: Ints) -> Floats:
        """What each owner still needs of its quota."""
        return np.maximum(quota - np.bincount(owner_of, self.exposure), 0)

    def leaves_room_for(self, quota: Floats, owner_of: Ints) -> bool:
        """Whether the open slots add up to what the quotas lack. They may still be in the wrong lists."""
        return bool(self.lacking(quota, owner_of).sum() <= self.room * (1 + TOLERANCE) + TOLERANCE)

    def capacity(self, owner_of: Ints) -> Floats:
        """The most exposure that each owner can hold, in the kept ranks and the open slots together."""
        most = np.bincount(owner_of, self.exposure).astype(np.float64)
        if self.room:
            reached = self.others.lists_reached(owner_of, len(self.open_attention), self._visits)
            most += reached @ self.open_attention[: reached.shape[1]]
        return most

    @cached_property
    def others(self) -> Candidates:
        """The candidates for the open slots."""
        if not self.count:
            return self._candidates
        is_open = np.ones(len(self._candidates.relevance), bool)
        is_open[self._candidates.starts[:-1, None] + self._candidates.columns_of(self.lists)] = False
        return self._candidates.only(is_open)
