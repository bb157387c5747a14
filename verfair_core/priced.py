"""`priced`: this project's own method, whose lists come close to the ceiling.

It first searches for the prices at which consumers, each choosing alone, share exposure out as the tradeoff asks.
Whole lists cannot match those shares exactly, so each then chooses again in the light of everyone else's lists.
"""

import math

import numpy as np

from .metrics import fairness
from .pricing import Forecast, Market, cheapest, slope
from .problem import Floats, Ints, Problem
from .request import Progress, Request, part_of

_RISING_ROUNDS, _STEADY_ROUNDS = 35, 15
_SETTLED_WEIGHT = 20  # prices hardly change beyond it, and are harder to find
_CELLS_TO_SEARCH = 4_000_000  # beyond this, a sample of the consumers finds the prices


def priced(problem: Problem, request: Request) -> Ints:
    if request.tradeoff == 0:
        return problem.preferences[:, : request.k]
    market = Market(problem, request)
    weight = request.tradeoff / (1.01 - request.tradeoff)  # up to 100; even steps spread along the curve
    sample = request.order[:: math.ceil(problem.relevance.size / _CELLS_TO_SEARCH)]
    prices = _search(market, min(weight, _SETTLED_WEIGHT), sample, part_of(request.progress, 0, 2))
    return _settle(market, weight, prices, request.order, part_of(request.progress, 1, 2))


def _search(market: Market, weight: float, consumers: Ints, progress: Progress) -> Floats:
    """Prices for `weight`, reached by raising it gradually."""
    weights = np.geomspace(min(weight, 0.1), weight, _RISING_ROUNDS).tolist() + [weight] * _STEADY_ROUNDS
    forecast = Forecast.first(market, weights[0])
    for done, next_weight in enumerate(weights):
        choice = market.choose(forecast.prices(market), consumers, part_of(progress, done, len(weights)))
        forecast = forecast.revised(market, choice.shares, next_weight, stride=0.3)
    return forecast.prices(market)


def _settle(market: Market, weight: float, prices: Floats, order: Ints, progress: Progress) -> Ints:
    """The lists chosen at `prices`, then chosen again a few consumers at a time. Only improvements are kept.

    With each pass, more of the price follows the exposure given so far and less is the searched price. Following
    it fully from the start would give up much relevance to mend small errors.
    """
    consumers, k = len(order), len(market.attention)
    fair = consumers * market.fair_shares
    # Consumers who choose together rush to the same bargains, so they must be few beside an owner's slots.
    block = max(1, min(consumers // 250, consumers * k // len(fair) // 6))
    passes = int(np.clip(1400 * block // consumers, 4, 16))
    lists, shares, _ = market.choose(prices, np.arange(consumers), part_of(progress, 0, passes + 1))
    exposure = consumers * shares
    reached = fairness(exposure, fair)

    for done, live_weight in enumerate(np.geomspace(min(weight, 1), weight, passes), start=1):
        searched, live = prices * (1 - live_weight / weight), live_weight * market.stake
        for start in range(0, consumers, block):
            progress((done + start / consumers) / (passes + 1))
            rows = order[start : start + block]
            old = lists[rows]
            new = _choose_again(market, rows, old, exposure, searched, live)
            if (new == old).all():
                continue
            changed = np.maximum(exposure + market.exposure(new) - market.exposure(old), 0)
            gain = (market.total_ndcg(new, rows) - market.total_ndcg(old, rows)) / consumers
            proposed = fairness(changed, fair)
            if gain + weight * market.stake * (proposed - reached) > 0:
                lists[rows], exposure, reached = new, changed, proposed
    return lists


def _choose_again(market: Market, consumers: Ints, held: Ints, exposure: Floats, searched: Floats, live: float) -> Ints:
    """New lists in place of those `held`, at the `searched` prices plus `live` times the slope of JSD."""
    fair = len(market.ideal) * market.fair_shares
    halfway = exposure + market.attention.mean() / 2  # a slot costs about the slope halfway through it
    slopes = slope(halfway, fair)
    costs = market.costs(searched + live * slopes, consumers)
    # An item that the consumer already holds is priced without that slot.
    owners = market.owner_of[held]
    rebate = slopes[owners] - slope(halfway[owners] - market.attention, fair[owners])
    costs[np.arange(len(held))[:, None], held] -= live * rebate
    return cheapest(costs, held.shape[1])
