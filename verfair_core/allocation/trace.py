"""A run of VerFair told slot by slot. It reads the record that `allocate` keeps and decides nothing itself."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from inspect import signature
from typing import Any, ParamSpec

import numpy as np

from ..arrays import weighted
from ..metrics import attention
from ..problem import Floats, Ints, Owners, Problem
from .verfair import Allocation, allocate

EMPTY = -1
P = ParamSpec("P")


class Phase(StrEnum):
    ALLOCATE = "allocate"
    APPEND = "append"
    RESORT = "re-sort"


class Reason(StrEnum):
    FAVOURITE = "the best unused item"
    BEST_WITH_QUOTA = "better items lack the quota"
    NO_QUOTA_LEFT = "no unused item has the quota"
    MOVED_UP = "moved up"
    MOVED_DOWN = "moved down"


@dataclass(frozen=True)
class Step:
    """One move of a run: an item goes into the slot (consumer, rank). Both count from 0."""

    consumer: int
    rank: int
    item: int
    phase: Phase
    reason: Reason
    favourite: int | None = None  # when filling: the consumer's best unused item at that moment
    from_rank: int | None = None  # when re-sorting: where the item was


@dataclass(frozen=True, eq=False)
class Trace:
    """A run of VerFair, step by step.

    Attributes:
        allocation: The run's record.
        steps: Each has a `consumer`, `rank`, `item`, `phase` and `reason`. A consumer's re-sort is one step per item
            that moves, so their list is whole only after the last of them.
        attention: The attention of each rank.
        owners: Who holds the quotas.
        visits: The consumers' weights, if any.
        kept_top: How many ranks are left alone. They are filled first, and `allocation.quota` allows for them.
    """

    allocation: Allocation
    steps: list[Step]
    attention: Floats
    owners: Owners
    visits: Floats | None = None
    kept_top: int = 0

    def __repr__(self) -> str:
        return f"Trace({len(self.steps):,} steps of {self.allocation!r})"

    def lists_after(self, count: int) -> Ints:
        """The lists after the first `count` steps, with `EMPTY` in the slots not yet filled."""
        lists = np.full(self.allocation.lists.shape, EMPTY)
        for step in self.steps[:count]:
            lists[step.consumer, step.rank] = step.item
        return lists

    def quota_left_after(self, count: int) -> Floats:
        """Each owner's quota less its exposure so far. Negative once it has more than its quota."""
        lists = self.lists_after(count)
        filled = (lists != EMPTY) & (np.arange(lists.shape[1]) >= self.kept_top)
        paid = weighted(filled * self.attention, self.visits)[filled]
        return self.allocation.quota - np.bincount(self.owners.of_item[lists[filled]], paid, len(self.owners))


def _with_arguments_of(model: Callable[P, object]) -> Callable[[Callable[..., Trace]], Callable[P, Trace]]:
    """A decorator that gives a function the arguments of `model`, so that `help` and editors show them."""

    def decorate(function: Any) -> Callable[P, Trace]:
        function.__signature__ = signature(model).replace(return_annotation=Trace)
        return function

    return decorate


@_with_arguments_of(allocate)
def trace_allocation(problem: Problem, **options: Any) -> Trace:
    """Run `allocate` and list its steps. It makes an object per slot, so keep the case small.

    Args:
        problem, k, tradeoff, eta, level, seed, shuffle, strict, horizontal, from_origin, progress: As for `allocate`.

    Returns:
        A `Trace`.

    Raises:
        ValueError: An argument is out of range. The message names it.
    """
    allocation = allocate(problem, **options)
    steps = [*_fills(problem, allocation), *_moves(allocation)]
    weights = attention(allocation.lists.shape[1], options.get("eta", 1.0))
    return Trace(
        allocation, steps, weights, problem.owners(options.get("level", "item")), problem.visits, problem.kept_top
    )


def _fills(problem: Problem, allocation: Allocation) -> Iterator[Step]:
    order, ranks = allocation.order.tolist(), range(allocation.draft.shape[1])
    kept, others = ranks[: problem.kept_top], ranks[problem.kept_top :]
    slots = [(consumer, rank) for rank in kept for consumer in order]
    slots += [(consumer, rank) for rank, first, stop in allocation.stretches for consumer in order[first:stop]]
    slots += [(consumer, rank) for rank in others for consumer in order if not allocation.allocated[consumer, rank]]
    favourites = problem.candidates(len(ranks)).preferred(np.array(ranks)).tolist()
    used: list[set[int]] = [set() for _ in order]
    for consumer, rank in slots:
        item = int(allocation.draft[consumer, rank])
        favourite = next(best for best in favourites[consumer] if best not in used[consumer])
        used[consumer].add(item)
        phase = Phase.ALLOCATE if allocation.allocated[consumer, rank] else Phase.APPEND
        if allocation.fallback[consumer, rank]:
            reason = Reason.NO_QUOTA_LEFT
        else:
            reason = Reason.FAVOURITE if item == favourite else Reason.BEST_WITH_QUOTA
        yield Step(consumer, rank, item, phase, reason, favourite=favourite)


def _moves(allocation: Allocation) -> Iterator[Step]:
    for consumer in allocation.order.tolist():
        draft = allocation.draft[consumer].tolist()
        for rank, item in enumerate(allocation.lists[consumer].tolist()):
            before = draft.index(item)
            if before != rank:
                reason = Reason.MOVED_UP if rank < before else Reason.MOVED_DOWN
                yield Step(consumer, rank, item, Phase.RESORT, reason, from_rank=before)
