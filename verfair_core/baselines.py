"""The baselines that need no solver."""

import heapq
import math
from collections.abc import Iterator

import numpy as np

from .metrics import TOLERANCE
from .problem import Floats, Ints, Problem, per_row
from .request import Progress, Request, part_of

DEFAULT_GAIN = 0.2
_USUAL_HIGHEST_GAIN = 1000.0
_ROUND_NUMBERS = (1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9)
_MOST_GAINS = 150


def top_k(problem: Problem, request: Request) -> Ints:
    request.progress(0)
    return problem.preferences[:, : request.k]


def random_k(problem: Problem, request: Request) -> Ints:
    generator = np.random.default_rng([request.seed, 1])  # a stream apart from the one that orders consumers
    lists = generator.integers(problem.n_items - np.arange(request.k), size=(problem.n_consumers, request.k))
    # Each draw counts only the items still unused, so it steps over the draws before it (a Lehmer code).
    for rows in _blocks(problem, request.progress, size=max(1, 2_000_000 // request.k**2)):
        for rank in reversed(range(request.k - 1)):
            later = lists[rows, rank + 1 :]
            later += later >= lists[rows, rank, None]
    return lists


def pr_k(problem: Problem, request: Request) -> Ints:
    """Each slot goes to the owner furthest below its alpha = 1 quota, as the consumer's best unused item of it."""
    owners, attention = request.owners, request.attention.tolist()
    quota = (problem.n_consumers * request.attention.sum() * owners.shares).tolist()
    exposure = [0.0] * len(owners)
    # Line up a consumer's items by owner, then by preference: each owner holds the same stretch for everyone.
    stops = owners.sizes.cumsum()
    starts, stops = (stops - owners.sizes).tolist(), stops.tolist()
    neediest = sorted((-owed, owner) for owner, owed in enumerate(quota))

    def positions_in_line() -> list[int]:
        positions: list[int] = []
        next_of: dict[int, int] = {}
        used_up = []
        for weight in attention:
            owner = neediest[0][1]
            position = next_of.get(owner, starts[owner])
            positions.append(position)
            next_of[owner] = position + 1
            exposure[owner] += weight
            entry = exposure[owner] - quota[owner], owner
            if position + 1 < stops[owner]:
                heapq.heapreplace(neediest, entry)
            else:
                heapq.heappop(neediest)
                used_up.append(entry)
        for entry in used_up:
            heapq.heappush(neediest, entry)
        return positions

    lists = np.empty((problem.n_consumers, request.k), np.intp)
    owner_keys = (owners.of_item * problem.n_items).astype(np.min_scalar_type(len(owners) * problem.n_items))
    for rows in _blocks(problem, request.progress):
        consumers = request.order[rows]
        lines = np.sort(owner_keys + problem.places[consumers], axis=1)
        places = per_row(lines, np.array([positions_in_line() for _ in consumers])) % problem.n_items
        lists[consumers] = problem.preferences[consumers[:, None], places]
    return lists


def fairco(problem: Problem, request: Request) -> Ints:
    """Rank by `relevance - gain * exposure / merit`. The published score adds the same amount to every item."""
    if request.tradeoff == 0:
        return top_k(problem, request)
    owners, attention = request.owners, request.attention
    # An owner without merit is owed nothing, so its items come last.
    deserving = owners.merit > owners.merit.max() * 1e-100
    exposure = np.where(deserving, 0.0, np.inf)
    merit = np.where(deserving, owners.merit, 1)
    lists = np.empty((problem.n_consumers, request.k), np.intp)
    for rows in _blocks(problem, request.progress):
        for consumer in request.order[rows].tolist():
            penalty = (exposure / merit * request.tradeoff)[owners.of_item]
            lists[consumer] = items = lowest(penalty - problem.relevance[consumer], request.k)
            np.add.at(exposure, owners.of_item[items], attention)
    return lists


def fairco_gains(problem: Problem) -> list[float]:
    """Round gains in geometric steps, from one too weak to matter on this data to one that outweighs relevance."""
    # The gain times exposure over merit competes with relevance, so a gain's unit is relevance squared.
    favourite = float(problem.ideal_gains(1).mean())
    weak = 1e-4 * favourite * problem.mean_relevance.mean() * min(1, problem.n_items / problem.n_consumers)
    strong = 10 * favourite * problem.mean_relevance.max()
    first, last = math.floor(math.log10(weak)), math.ceil(math.log10(strong))
    highest = max(_USUAL_HIGHEST_GAIN, float(f"1e{last}"))
    gains = [float(f"{digits}e{power}") for power in range(first, last) for digits in _ROUND_NUMBERS]
    fixed = {0.0, DEFAULT_GAIN, float(f"1e{last}"), highest}
    return sorted(fixed.union(gains[:: math.ceil(len(gains) / (_MOST_GAINS - len(fixed)))]))


def fairrec(problem: Problem, request: Request) -> Ints:
    """Share out equal copies of every item round robin, then top up and sort each list by relevance."""
    consumers, k = problem.n_consumers, request.k
    copies = [math.floor(request.tradeoff * consumers * k / problem.n_items + TOLERANCE)] * problem.n_items
    if copies[0] == 0:
        return top_k(problem, request)
    # Rows are in serving order. An item that is used, or has no copy left, takes a place behind all others.
    places = problem.places[request.order]
    behind = np.iinfo(places.dtype).max
    sold_out = np.zeros(problem.n_items, places.dtype)
    sharing = True
    lists = np.empty((consumers, k), np.intp)
    for rank in range(k):
        for rows in _blocks(problem, part_of(request.progress, rank, k)):
            block = places[rows]
            picks = (block | sold_out if sharing else block).argmin(axis=1)
            for row, item in enumerate(picks.tolist() if sharing else []):
                if copies[item] == 0:
                    picks[row] = item = int((block[row] | sold_out).argmin())
                if copies[item] == 0 or (item == 0 and block[row, 0] == behind):
                    sharing = False
                    picks[row:] = block[row:].argmin(axis=1)
                    break
                copies[item] -= 1
                if copies[item] == 0:
                    sold_out[item] = behind
            block[np.arange(len(block)), picks] = behind
            lists[request.order[rows], rank] = picks
    return per_row(problem.preferences, np.sort(per_row(problem.places, lists), axis=1))


def lowest(values: Floats, count: int) -> Ints:
    """The indices of the `count` lowest values, lowest first, ties to the lower index."""
    parted = values.copy()
    parted.partition(count - 1)
    contenders = (values <= parted[count - 1]).nonzero()[0]
    return contenders[values[contenders].argsort(kind="stable")[:count]]


def _blocks(problem: Problem, progress: Progress, size: int = 64) -> Iterator[slice]:
    """The serving order a block at a time, reporting progress before each."""
    for start in range(0, problem.n_consumers, size):
        progress(start / problem.n_consumers)
        yield slice(start, start + size)
