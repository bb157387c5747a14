"""What a set of lists does for consumers and for the owners of quotas."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import checks
from .arrays import TOLERANCE, Flags, Floats, Ints, weighted
from .candidates import UNLISTED
from .problem import Problem

DEFAULT_ALPHA = 0.7
MAX_ETA = 20
MET, WITHIN_ONE_SLOT, MISSED = "met", "within one slot", "missed"


def attention(k: int, eta: float = 1.0) -> Floats:
    """How much attention each rank gets: `(1 / log2(1 + rank)) ** eta`.

    Args:
        k: The length of a list, at least 1.
        eta: How steeply attention falls, from 0 (not at all) to 20.

    Returns:
        k numbers for the ranks 1 to k. The first is 1.

    Raises:
        ValueError: An argument is out of range.
    """
    ranks = np.arange(1, checks.whole_number("k", k, 1) + 1)
    return (1 / np.log2(1 + ranks)) ** checks.number("eta", eta, 0, MAX_ETA)


def item_exposure(lists: Ints, attention: Floats, n_items: int, visits: Floats | None = None) -> Floats:
    """The attention of every slot that holds each item, times its consumer's `visits`."""
    # Counting first keeps the rounding error far below the tolerance, however many consumers there are.
    exposure = np.zeros(n_items)
    for column, weight in zip(lists.T, attention, strict=True):
        exposure += weight * np.bincount(column, visits, n_items)
    return exposure


def fairness(exposure: Floats, merit: Floats) -> float:
    """How closely exposure follows merit: `1 - JSD` of their shares, with the divergence in base 2."""
    shares = np.stack([exposure / exposure.sum(), merit / merit.sum()])
    ratio = np.divide(2 * shares, shares.sum(axis=0), out=np.ones_like(shares), where=shares > 0)
    return float(np.clip(1 - (shares * np.log2(ratio)).sum() / 2, 0, 1))


def lorenz(exposure: Floats) -> Floats:
    """The share of exposure held by the 0, 1, ..., all least exposed owners."""
    return np.concatenate([[0.0], np.sort(exposure).cumsum() / exposure.sum()])


