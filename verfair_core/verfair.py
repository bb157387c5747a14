"""VerFair: anchor, allocate, append, re-sort.

Inside this module row i is the i-th consumer served, and an item's *place* is its position in that
consumer's own order of preference, so that "most relevant" is "lowest place".
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from . import checks
from .metrics import DEFAULT_ALPHA, TOLERANCE
from .problem import Flags, Floats, Ints, Problem, per_row
from .request import Progress, Request, make_request, no_progress

_BLOCK = 256


class Stretch(NamedTuple):
    """Consecutive slots of one rank (from 0): those of the consumers served `first` to `stop - 1`."""

    rank: int
    first: int
    stop: int


@dataclass(frozen=True, eq=False)
class Allocation:
    """The record of one run. The (consumers, k) arrays are in the caller's order of consumers."""

    lists: Ints
    draft: Ints  # the lists before the re-sort
    allocated: Flags  # the slots of the draft that the allocation filled; the rest were appended
    fallback: Flags  # the allocated slots for which no unused item had quota left
    quota: Floats  # per owner, with the raise when quotas are enforced
    order: Ints
    stretches: list[Stretch]  # the allocated slots in the order they were filled; the first is the anchor

    @property
    def quota_slots(self) -> Flags:
        """The slots of `lists` whose item was allocated while its owner had quota left."""
        charged = (self.allocated & ~self.fallback).ravel()
        slots = np.empty_like(charged)
        starts = np.arange(0, self.lists.size, self.lists.shape[1])[:, None]
        slots[self.lists.argsort(axis=1) + starts] = charged[self.draft.argsort(axis=1) + starts]
        return slots.reshape(self.lists.shape)


def allocate(
    problem: Problem,
    *,
    k: int = 10,
    tradeoff: float = DEFAULT_ALPHA,
    eta: float = 1.0,
    level: str = "item",
    seed: int = 0,
    shuffle: bool = True,
    strict: bool = False,
    horizontal: bool = False,
    from_origin: bool = False,
    progress: Progress = no_progress,
) -> Allocation:
    """Run VerFair as `rank` does, and return how each slot was filled along with the lists.

    Two variants show why VerFair is built as it is: `horizontal` visits the same slots one consumer at a
    time, and `from_origin` reserves the first slots in place of the last.
    """
    alpha = checks.number("tradeoff", tradeoff, 0, 1)
    request = make_request(
        problem, k=k, tradeoff=alpha, eta=eta, level=level, seed=seed, shuffle=shuffle, progress=progress
    )
    return _run(problem, request, strict, horizontal, from_origin)


def verfair(problem: Problem, request: Request) -> Ints:
    return _run(problem, request, strict=False).lists


def verfair_strict(problem: Problem, request: Request) -> Ints:
    return _run(problem, request, strict=True).lists


def _run(
    problem: Problem, request: Request, strict: bool, horizontal: bool = False, from_origin: bool = False
) -> Allocation:
    alpha, attention, owners = request.tradeoff, request.attention, request.owners
    total = problem.n_consumers * attention.sum()
    lift = min(attention[-1], (1 - alpha) * total / len(owners)) if strict and alpha > 0 else 0.0
    quota = alpha * total * owners.shares + lift
    stretches = _reserve(alpha * total + lift * len(owners), problem.n_consumers, attention, from_origin)
    if horizontal:
        slots = sorted((row, rank) for rank, first, stop in stretches for row in range(first, stop))
        stretches = [Stretch(rank, row, row + 1) for row, rank in slots]

    ledger = _Ledger(problem, request, quota, strict)
    for done, stretch in enumerate(stretches):
        request.progress(done / len(stretches))
        ledger.fill(stretch)

    back = np.argsort(request.order)
    allocated, fallback = ledger.allocated[back], ledger.fallback[back]
    places = _append(ledger.taken[back], allocated)
    final = _sort_without_demotion(places, allocated) if strict else np.sort(places, axis=1)
    lists, draft = (per_row(problem.preferences, chosen).astype(np.intp) for chosen in (final, places))
    return Allocation(lists, draft, allocated, fallback, quota, request.order, stretches)


def _reserve(exposure: float, consumers: int, attention: Floats, from_origin: bool) -> list[Stretch]:
    """The fewest slots, counted back from the last one, whose attention adds up to `exposure`."""
    stretches = []
    for rank in range(len(attention))[:: 1 if from_origin else -1]:
        if exposure <= TOLERANCE:
            break
        count = int(min(consumers, np.ceil((exposure - TOLERANCE) / attention[rank])))
        first = 0 if from_origin else consumers - count
        stretches.append(Stretch(rank, first, first + count))
        exposure -= count * attention[rank]
    return sorted(stretches)


