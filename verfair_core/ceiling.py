"""A proven upper bound on attention-weighted NDCG at each fairness.

Put any prices on the owners' shares of exposure x. No lists have a higher `NDCG - prices @ x` than those the
consumers choose for themselves. If the prices are `weight` times the slope of JSD at some shares, convexity gives
`prices @ x <= weight * JSD(x) + constant`. Their sum bounds NDCG by a straight line in fairness, for all lists.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .metrics import TOLERANCE
from .pricing import Forecast, Market, slope
from .problem import Floats, Problem
from .request import Progress, make_request, no_progress, part_of

_UPDATES = 10


@dataclass(frozen=True, eq=False)
class Ceiling:
    """The lowest of several lines, each of which no lists can pass."""

    heights: Floats  # of each line at fairness 1
    weights: Floats  # how much each line rises per unit of fairness given up
    forecast: Forecast = field(repr=False)  # where the search goes on from

    @overload
    def at(self, fairness: float) -> float: ...
    @overload
    def at(self, fairness: ArrayLike) -> Floats: ...
    def at(self, fairness: ArrayLike) -> float | Floats:
        """No lists with at least this fairness have a higher attention-weighted NDCG."""
        given_up = 1 - np.asarray(fairness, dtype=np.float64)
        bound = (self.heights + self.weights * given_up[..., None]).min(axis=-1).clip(0, 1)
        return bound if bound.ndim else float(bound)


def ceiling(
    problem: Problem,
    *,
    k: int = 10,
    eta: float = 1.0,
    level: str = "item",
    rounds: int | None = None,
    resume: Ceiling | None = None,
    progress: Progress = no_progress,
    on_update: Callable[[Ceiling], None] | None = None,
) -> Ceiling:
    """The best tradeoff that is possible, from above. Each of the `rounds` adds a line, from unfair to fair.

    `on_update` receives about ten ceilings on the way, all valid. Passing one as `resume`, with the same problem
    and options, goes on from there to the same result.
    """
    request = make_request(problem, k=k, tradeoff=0, eta=eta, level=level, seed=0, shuffle=False)
    if rounds is None:  # small problems need more, since one list moves their shares further, and can afford it
        rounds = int(np.clip(100_000_000 // problem.relevance.size, 200, 1500))
    rounds = checks.whole_number("rounds", rounds, 1)
    market = Market(problem, request)
    along = np.linspace(0, 1, rounds + 1)
    weights = 0.6 * ((along + 0.15) / (1.06 - along)) ** 2  # 0.01 to 200, closest where the curve bends most

    found = resume or Ceiling(np.empty(0), np.empty(0), Forecast.first(market, weights[0]))
    for done in range(len(found.heights), rounds):
        forecast = found.forecast
        prices, weight = forecast.prices(market), forecast.weight * market.stake
        choice = market.choose(prices, request.order, part_of(progress, done, rounds))
        height = choice.ndcg - prices @ choice.shares + weight * _conjugate(forecast.shares, market.fair_shares)
        found = Ceiling(
            np.append(found.heights, height + TOLERANCE),  # the margin covers rounding
            np.append(found.weights, weight),
            forecast.revised(market, choice.shares, weights[done + 1], stride=min(0.5, 60 / rounds)),
        )
        if on_update and (done + 1) * _UPDATES // rounds > done * _UPDATES // rounds:
            on_update(found)
    return found


def _conjugate(shares: Floats, fair_shares: Floats) -> float:
    """The most that `slope(shares) @ x - JSD(x)` can be for any x, which it is at `x = shares`."""
    deserving = fair_shares > 0
    return float(-fair_shares[deserving] @ slope(fair_shares[deserving], shares[deserving]))
