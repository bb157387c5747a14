"""Boosts: this project's own method, and the one that can serve a request at a time.

The rule: take the k candidates with the highest `relevance + boost`, ties to the lower item index, and show them in
order of plain relevance. Each owner has one boost, fitted so that it gets its quota under that very rule.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..arrays import Floats, Ints, per_row
from ..candidates import Candidates
from ..metrics import DEFAULT_ALPHA, TOLERANCE
from ..problem import Problem
from ..request import Progress, Request, make_request, no_progress, part_of

_ROUNDS = 80
_PAIRS_AT_FIRST = 1_500_000  # past this, most rounds use a sample of the consumers
_ROUNDS_ON_EVERYONE = 14


def fit_boosts(
    problem: Problem,
    *,
    k: int = 10,
    tradeoff: float = DEFAULT_ALPHA,
    eta: float = 1.0,
    level: str = "item",
    progress: Progress = no_progress,
) -> Floats:
    """Find the smallest boosts at which owners get their quotas under the rule of `apply_boosts`.

    Args:
        problem, k, eta, level, progress: As for `rank`.
        tradeoff: Alpha, the share of exposure reserved for quotas, from 0 to 1.

    Returns:
        A number of at least 0 for each item, or for each of `problem.group_labels`, in the units of relevance. An
        owner that no boost can bring to its quota has the highest allowed: twice the highest relevance.

    Raises:
        ValueError: An argument is out of range.
    """
    request = _request(problem, k, tradeoff, eta, level, progress)
    return _fit(problem, request, request.order, progress)


def apply_boosts(problem: Problem, boosts: ArrayLike, *, k: int = 10, level: str = "item") -> Ints:
    """Take each consumer's k candidates with the highest `relevance + boost`, and order them by plain relevance.

    Ties go to the lower item index, in both steps.

    Args:
        problem, k, level: As for `rank`.
        boosts: A finite number for each owner, as `fit_boosts` gives them.

    Returns:
        Lists, as `rank` gives them.

    Raises:
        ValueError: There is not one boost per owner, or an argument is out of range.
    """
    request = _request(problem, k, 0, 1, level, no_progress)
    values = np.asarray(boosts)
    if values.shape != (len(request.owners),) or values.dtype.kind not in "fiu" or not np.isfinite(values).all():
        raise ValueError(f"boosts must hold one finite number for each of the {len(request.owners)} {level}s.")
    return _lists(problem, request, values.astype(np.float64))


def check_boosts(
    problem: Problem,
    *,
    k: int = 10,
    tradeoff: float = DEFAULT_ALPHA,
    eta: float = 1.0,
    level: str = "item",
    progress: Progress = no_progress,
) -> float:
    """Fit boosts on a fixed, random half of the consumers, and serve the other half with them.

    Args:
        problem, k, tradeoff, eta, level, progress: As for `fit_boosts`.

    Returns:
        The quota delivered in that other half, from 0 to 1. It is low when owners have few slots each.

    Raises:
        ValueError: There is only one consumer, or an argument is out of range.
    """
    request = _request(problem, k, tradeoff, eta, level, progress)
    if problem.n_consumers < 2:
        raise ValueError("Boosts can be checked only with at least two consumers.")
    seen, unseen = np.array_split(request.order, 2)
    boosts = _fit(problem, request, seen, progress)
    return _delivered(_exposure(problem.candidates(k), request, unseen, boosts, no_progress), _quota(request, unseen))


def highest_boost(problem: Problem) -> float:
    """The highest boost allowed. It beats even rivals that have been lifted above everyone without a boost."""
    return 2 * float(problem.ideal_gains(1).max())


def boost(problem: Problem, request: Request) -> Ints:
    everyone = np.random.default_rng(0).permutation(problem.n_consumers)  # the seed must not change the table
    return _lists(problem, request, _fit(problem, request, everyone, request.progress))


def _request(problem: Problem, k: int, tradeoff: float, eta: float, level: str, progress: Progress) -> Request:
    alpha = checks.number("tradeoff (alpha)", tradeoff, 0, 1)
    return make_request(problem, k=k, tradeoff=alpha, eta=eta, level=level, seed=0, shuffle=True, progress=progress)


def _fit(problem: Problem, request: Request, consumers: Ints, progress: Progress) -> Floats:
    """Fit boosts on `consumers`, in random order. A step grows while its error keeps its sign, and else halves."""
    candidates, highest = problem.candidates(request.k), highest_boost(problem)
    boosts, last = np.zeros((2, len(request.owners)))
    progress(0)
    if request.tradeoff == 0:
        return boosts
    share = _PAIRS_AT_FIRST / candidates.counts[consumers].sum()
    sample, everyone = np.sort(consumers[: math.ceil(share * len(consumers))]), np.sort(consumers)
    boosts = _first_guess(candidates, request, sample, highest)
    first_step = float(problem.ideal_gains(1).mean()) / 50
    steps, best, most = np.full(len(boosts), first_step), boosts, -1.0
    for done in range(_ROUNDS):
        served = sample if done < _ROUNDS - _ROUNDS_ON_EVERYONE else everyone
        if done == _ROUNDS - _ROUNDS_ON_EVERYONE and len(sample) < len(everyone):
            # The sample's error is largest for the owners with fewest slots.
            steps, last = 10 * first_step / np.sqrt(4 + _quota(request, sample) / request.attention[-1]), 0 * last
        exposure = _exposure(candidates, request, served, boosts, part_of(progress, done, _ROUNDS))
        quota = _quota(request, served)
        if done >= _ROUNDS - _ROUNDS_ON_EVERYONE:
            delivered = _delivered(exposure, quota)
            if delivered < most - 0.03:  # where tastes are alike, a step moves everyone at once
                boosts, steps, last = best, steps / 5, 0 * last
                continue
            if delivered >= most - 1e-4:
                best, most = boosts, max(delivered, most)
        # Half a slot above the quota, so that whole slots land on it more often than under it.
        # If those aims added up to more than there is, all boosts would chase each other upwards.
        spare = (exposure.sum() - quota.sum()) / np.count_nonzero(quota)
        wanted = np.sign(np.where(quota > 0, quota + min(request.attention[-1] / 2, spare), -1) - exposure)
        wanted[((boosts == 0) & (wanted < 0)) | ((boosts == highest) & (wanted > 0))] = 0
        steps = np.clip(
            steps * np.select([wanted * last > 0, wanted * last < 0], [1.3, 0.5], 1), first_step / 500, highest
        )
        boosts, last = boosts + wanted * steps, wanted
        # Only differences count, so the least boost can always be 0.
        boosts = np.clip(boosts - max(boosts.min(), 0), 0, highest)
    return best


def _first_guess(candidates: Candidates, request: Request, consumers: Ints, highest: float) -> Floats:
    """The boost that each owner would need if no other had one. From 0, owners overshoot each other in waves."""
    keys = []  # a whole owner, plus as a fraction what the candidate lacks to enter the list
    for _, items, relevance in candidates.blocks(consumers, 60_000, padding=-np.inf):
        lacks = (np.partition(relevance, -request.k, axis=1)[:, -request.k, None] - relevance).clip(0)
        keys.append((request.owners.of_item.take(items) + lacks / highest)[np.isfinite(lacks)])
    ordered = np.sort(np.concatenate(keys))
    starts = ordered.searchsorted(np.arange(len(request.owners) + 1))
    slots = np.minimum(np.ceil(_quota(request, consumers) / request.attention.mean()).astype(int), np.diff(starts))
    guess = np.where(slots > 0, ordered[starts[:-1] + slots - 1] % 1 * highest, 0)
    return guess - guess.min()


def _quota(request: Request, consumers: Ints) -> Floats:
    return request.tradeoff * len(consumers) * request.attention.sum() * request.owners.shares


def _delivered(exposure: Floats, quota: Floats) -> float:
    return float(1 - np.maximum(quota - exposure - TOLERANCE, 0).sum() / (quota.sum() or 1))


def _exposure(candidates: Candidates, request: Request, consumers: Ints, boosts: Floats, progress: Progress) -> Floats:
    exposure, done = np.zeros(len(boosts)), 0
    for _, lists in _serve(candidates, request, consumers, boosts):
        progress(done / len(consumers))
        np.add.at(exposure, request.owners.of_item.take(lists.ravel()), np.tile(request.attention, len(lists)))
        done += len(lists)
    return exposure


def _lists(problem: Problem, request: Request, boosts: Floats) -> Ints:
    lists = np.empty((problem.n_consumers, request.k), np.intp)
    for rows, chosen in _serve(problem.candidates(request.k), request, np.arange(len(lists)), boosts):
        lists[rows] = chosen
    return lists


def _serve(
    candidates: Candidates, request: Request, consumers: Ints, boosts: Floats
) -> Iterator[tuple[Ints | slice, Ints]]:
    """Apply the rule, and yield the lists of a block of consumers at a time."""
    k, per_item = request.k, boosts[request.owners.of_item]
    for rows, items, relevance in candidates.blocks(consumers, 60_000, padding=-np.inf):
        scores = relevance + per_item.take(items)
        bar = np.partition(scores, -k, axis=1)[:, -k, None]
        chosen = scores >= bar
        if np.count_nonzero(chosen) > k * len(chosen):
            tied = scores == bar
            chosen &= ~tied | (tied.cumsum(axis=1) <= k - (scores > bar).sum(axis=1, keepdims=True))
        cells = np.flatnonzero(chosen).reshape(-1, k)
        cells = per_row(cells, np.argsort(-relevance.take(cells), axis=1, kind="stable"))
        yield rows, items.take(cells if len(items) > 1 else cells % items.size)