class _Ledger:
    """The allocation phase: who has taken what, and how much quota each owner has left.

    A consumer's pick is the minimum of their row of places, once used items are set to the highest value and
    items out of quota carry the top bit. If nothing has quota left, that is the published fallback as well.
    """

    def __init__(self, problem: Problem, request: Request, quota: Floats, strict: bool) -> None:
        self.problem, self.request, self.strict = problem, request, strict
        self.places = problem.places.take(request.order, axis=0)
        self.used = self.places.dtype.type(np.iinfo(self.places.dtype).max)
        self.top_bit = self.used ^ (self.used >> 1)
        self.owner_of = request.owners.of_item
        self.left = quota.copy()
        self.taken = np.zeros((problem.n_consumers, request.k), self.places.dtype)
        self.allocated = np.zeros(self.taken.shape, bool)
        self.fallback = np.zeros(self.taken.shape, bool)

    def fill(self, stretch: Stretch) -> None:
        """Serve a stretch in order. A block picks at once; a pick is redone only if its owner runs out first."""
        rank, first, stop = stretch
        price, owner_of = self.request.attention[rank], self.owner_of
        affordable = np.clip((self.left + TOLERANCE) // price, 0, stop - first + 1).astype(np.int64)
        room = affordable.tolist()
        # The same row over and over, since NumPy is much quicker without broadcasting.
        spent = np.tile(self.top_bit * (affordable[owner_of] == 0), (min(_BLOCK, stop - first), 1))
        for start in range(first, stop, _BLOCK):
            rows = slice(start, min(start + _BLOCK, stop))
            block = self.places[rows]
            picks = self._favourites(block | spent[: len(block)], self.request.order[rows])
            queue = owner_of[picks].tolist()
            for row, owner in enumerate(queue):
                if room[owner] > 1:
                    room[owner] -= 1
                    continue
                if room[owner] == 1:
                    spent[:, (owner_of == owner).nonzero()[0]] = self.top_bit
                    waiting = (owner_of[picks[row + 1 :]] == owner).nonzero()[0] + (row + 1)
                    if len(waiting):
                        picks[waiting] = (block[waiting] | spent[0]).argmin(axis=1)
                        queue[row + 1 :] = owner_of[picks[row + 1 :]].tolist()
                else:
                    self.fallback[start + row, rank] = True
                    if self.strict:
                        picks[row] = self._neediest(block[row], self.left - price * (affordable - room))
                        owner = owner_of[picks[row]]
                room[owner] -= 1
            slots = np.arange(len(block)), picks
            self.taken[rows, rank] = block[slots]
            block[slots] = self.used
        self.left -= price * (affordable - room)
        self.allocated[first:stop, rank] = True

    def _favourites(self, marked: Ints, consumers: Ints) -> Ints:
        """`marked.argmin(axis=1)`, in half the time."""
        lowest = np.minimum.reduceat(marked.ravel(), np.arange(0, marked.size, marked.shape[1]))
        return self.problem.preferences[consumers, lowest & ~self.top_bit].astype(np.intp)

    def _neediest(self, places: Ints, left: Floats) -> int:
        """The consumer's best unused item from the owner with the most quota left."""
        need = np.where(places == self.used, -np.inf, left[self.owner_of])
        owner = self.owner_of[(need >= need.max() - TOLERANCE).argmax()]
        return int(np.where(self.owner_of == owner, places, self.used).argmin())


def _append(places: Ints, allocated: Flags) -> Ints:
    """Give each empty slot, from the top, the consumer's best unused place. All are among their first k."""
    consumers, k = places.shape
    unused = np.ones((consumers, k + 1), bool)
    unused[np.arange(consumers)[:, None], np.where(allocated, np.minimum(places, k), k)] = False
    needed = unused & (unused.cumsum(axis=1) <= k - allocated.sum(axis=1, keepdims=True))
    filled = places.copy()
    filled[~allocated] = needed.nonzero()[1]
    return filled


def _sort_without_demotion(places: Ints, allocated: Flags) -> Ints:
    """Fill ranks from the last upwards, each with the least relevant item that may sit that low."""
    consumers, k = places.shape
    rows = np.arange(consumers)
    movable = np.where(allocated, -1, places.astype(np.int32))
    final = np.empty_like(places)
    for rank in reversed(range(k)):
        movable[:, rank] = np.where(allocated[:, rank], places[:, rank], movable[:, rank])
        worst = movable.argmax(axis=1)
        final[:, rank] = movable[rows, worst]
        movable[rows, worst] = -1
    return final
