"""VerFair in its four steps: anchor, allocate, append, re-sort.

The steps work on *places*: an item's position, from 0, in the consumer's own order of preference.
"""

from dataclasses import dataclass

import numpy as np

from .. import checks
from ..arrays import Flags, Floats, Ints, spans
from ..candidates import Candidates, Matrix
from ..kept_top import KeptTop
from ..metrics import DEFAULT_ALPHA, TOLERANCE
from ..problem import Problem
from ..request import Explained, Progress, Request, make_request, no_progress
from .picking import NO_CLAIM, Picker, Stretch
from .picking_lists import ListPicker
from .picking_matrix import MatrixPicker
from .picking_visits import WeightedListPicker, WeightedMatrixPicker


@dataclass(frozen=True, eq=False)
class Allocation:
    """The record of one run of `allocate`. The (consumers, k) arrays are in the caller's order of consumers.

    Attributes:
        lists: The final lists, as `rank` gives them.
        draft: The lists before the re-sort.
        allocated: The slots of the draft that the allocation filled. The rest were appended.
        fallback: The allocated slots for which no unused item had quota left.
        quota: Each owner's quota, with the raise when quotas are enforced, and less what a kept top gives it.
        order: The consumers, in the order they were served.
        stretches: The allocated slots in the order they were filled. The first slot is the anchor.
    """

    lists: Ints
    draft: Ints
    allocated: Flags
    fallback: Flags
    quota: Floats
    order: Ints
    stretches: list[Stretch]

    def __repr__(self) -> str:
        return (
            f"Allocation({len(self.lists):,} lists of {self.lists.shape[1]}: {self.allocated.sum():,} slots reserved, "
            f"{self.fallback.sum():,} of them with no quota left)"
        )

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

    Args:
        problem, k, eta, level, seed, shuffle, progress: As for `rank`.
        tradeoff: Alpha, the share of exposure reserved for quotas, from 0 to 1.
        strict: Enforce the quotas, as the method "verfair-strict" does.
        horizontal: Visit the same slots one consumer at a time, which shows why VerFair does not.
        from_origin: Reserve the first slots in place of the last, likewise.

    Returns:
        An `Allocation`.

    Raises:
        ValueError: An argument is out of range, or the problem has rules. The message says which.
    """
    alpha = checks.number("tradeoff", tradeoff, 0, 1)
    request = make_request(
        problem, k=k, tradeoff=alpha, eta=eta, level=level, seed=seed, shuffle=shuffle, progress=progress
    )
    if problem.rules:
        raise ValueError("VerFair cannot keep floors and caps. Rank with 'least-cost' or 'boost', or clear the rules.")
    return _run(problem, request, strict, horizontal, from_origin)


def verfair(problem: Problem, request: Request, strict: bool = False) -> Ints:
    return _run(problem, request, strict).lists


def explain(problem: Problem, request: Request, strict: bool = False) -> Explained:
    made = _run(problem, request, strict)
    return Explained(made.lists, charged=np.where(made.allocated & ~made.fallback, made.draft.astype(np.int32), -1))


def _run(
    problem: Problem, request: Request, strict: bool, horizontal: bool = False, from_origin: bool = False
) -> Allocation:
    candidates = problem.candidates(request.k)
    quota, stretches = _anchor(problem, request, strict, from_origin)
    if horizontal:
        stretches = _consumer_by_consumer(stretches)
    taken, allocated, fallback = _allocate(problem, request, quota, stretches, strict)
    places = append(taken, allocated)
    final = _sort_without_demotion(places, allocated) if strict else np.sort(places, axis=1)

    lists, draft = candidates.preferred(final), candidates.preferred(places)
    return Allocation(lists, draft, allocated, fallback, quota, request.order, stretches)


def _anchor(problem: Problem, request: Request, strict: bool, from_origin: bool) -> tuple[Floats, list[Stretch]]:
    """Find the quotas, and the fewest slots, counted back from the last, whose attention adds up to them (step 1)."""
    quota, wanted = _quotas(problem, request, strict)
    consumers, direction, stretches = problem.n_consumers, 1 if from_origin else -1, []
    # What the first 1, 2, ... consumers to be reached weigh together.
    weights = None if problem.visits is None else problem.visits[request.order[::direction]].cumsum()
    for rank in range(problem.kept_top, request.k)[::direction]:
        if wanted <= TOLERANCE:
            break
        needed = (wanted - TOLERANCE) / request.attention[rank]
        count = int(min(consumers, np.ceil(needed) if weights is None else weights.searchsorted(needed) + 1))
        first = 0 if from_origin else consumers - count
        stretches.append(Stretch(rank, first, first + count))
        wanted -= (count if weights is None else weights[count - 1]) * request.attention[rank]
    return quota, sorted(stretches)


def _quotas(problem: Problem, request: Request, strict: bool) -> tuple[Floats, float]:
    """Each owner's quota for the allocation to fill, and their sum."""
    alpha, attention, owners = request.tradeoff, request.attention, request.owners
    total = problem.n_consumers * attention.sum()
    plain = alpha * total * owners.shares
    quota = problem.carried_over(plain, attention, request.level)
    alpha, lifted = min(1.0, alpha + (quota - plain).sum() / total), ~owners.left_out
    if problem.kept_top:
        top = KeptTop(problem, attention)
        quota, total = top.lacking(quota, owners.of_item), top.room
        if not (total and quota.any()):
            return 0 * quota, 0.0
        quota *= min(1, total / quota.sum())  # if the open slots are too few, all go short in proportion
        alpha, lifted = min(1.0, quota.sum() / total), quota > 0
    lift = min(attention[-1], (1 - alpha) * total / lifted.sum()) if strict and alpha > 0 else 0.0
    return quota + lift * lifted, alpha * total + lift * lifted.sum()


