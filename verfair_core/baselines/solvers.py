"""The baselines that need a solver. SciPy is imported on first use, so that the core loads with NumPy alone."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Ints, lowest
from ..metrics import TOLERANCE, attention
from ..problem import Problem
from ..request import Progress, Request, part_of

# Two nudges settle ties in an ILP: first for the higher NDCG, then for the consumer's own order.
_NDCG_NUDGE, _ORDER_NUDGE = 1e-7, 1e-13
_MILP_SCALE = 1e6  # lifts the first nudge above the solver's fixed tolerances
_NEGLIGIBLE = 1e-9  # a probability


def ilp_losses(problem: Problem) -> list[float]:
    """The ILPs' grid of losses. It is finest near 0, because on ratings even the fairest list loses little NDCG."""
    thousandths = [*range(0, 20), *range(20, 100, 2), *range(100, 300, 5), *range(300, 1001, 20)]
    return [loss / 1000 for loss in thousandths]


def ilp(problem: Problem, request: Request, personal: bool) -> Ints:
    """For each consumer in turn, the list that leaves attention closest to relevance, within the NDCG allowed."""
    k, consumers, candidates = request.k, problem.n_consumers, problem.candidates(request.k)
    weights, discount = request.attention / request.attention.sum(), attention(k)
    order_nudge = _ORDER_NUDGE * np.outer(discount, np.arange(2 * k))
    solve = _exact_list if request.exact else _fast_list
    surplus = np.zeros(problem.n_items)  # attention received less relevance earned; each consumer adds 1 to both
    shares = request.owners.shares if request.owners.is_chosen else None
    lists = np.empty((consumers, k), np.intp)
    for done, consumer in enumerate(request.order.tolist()):
        request.progress(done / consumers)
        items, row = candidates.of(consumer)
        row = row if personal else problem.mean_relevance.take(items)
        if shares is None:
            surplus[items] = standing = surplus.take(items) - row / (row.sum() or 1)
        else:  # everyone adds the chosen shares to what is earned, so that need not be written down
            standing = surplus.take(items) - (done + 1) * shares.take(items)
        shortlist = lowest(-row, k)
        if len(items) > k:
            outside = standing.copy()
            outside[shortlist] = np.inf
            others = lowest(outside, min(k, len(items) - k))
            shortlist = np.concatenate([shortlist, others[np.lexsort((others, -row[others]))]])
        gains = row[shortlist] / (row[shortlist[0]] or 1)
        ideal = gains[:k] @ discount
        ndcg = discount[:, None] * (gains / (ideal or 1))
        # How much `abs(surplus)` grows when a candidate (column) takes a rank (row).
        growth = weights[:, None] + 2 * np.maximum(np.minimum(standing[shortlist], 0), -weights[:, None])
        floor = 1 - request.tradeoff - TOLERANCE if ideal else 0
        cost = growth - _NDCG_NUDGE * ndcg + order_nudge[:, : len(shortlist)]
        lists[consumer] = shown = items[shortlist[solve(cost, ndcg, floor).columns]]
        surplus[shown] += weights
    return lists


class _Choice(NamedTuple):
    """A candidate for each rank, and what they add up to."""

    columns: Ints
    cost: float
    ndcg: float


def _choice(columns: Ints, cost: Floats, ndcg: Floats) -> _Choice:
    slots = np.arange(len(columns)), columns
    return _Choice(columns, sum(cost[slots].tolist()), sum(ndcg[slots].tolist()))


def _fast_list(cost: Floats, ndcg: Floats, floor: float) -> _Choice:
    """The cheapest list with an NDCG of at least `floor`, among those that minimise `cost - price * ndcg` at a price.

    It brackets the floor with two such lists and tries the price at which they tie, until no list beats them there.
    """
    from scipy.optimize import linear_sum_assignment

    below = _choice(linear_sum_assignment(cost)[1], cost, ndcg)
    if below.ndcg >= floor:
        return below
    above = _choice(np.arange(len(cost)), cost, ndcg)  # the consumer's favourites
    while True:
        price = (above.cost - below.cost) / (above.ndcg - below.ndcg)
        between = _choice(linear_sum_assignment(cost - price * ndcg)[1], cost, ndcg)
        if between.cost - above.cost >= price * (between.ndcg - above.ndcg) - 1e-14 * (1 + abs(price)):
            return above
        below, above = (below, between) if between.ndcg >= floor else (between, above)


