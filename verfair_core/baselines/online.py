"""Two newer baselines, after their authors' programs. Both serve one consumer at a time and count every slot alike."""

import math
from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Ints, lowest
from ..problem import Problem
from ..request import Request
from .simple import ROUND_NUMBERS, serving_blocks, top_k

_OUT_OF_BUDGET = 10_000


def p_mmf(problem: Problem, request: Request) -> Ints:
    """P-MMF (Xu and others, WWW 2023). Its own weight hardly moves fairness, so the tradeoff is 1 / slack."""
    if request.tradeoff == 0:
        return top_k(problem, request)
    step = 1e-4 if len(request.owners) == problem.n_items else 1e-3
    return serve_p_mmf(problem, request, problem.ideal_gains(1).max(), 1 / request.tradeoff, step)[0]


def serve_p_mmf(
    problem: Problem, request: Request, scale: float, slack: float, step: float, lam: float = 0.1, momentum: float = 0.1
) -> tuple[Ints, Floats]:
    """The lists, and each owner's last price. Relevance is divided by `scale`."""
    consumers, k, owner_of = problem.n_consumers, request.k, request.owners.of_item
    weights = slack * request.owners.shares
    # An owner with no share has no budget, and needs no price.
    per_weight = np.divide(1, weights, out=np.zeros_like(weights), where=weights > 1e-100)
    budgets, prices, direction = consumers * k * weights, np.zeros_like(weights), np.zeros_like(weights)
    lists = np.empty((consumers, k), np.intp)
    for consumer, items, relevance in _in_turn(problem, request, scale):
        owners = owner_of[items]
        chosen = np.sort(lowest(prices[owners] - relevance + _OUT_OF_BUDGET * (budgets[owners] <= 0), k))
        lists[consumer] = items[chosen[np.argsort(-relevance[chosen], kind="stable")]]
        shown = np.bincount(owners[chosen], minlength=len(weights))
        budgets -= shown
        direction = momentum * (budgets / (consumers * k) - shown / k) + (1 - momentum) * direction
        prices = per_weight * _limit_debt(weights * prices - step / math.sqrt(consumers) * direction * per_weight, lam)
    return lists, prices


def _limit_debt(values: Floats, most: float) -> Floats:
    """Raise all negative values by one amount, stopping at 0, so that they add up to at most `most` in size."""
    debts = -values[values < 0]
    if debts.sum() <= most:
        return values
    raises = (np.sort(debts)[::-1].cumsum() - most) / np.arange(1, len(debts) + 1)
    return np.minimum(values + raises.max(), np.maximum(values, 0))


def elasticrank(problem: Problem, request: Request) -> Ints:
    """ElasticRank (Xu and others, SIGIR 2025). At its program's own curvature, 1.05, the curve is not monotone."""
    if request.tradeoff == 0:
        return top_k(problem, request)
    return serve_elasticrank(problem, request, problem.ideal_gains(1).max())


def serve_elasticrank(problem: Problem, request: Request, scale: float, t: float = 0.5, anchor: float = 0.1) -> Ints:
    owner_of, wealth = request.owners.of_item, np.ones(len(request.owners))
    position = math.floor(anchor * len(wealth))
    lists = np.empty((problem.n_consumers, request.k), np.intp)
    for consumer, items, relevance in _in_turn(problem, request, scale):
        owners, total = owner_of[items], wealth.sum()
        shares, reference = wealth[owners] / total, np.partition(wealth, position)[position] / total
        lift = request.tradeoff * (1 - t) * (reference ** (1 - t) - shares ** (1 - t)) * shares**-t
        chosen = lowest(-relevance - lift, request.k)
        lists[consumer] = items[chosen]
        np.add.at(wealth, owners[chosen], relevance[chosen])
    return lists


def elastic_weights(problem: Problem) -> list[float]:
    return [0.0, *(float(f"{digits}e{power}") for power in range(-3, 1) for digits in ROUND_NUMBERS), 10.0]


def _in_turn(problem: Problem, request: Request, scale: float) -> Iterator[tuple[int, Ints, Floats]]:
    candidates = problem.candidates(request.k)
    for rows in serving_blocks(problem, request.progress, size=16):
        for consumer in request.order[rows].tolist():
            items, relevance = candidates.of(consumer)
            yield consumer, items, relevance / scale