@dataclass(frozen=True, eq=False)
class Report:
    """Measures of one set of lists, from `evaluate`. An owner is an item, or a group in sorted label order.

    The single figures are `fairness`, `ndcg()`, `weighted_ndcg`, `quota_delivered`, `quotas_met`, `worst_served`,
    `coverage`, `concentration`, `gini`, `segment_share` and `response`.

    Attributes:
        attention: The attention of each rank.
        item_exposure: For each item, the attention of all slots that hold it.
        exposure: The same for each owner.
        merit: For each owner, its items' mean relevance added up, or its chosen share on that scale.
        quota: For each owner, `alpha * all exposure * its share of merit`.
        capacity: The most exposure each owner can hold, since an item appears once in a list, where it is a candidate.
        gains: The relevance in each slot, as (consumers, k).
        ideal_gains: The same for Top-k's lists.
        unlisted_slots: How many slots hold an item that is not listed for the consumer, as when lists are topped up.
        segment: The owners that `Problem.with_shares` marked as a segment, if any.
        visits: The consumers' weights from `Problem.with_visits`, if any. Exposure and every mean follow them.
    """

    attention: Floats
    item_exposure: Floats
    exposure: Floats
    merit: Floats
    quota: Floats
    capacity: Floats
    gains: Floats
    ideal_gains: Floats
    unlisted_slots: int = 0
    segment: Flags | None = None
    visits: Floats | None = None

    def __repr__(self) -> str:
        return (
            f"Report(fairness={self.fairness:.3f}, ndcg@{self.k}={self.ndcg():.3f}, coverage={self.coverage:.3f}, "
            f"quota_delivered={self.quota_delivered:.3f})"
        )

    @property
    def k(self) -> int:
        """The length of the lists."""
        return len(self.attention)

    @property
    def fairness(self) -> float:
        """How closely exposure follows merit: 1 less their shares' Jensen-Shannon divergence in bits. 1 is fairest."""
        return fairness(self.exposure, self.merit)

    @property
    def gini(self) -> float:
        """How unequal owners' exposures are: `mean |x - y| / (2 * mean x)` over all pairs. 0 when all get the same."""
        # That is twice the area between the Lorenz curve and the diagonal.
        return max(0.0, float(1 - 2 * np.trapezoid(lorenz(self.exposure), dx=1 / len(self.exposure))))

    @property
    def coverage(self) -> float:
        """The share of items that appear in at least one list."""
        return float(np.mean(self.item_exposure > 0))

    @property
    def shortfall(self) -> Floats:
        """What each owner lacks of its quota: `max(quota - exposure, 0)`."""
        short = self.quota - self.exposure
        return np.where(short > TOLERANCE, short, 0.0)

    @property
    def status(self) -> NDArray[np.str_]:
        """Each quota's result: `MET`, `WITHIN_ONE_SLOT` (short by less than the last rank's attention) or `MISSED`."""
        short = self.shortfall
        return np.select([short == 0, short < self.attention[-1] - TOLERANCE], [MET, WITHIN_ONE_SLOT], MISSED)

    @property
    def quotas_met(self) -> float:
        """The share of owners whose quota is met, or short by less than one slot."""
        return float(np.mean(self.status != MISSED))

    @property
    def quota_delivered(self) -> float:
        """The share of all quota that was given: `1 - sum(shortfall) / sum(quota)`, and 1 if there is no quota."""
        return float(1 - self.shortfall.sum() / (self.quota.sum() or 1))

    @property
    def served(self) -> Floats:
        """Each owner's share of exposure over its share of merit. It is infinite for one with no share."""
        fair = self.merit * (self.exposure.sum() / self.merit.sum())
        return np.divide(self.exposure, fair, out=np.full(len(fair), np.inf), where=fair > 0)

    @property
    def worst_served(self) -> float:
        """The lowest of `served`. 0 means that some owner with a share is never shown."""
        return float(self.served.min())

    @property
    def concentration(self) -> float:
        """The share of exposure held by the most exposed tenth of owners (rounded down, but at least one)."""
        return float(1 - lorenz(self.exposure)[-1 - max(1, len(self.exposure) // 10)])

    @property
    def segment_share(self) -> float:
        """The share of all exposure that goes to the segment or, without one, to the owners who have a share."""
        return float(
            self.exposure[self.merit > 0 if self.segment is None else self.segment].sum() / self.exposure.sum()
        )

    @property
    def response(self) -> float:
        """The sum of attention times relevance over all slots: the expected clicks, if relevance is a click chance."""
        return float(weighted(self.gains, self.visits).sum(axis=0) @ self.attention)

    def ndcg(self, cutoff: int | None = None) -> float:
        """The mean of `ndcg_per_consumer(cutoff)`: the share of the best possible relevance that the lists keep."""
        return self._mean(self.ndcg_per_consumer(cutoff))

    def ndcg_per_consumer(self, cutoff: int | None = None) -> Floats:
        """Each consumer's DCG over Top-k's, where `DCG = sum(relevance / log2(1 + rank))` whatever eta is.

        Args:
            cutoff: How many top ranks count, from 1 to k. By default all do.

        Returns:
            A number from 0 to 1 for each consumer. It is 1 for one to whom nothing is relevant.

        Raises:
            ValueError: The cutoff is out of range.
        """
        depth = self.k if cutoff is None else checks.whole_number("cutoff", cutoff, 1, self.k, "k")
        return self._normalised(attention(depth))

    @property
    def ndcg_by_cutoff(self) -> Floats:
        """Mean NDCG at each cutoff from 1 to k."""
        return np.array([self.ndcg(cutoff) for cutoff in range(1, self.k + 1)])

    @property
    def weighted_ndcg(self) -> float:
        """Mean NDCG of the whole list with attention as the discount. It is NDCG@k at eta = 1."""
        return self._mean(self._normalised(self.attention))

    def _mean(self, per_consumer: Floats) -> float:
        return float(per_consumer.mean() if self.visits is None else np.average(per_consumer, weights=self.visits))

    def _normalised(self, discount: Floats) -> Floats:
        gained, ideal = (
            np.einsum("ur,r->u", gains[:, : len(discount)], discount) for gains in (self.gains, self.ideal_gains)
        )
        return np.divide(gained, ideal, out=np.ones_like(ideal), where=gained < ideal)


def evaluate(
    problem: Problem, lists: ArrayLike, *, alpha: float = DEFAULT_ALPHA, eta: float = 1.0, level: str = "item"
) -> Report:
    """Measure the relevance and the fairness of any lists.

    Args:
        problem: The `Problem` that the lists are for.
        lists: A row of distinct item indices for each consumer, best first.
        alpha: The share of exposure reserved, from 0 to 1. It sets only the quotas.
        eta: How steeply attention falls with rank; see `attention`.
        level: Whether each "item" or each "group" holds a quota.

    Returns:
        A `Report`.

    Raises:
        ValueError: The lists do not fit the problem, or an argument is out of range.
    """
    lists = _checked_lists(problem, lists)
    alpha = checks.number("alpha", alpha, 0, 1)
    owners = problem.owners(level)
    k = lists.shape[1]
    weights = attention(k, eta)
    per_item = item_exposure(lists, weights, problem.n_items, problem.visits)
    columns = problem.listed.columns_of(lists)
    return Report(
        attention=weights,
        item_exposure=per_item,
        exposure=np.bincount(owners.of_item, per_item).astype(np.float64),
        merit=owners.merit,
        quota=problem.quotas(alpha, weights, level),
        capacity=problem.capacity(weights, level),
        gains=problem.listed.relevance_at(columns),
        ideal_gains=problem.ideal_gains(k),
        unlisted_slots=int(np.count_nonzero(columns == UNLISTED)),
        segment=owners.segment,
        visits=problem.visits,
    )


def _checked_lists(problem: Problem, lists: ArrayLike) -> Ints:
    array = np.asarray(lists)
    if array.ndim != 2 or len(array) != problem.n_consumers or not array.size or array.dtype.kind not in "iu":
        raise ValueError(
            f"lists must be integers with one row for each of the {problem.n_consumers} consumers, "
            f"not {array.dtype} of shape {array.shape}."
        )
    if array.min() < 0 or array.max() >= problem.n_items:
        raise ValueError(f"lists must hold item indices from 0 to {problem.n_items - 1}.")
    ordered = np.sort(array, axis=1)
    repeats = ordered[:, 1:] == ordered[:, :-1]
    if repeats.any():
        raise ValueError(f"lists must hold distinct items, but row {repeats.any(axis=1).argmax()} repeats one.")
    return array.astype(np.intp, copy=False)
