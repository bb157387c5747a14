"""`priced`: this project's own method, whose lists come close to the ceiling.

It first searches for the prices at which consumers, each choosing alone, share exposure out as the tradeoff asks.
Whole lists cannot match those shares exactly, so each then chooses again in the light of everyone else's lists.
"""

import math

import numpy as np

from ..arrays import Floats, Ints, spans
from ..baselines.simple import top_k
from ..metrics import fairness
from ..problem import Problem
from ..request import Progress, Request, part_of
from .market import Forecast, Market, cheapest, slope

_RISING_ROUNDS, _STEADY_ROUNDS = 35, 15
_SETTLED_WEIGHT = 20  # prices hardly change beyond it, and are harder to find
_CELLS_TO_SEARCH = 4_000_000  # beyond this, a sample of the consumers finds the prices
_FEW_OF_THE_OWNERS = 1 / 16  # with fewer candidates each than this, a step is quicker if it looks only at theirs


def priced(problem: Problem, request: Request) -> Ints:
    if request.tradeoff == 0:
        return top_k(problem, request)
    market = Market(problem, request)
    weight = request.tradeoff / (1.01 - request.tradeoff)  # up to 100; even steps spread along the curve
    sample = request.order[:: math.ceil(problem.n_pairs / _CELLS_TO_SEARCH)]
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
    # Consumers who choose together rush to the same bargains, so they must be few beside an owner's slots.
    block = max(1, min(consumers // 250, consumers * k // len(market.fair_shares) // 6))
    passes = int(np.clip(1400 * block // consumers, 4, 16))
    columns, shares, _ = market.choose(prices, np.arange(consumers), part_of(progress, 0, passes + 1))
    books = _Books(market, consumers * shares)

    for done, live_weight in enumerate(np.geomspace(min(weight, 1), weight, passes), start=1):
        searched, live = prices * (1 - live_weight / weight), live_weight * market.stake
        for start in range(0, consumers, block):
            progress((done + start / consumers) / (passes + 1))
            rows = order[start : start + block]
            old = columns[rows]
            books.open_for(rows)
            new = _choose_again(market, rows, old, books, searched, live)
            if (new == old).all():
                continue
            gain = (market.total_ndcg(new, rows) - market.total_ndcg(old, rows)) / consumers
            if books.swap(market.owners_at(old, rows), market.owners_at(new, rows), gain, weight * market.stake):
                columns[rows] = new
    return market.candidates.items_at(columns)


class _Books:
    """Every owner's exposure so far. A step works only on the owners `near` it, which its consumers can choose."""

    def __init__(self, market: Market, exposure: Floats) -> None:
        self.market, self.exposure, self.fair = market, exposure, len(market.ideal) * market.fair_shares
        self.near: Ints | slice = slice(None)
        self.position = np.arange(len(exposure))  # of each owner among those near
        self.prices = np.zeros(len(exposure))
        self.reached = fairness(exposure, self.fair)
        self.is_local = len(market.candidates.relevance) < _FEW_OF_THE_OWNERS * len(market.ideal) * len(exposure)

    def open_for(self, consumers: Ints) -> None:
        if self.is_local:
            candidates = self.market.candidates
            items = candidates.items[spans(candidates.starts[consumers], candidates.counts[consumers])]
            owners = np.sort(self.market.owner_of[items])
            self.near = owners[np.append(True, owners[1:] != owners[:-1])]
            self.position[self.near] = np.arange(len(self.near))

    def swap(self, old: Ints, new: Ints, gain: float, weight: float) -> bool:
        """Move exposure from the owners of the `old` slots to those of the `new`, if that improves the objective."""
        before, fair, market = self.exposure[self.near], self.fair[self.near], self.market
        added, removed = (market.exposure(self.position[owners], len(before)) for owners in (new, old))
        after = np.maximum(before + added - removed, 0)
        if self.is_local:  # the other owners do not change, so they can be counted as one
            before, after, fair = (
                np.append(each, max(len(market.ideal) - each.sum(), 0)) for each in (before, after, fair)
            )
            self.reached = fairness(before, fair)
        proposed = fairness(after, fair)
        improves = gain + weight * (proposed - self.reached) > 0
        if improves:
            self.exposure[self.near], self.reached = after[: len(added)], proposed
        return improves


def _choose_again(market: Market, consumers: Ints, held: Ints, books: _Books, searched: Floats, live: float) -> Ints:
    """New columns in place of those `held`, at the `searched` prices plus `live` times the slope of JSD."""
    fair = books.fair[books.near]
    halfway = books.exposure[books.near] + market.attention.mean() / 2  # a slot costs about the slope halfway through
    slopes = slope(halfway, fair)
    books.prices[books.near] = searched[books.near] + live * slopes
    # An item that the consumer already holds is priced without that slot.
    owners = books.position[market.owners_at(held, consumers)]
    rebate = live * (slopes[owners] - slope(halfway[owners] - market.attention, fair[owners]))
    chosen = np.empty_like(held)
    for rows, costs in market.costs(books.prices, consumers):
        costs[np.arange(len(costs))[:, None], held[rows]] -= rebate[rows]
        chosen[rows] = cheapest(costs, held.shape[1])
    return chosen
