"""The short baselines: Top-k, Random-k, FairCo and FairRec."""

import math
from collections.abc import Iterator

import numpy as np

from ..allocation.picking import Stretch
from ..allocation.verfair import append, picker_for
from ..arrays import Ints, lowest
from ..metrics import TOLERANCE
from ..problem import Problem
from ..request import Progress, Request

DEFAULT_GAIN = 0.2
_USUAL_HIGHEST_GAIN = 1000.0
ROUND_NUMBERS = (1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9)
_MOST_GAINS = 150


def top_k(problem: Problem, request: Request) -> Ints:
    request.progress(0)
    return problem.candidates(request.k).preferred(np.arange(request.k))


def random_k(problem: Problem, request: Request) -> Ints:
    generator = np.random.default_rng([request.seed, 1])  # a stream apart from the one that orders consumers
    candidates = problem.candidates(request.k)
    counts = candidates.longest if candidates.shortest == candidates.longest else candidates.counts[:, None]
    columns = generator.integers(counts - np.arange(request.k), size=(problem.n_consumers, request.k))
    # Each draw counts only the items still unused, so it steps over the draws before it (a Lehmer code).
    for rows in serving_blocks(problem, request.progress, size=max(1, 2_000_000 // request.k**2)):
        for rank in reversed(range(request.k - 1)):
            later = columns[rows, rank + 1 :]
            later += later >= columns[rows, rank, None]
    return candidates.items_at(columns)


def fairco(problem: Problem, request: Request) -> Ints:
    """Rank by `relevance - gain * exposure / merit`. The published score adds the same amount to every item."""
    if request.tradeoff == 0:
        return top_k(problem, request)
    owners, attention, visits = request.owners, request.attention, problem.visits
    # An owner without merit is owed nothing, so its items come last.
    deserving = owners.merit > owners.merit.max() * 1e-100
    exposure = np.where(deserving, 0.0, np.inf)
    merit = np.where(deserving, owners.merit, 1)
    candidates, owner_of = problem.candidates(request.k), owners.of_item
    lists = np.empty((problem.n_consumers, request.k), np.intp)
    for rows in serving_blocks(problem, request.progress):
        for consumer in request.order[rows].tolist():
            items, relevance = candidates.of(consumer)
            if len(items) < len(owner_of):
                theirs = owner_of.take(items)
                penalty = exposure.take(theirs) / merit.take(theirs) * request.tradeoff
            else:
                penalty = (exposure / merit * request.tradeoff)[owner_of]
            lists[consumer] = shown = items[lowest(penalty - relevance, request.k)]
            np.add.at(exposure, owner_of[shown], attention if visits is None else visits[consumer] * attention)
    return lists


def fairco_gains(problem: Problem) -> list[float]:
    """Round gains in geometric steps, from one too weak to matter on this data to one that outweighs relevance."""
    # The gain times exposure over merit competes with relevance, so a gain's unit is relevance squared.
    favourite = float(problem.ideal_gains(1).mean())
    weak = 1e-4 * favourite * problem.mean_relevance.mean() * min(1, problem.n_items / problem.n_consumers)
    strong = 10 * favourite * problem.mean_relevance.max()
    first, last = math.floor(math.log10(weak)), math.ceil(math.log10(strong))
    highest = max(_USUAL_HIGHEST_GAIN, float(f"1e{last}"))
    gains = [float(f"{digits}e{power}") for power in range(first, last) for digits in ROUND_NUMBERS]
    fixed = {0.0, DEFAULT_GAIN, float(f"1e{last}"), highest}
    return sorted(fixed.union(gains[:: math.ceil(len(gains) / (_MOST_GAINS - len(fixed)))]))


def fairrec(problem: Problem, request: Request) -> Ints:
    """Share out equal copies of every item round robin, then top up and sort each list by relevance."""
    consumers, k = problem.n_consumers, request.k
    copies = np.full(problem.n_items, math.floor(request.tradeoff * consumers * k / problem.n_items + TOLERANCE), float)
    if copies[0] == 0:
        return top_k(problem, request)
    candidates = problem.candidates(k)
    picker, sees_all = picker_for(candidates, request), candidates.counts[request.order] == problem.n_items
    taken, shared = np.zeros((consumers, k), np.int32), np.zeros((consumers, k), bool)
    for rank in range(k):
        request.progress(rank / k)
        picks = picker.serve(Stretch(rank, 0, consumers), 1, copies)
        copies -= picks.slots
        # Whoever finds no copy takes a favourite. If they could have had any item, the sharing is over.
        stop = int(np.append(picks.fallback & sees_all, True).argmax())
        taken[:, rank], shared[:stop, rank] = picks.places, True
        if stop < consumers:
            break
    return candidates.preferred(np.sort(append(taken, shared), axis=1).take(request.turns, axis=0))


def serving_blocks(problem: Problem, progress: Progress, size: int = 64) -> Iterator[slice]:
    """The serving order a block at a time, reporting progress before each."""
    for start in range(0, problem.n_consumers, size):
        progress(start / problem.n_consumers)
        yield slice(start, start + size)
