"""A proven upper bound on attention-weighted NDCG at each fairness.

Put any prices on the owners' shares of exposure x. No lists have a higher `NDCG - prices @ x` than those the
consumers choose for themselves. If the prices are `weight` times the slope of JSD at some shares, convexity gives
`prices @ x <= weight * JSD(x) + constant`. Their sum bounds NDCG by a straight line in fairness, for all lists.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..arrays import Floats
from ..metrics import TOLERANCE
from ..problem import Problem
from ..request import Progress, make_request, no_progress, part_of
from .market import Forecast, Market, slope

_UPDATES = 10


@dataclass(frozen=True, eq=False)
class Ceiling:
    """The best possible tradeoff, from above. Read it with `at`.

    It is the lowest of several lines, `height + weight * (1 - fairness)`, each of which no lists can pass.

    Attributes:
        heights: Each line's value at fairness 1.
        weights: How much each line rises per unit of fairness given up.
        forecast: Where the search goes on from.
    """

    heights: Floats
    weights: Floats
    forecast: Forecast

    def __repr__(self) -> str:
        bounds = ", ".join(f"{self.at(fairness):.3f} at fairness {fairness}" for fairness in (0.9, 0.99, 1))
        return f"Ceiling(NDCG at most {bounds})"

    @overload
    def at(self, fairness: float) -> float: ...
    @overload
    def at(self, fairness: ArrayLike) -> Floats: ...
    def at(self, fairness: ArrayLike) -> float | Floats:
        """The attention-weighted NDCG that no lists this fair can pass, for one `fairness` or an array of them."""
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
    """Prove how much attention-weighted NDCG any lists can keep at each fairness.

    Args:
        problem, k, eta, level, progress: As for `rank`.
        rounds: How many lines to add, from unfair to fair. More is tighter. The default runs from 200 for large data
            to 1,500 for small.
        resume: A ceiling from `on_update`. With the same problem and options, the search goes on to the same result.
        on_update: Called with about ten ceilings on the way, all valid.

    Returns:
        A `Ceiling`.

    Raises:
        ValueError: An argument is out of range.
    """
    request = make_request(problem, k=k, tradeoff=0, eta=eta, level=level, seed=0, shuffle=False)
    if rounds is None:  # small problems need more, since one list moves their shares further, and can afford it
        rounds = int(np.clip(100_000_000 // problem.n_pairs, 200, 1500))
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
