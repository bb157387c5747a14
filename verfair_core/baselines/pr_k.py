"""PR-k: each slot goes to the owner furthest below its alpha = 1 quota, as the consumer's best unused item of it."""

import heapq
from collections.abc import Mapping, Sequence

import numpy as np

from ..arrays import Floats, Ints, per_row
from ..candidates import Candidates, Matrix
from ..problem import Problem
from ..request import Request
from .simple import serving_blocks

Heap = list[tuple[float, int]]  # of (exposure less quota, owner), so the neediest is first


def pr_k(problem: Problem, request: Request) -> Ints:
    candidates, account = problem.candidates(request.k), _Account(request, problem.visits)
    lists = np.empty((problem.n_consumers, request.k), np.intp)
    for rows in serving_blocks(problem, request.progress):
        consumers = request.order[rows]
        if isinstance(candidates, Matrix):
            lists[consumers] = account.serve_from_matrix(candidates, consumers)
        else:
            lists[consumers] = [account.serve(candidates, consumer) for consumer in consumers.tolist()]
    return lists


class _Account:
    """The owners' exposure so far. Candidates line up by owner, then preference, so each owner has a stretch."""

    def __init__(self, request: Request, visits: Floats | None) -> None:
        owners, self.attention, self.visits = request.owners, request.attention.tolist(), visits
        self.quota = (len(request.order) * request.attention.sum() * owners.shares).tolist()
        self.exposure = [0.0] * len(owners)
        self.owner_of = owners.of_item
        # In a matrix everyone has the same stretches, and so can share one heap.
        self.everyone = sorted((-owed, owner) for owner, owed in enumerate(self.quota))
        self.starts, self.stops = (owners.sizes.cumsum() - owners.sizes).tolist(), owners.sizes.cumsum().tolist()
        self.keys = (self.owner_of * len(self.owner_of)).astype(np.min_scalar_type(len(owners) * len(self.owner_of)))

    def serve(self, candidates: Candidates, consumer: int) -> Ints:
        line = candidates.preferences[candidates.starts[consumer] : candidates.starts[consumer + 1]]
        line = line.take(self.owner_of.take(line).argsort(kind="stable"))
        owners, exposure, quota = self.owner_of.take(line).tolist(), self.exposure, self.quota
        starts = dict(zip(reversed(owners), reversed(range(len(owners))), strict=True))
        stops = dict(zip(owners, range(1, len(owners) + 1), strict=True))
        heap = [(exposure[owner] - quota[owner], owner) for owner in stops]
        heapq.heapify(heap)
        return line.take(self._positions(consumer, heap, starts, stops))

    def serve_from_matrix(self, matrix: Matrix, consumers: Ints) -> Ints:
        positions = np.array(
            [self._positions(each, self.everyone, self.starts, self.stops) for each in consumers.tolist()]
        )
        places = per_row(np.sort(self.keys + matrix.places[consumers], axis=1), positions) % matrix.n_items
        return matrix.preferences[matrix.starts[consumers, None] + places]

    def _positions(
        self,
        consumer: int,
        heap: Heap,
        starts: Sequence[int] | Mapping[int, int],
        stops: Sequence[int] | Mapping[int, int],
    ) -> list[int]:
        """Where in the line each rank of one list comes from."""
        positions, used_up, exposure, quota = [], [], self.exposure, self.quota
        next_of: dict[int, int] = {}
        visits = 1.0 if self.visits is None else self.visits.item(consumer)
        for attention in self.attention:
            owner = heap[0][1]
            position = next_of.get(owner, starts[owner])
            positions.append(position)
            next_of[owner] = position + 1
            exposure[owner] += visits * attention
            entry = exposure[owner] - quota[owner], owner
            if position + 1 < stops[owner]:
                heapq.heapreplace(heap, entry)
            else:
                heapq.heappop(heap)
                used_up.append(entry)
        for entry in used_up:
            heapq.heappush(heap, entry)
        return positions