def _consumer_by_consumer(stretches: list[Stretch]) -> list[Stretch]:
    slots = sorted((row, rank) for rank, first, stop in stretches for row in range(first, stop))
    return [Stretch(rank, row, row + 1) for row, rank in slots]


def _allocate(
    problem: Problem, request: Request, quota: Floats, stretches: list[Stretch], strict: bool
) -> tuple[Ints, Flags, Flags]:
    """Fill each reserved slot with the consumer's best unused item whose owner has quota left for it (step 2)."""
    picker = picker_for(problem.candidates(request.k), request, strict, problem.visits)
    picker.set_aside(min(problem.kept_top, request.k))
    left = np.where(request.owners.left_out, NO_CLAIM, quota)
    taken = np.zeros((len(request.order), request.k), np.int32)
    allocated, fallback = np.zeros((2, *taken.shape), bool)
    for done, stretch in enumerate(stretches):
        request.progress(done / len(stretches))
        slots, price = (slice(stretch.first, stretch.stop), stretch.rank), request.attention[stretch.rank]
        picks = picker.serve(stretch, price, left)
        taken[slots], allocated[slots], fallback[slots] = picks.places, True, picks.fallback
        left = np.maximum(left - price * picks.slots, NO_CLAIM)
    back = request.turns
    return taken.take(back, axis=0), allocated.take(back, axis=0), fallback.take(back, axis=0)


def picker_for(candidates: Candidates, request: Request, strict: bool = False, visits: Floats | None = None) -> Picker:
    if isinstance(candidates, Matrix):
        if visits is None:
            return MatrixPicker(candidates, request, strict)
        return WeightedMatrixPicker(candidates, request, strict, visits)
    if visits is None:
        return ListPicker(candidates, request, strict)
    return WeightedListPicker(candidates, request, strict, visits)


def append(places: Ints, allocated: Flags) -> Ints:
    """Fill each empty slot, from the top, with the consumer's best unused place, one of their first k (step 3)."""
    consumers, k = places.shape
    # Flags for each consumer's first k places, end to end. An extra one soaks up empty slots and later places.
    starts, unused = np.arange(consumers) * (k + 1), np.ones(consumers * (k + 1), bool)
    unused[starts[:, None] + np.where(allocated, np.minimum(places, k), k)] = False
    on_offer, empty = np.flatnonzero(unused), np.flatnonzero(~allocated)
    # Each consumer needs the first of their unused places, one for each of their empty slots.
    needed = spans(on_offer.searchsorted(starts), np.bincount(empty // k, minlength=consumers))
    filled = places.copy()
    filled.put(empty, on_offer[needed] % (k + 1))
    return filled


def _sort_without_demotion(places: Ints, allocated: Flags) -> Ints:
    """Re-sort for enforced quotas (step 4): from the last rank up, the least relevant item that may sit that low."""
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