def _exact_list(cost: Floats, ndcg: Floats, floor: float) -> _Choice:
    """The cheapest of all lists with an NDCG of at least `floor`."""
    from scipy.optimize import milp

    cheapest = _fast_list(cost, ndcg, floor=0)
    if cheapest.ndcg >= floor:
        return cheapest
    per_rank, per_item = _totals(*cost.shape)
    solved = milp(
        _MILP_SCALE * cost.ravel(),
        integrality=1,
        bounds=(0, 1),
        constraints=[(per_rank, 1, 1), (per_item, 0, 1), (1e3 * ndcg.reshape(1, -1), 1e3 * floor, np.inf)],
        options={"mip_rel_gap": 0},
    )
    exact = _choice(_solution(solved, cost.shape).argmax(axis=1), cost, ndcg)
    # Within its tolerances the solver can dip under the floor or miss a tie-break. The fast list does neither.
    fast = _fast_list(cost, ndcg, floor)
    return exact if exact.ndcg >= floor and exact.cost < fast.cost else fast


def lp(problem: Problem, request: Request) -> Ints:
    """Draw every consumer's list from the same mixture of rankings, whatever their candidates. Exclusions hold."""
    if problem.limit_per_list is not None:
        raise ValueError("The method 'lp' cannot keep a limit per list, since it draws all lists from one lottery.")
    request.progress(0)
    items = np.flatnonzero(~problem.excluded)
    merit, shares = problem.mean_relevance[items], request.owners.merit[items]
    placement = lp_placement(merit, request.attention, request.tradeoff, shares)
    rankings, chances = decompose(placement, part_of(request.progress, 1, 2))
    generator = np.random.default_rng([request.seed, 1])
    return items[rankings[generator.choice(len(rankings), problem.n_consumers, p=chances)]]


def lp_placement(merit: Floats, weights: Floats, alpha: float, shares: Floats | None = None) -> Floats:
    """The chance of each item (column) at each rank (row), for the highest DCG that meets quotas on average.

    The quotas are in proportion to `shares`, or else to the mean relevance `merit`.
    """
    from scipy import sparse
    from scipy.optimize import linprog

    k, n_items = len(weights), len(merit)
    shares = merit if shares is None else shares
    discount, by_merit = attention(k), np.lexsort((-merit, -shares))
    quota = alpha * weights.sum() * shares / shares.sum()
    # No j items can hold more than the top j ranks. Quotas that ask for more are cut by as little as possible.
    excess = np.maximum(quota[by_merit[:k]].cumsum() - weights.cumsum(), 0)
    quota[by_merit[:k]] -= np.diff(np.maximum.accumulate(excess), prepend=0)
    per_rank, per_item = _totals(k, n_items)
    solved = linprog(
        -np.outer(discount, merit / merit.max()).ravel(),
        A_ub=sparse.vstack([per_item, -sparse.kron(weights[None], sparse.eye(n_items))]),
        b_ub=np.concatenate([np.ones(n_items), -quota]),
        A_eq=per_rank,
        b_eq=np.ones(k),
        method="highs-ipm",  # several times quicker than the simplex method on long lists
        options={"presolve": False},
    )
    placement = _solution(solved, (k, n_items))
    # Items of equal merit and share are interchangeable, so the lower index takes the better column.
    placement[:, by_merit] = placement[:, np.lexsort((-discount @ placement, -merit, -shares))]
    return placement


def decompose(placement: Floats, progress: Progress) -> tuple[Ints, Floats]:
    """Rankings and their chances, whose mixture is `placement` (Birkhoff's method, for fewer ranks than items)."""
    from scipy.optimize import linear_sum_assignment

    left, unassigned = placement.copy(), 1.0
    ranks = np.arange(len(left))
    rankings, chances = [], []
    while unassigned > _NEGLIGIBLE:
        progress(1 - unassigned)
        # An item with no chance to spare for being left out must be in every ranking from here on.
        spare = unassigned - left.sum(axis=0)
        worth = np.where(left > _NEGLIGIBLE, left + len(ranks) * (spare <= _NEGLIGIBLE), -2.0 * len(ranks) ** 2)
        ranking = linear_sum_assignment(worth, maximize=True)[1]
        spare[ranking] = np.inf
        chance = min(left[ranks, ranking].min(), spare.min())
        if chance <= _NEGLIGIBLE:  # only the solver's rounding is left
            break
        left[ranks, ranking] -= chance
        unassigned -= chance
        rankings.append(ranking)
        chances.append(chance)
    return np.array(rankings), np.array(chances) / sum(chances)


def _totals(k: int, n_items: int) -> tuple[Any, Any]:
    """Sparse matrices that sum a flattened (ranks, items) matrix for each rank, and for each item."""
    from scipy import sparse

    per_rank = sparse.kron(sparse.eye(k), np.ones((1, n_items)), format="csr")
    per_item = sparse.kron(np.ones((1, k)), sparse.eye(n_items), format="csr")
    return per_rank, per_item


def _solution(solved: Any, shape: tuple[int, ...]) -> Floats:
    if not solved.success:
        raise ValueError(f"The solver gave up: {solved.message} Try a lower tradeoff or eta.")
    return solved.x.reshape(shape)
