"""`priced`: this project's own method, whose lists come close to the ceiling.

It first searches for the prices at which consumers, each choosing alone, share exposure out as the tradeoff asks.
Whole lists cannot match those shares exactly, so it then lets each choose again in the light of the others' lists.
"""

import numpy as np

from .pricing import Forecast, Market, slope
from .problem import Floats, Ints, Problem
from .request import Progress, Request, part_of

_ROUNDS, _STEADY_ROUNDS, _PASSES = 50, 15, 4
_CELLS_TO_SEARCH = 4_000_000


def priced(problem: Problem, request: Request) -> Ints:
    if request.tradeoff == 0:
        return problem.preferences[:, : request.k]
    market = Market(problem, request)
    weight = _weight(request.tradeoff)
    sample = request.order[: max(2000, _CELLS_TO_SEARCH // problem.n_items)]
    prices = _search(market, weight, sample, part_of(request.progress, 0, 2))

    second_half = part_of(request.progress, 1, 2)
    lists = market.choose(prices, np.arange(problem.n_consumers), part_of(second_half, 0, _PASSES + 1)).lists
    for done, live in enumerate(np.geomspace(min(weight, 1), weight, _PASSES), start=1):
        progress = part_of(second_half, done, _PASSES + 1)
        _choose_again(market, lists, request.order, prices * (1 - live / weight), live, progress)
    return lists


def _weight(tradeoff: float) -> float:
    """From 0 to 100, so that even steps of the tradeoff spread along the curve."""
    return tradeoff / (1.01 - tradeoff)


def _search(market: Market, weight: float, consumers: Ints, progress: Progress) -> Floats:
    """Prices for `weight`, reached by raising it gradually."""
    weights = np.geomspace(min(weight, 0.1), weight, _ROUNDS - _STEADY_ROUNDS).tolist() + [weight] * _STEADY_ROUNDS
    forecast = Forecast.first(market, weights[0])
    for done, next_weight in enumerate(weights):
        choice = market.choose(forecast.prices(market), consumers, part_of(progress, done, _ROUNDS))
        forecast = forecast.revised(market, choice.shares, next_weight, stride=0.3)
    return forecast.prices(market)


def _choose_again(market: Market, lists: Ints, order: Ints, fixed: Floats, live: float, progress: Progress) -> None:
    """One pass in place. Prices are `fixed` plus a part, of weight `live`, that follows everyone else's exposure."""
    consumers, k = lists.shape
    fair = consumers * market.fair_shares
    block = max(1, min(consumers // 500, consumers * k // len(fair) // 16))
    exposure = market.exposure(lists) + 0.5 / k
    for start in range(0, consumers, block):
        progress(start / consumers)
        rows = order[start : start + block]
        exposure -= market.exposure(lists[rows])
        lists[rows] = market.best_lists(fixed + live * market.stake * slope(exposure, fair), rows)
        exposure += market.exposure(lists[rows])
