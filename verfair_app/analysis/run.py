"""One set of lists with its measures, whether a method made it or it is served today."""

from dataclasses import dataclass, replace

import numpy as np

import verfair_core as vf
from verfair_core.problem import Flags, Floats, Ints

TODAY = "current"  # stands where a method's name would


def method_label(method: str, exact: bool = False) -> str:
    return "Today's lists" if method == TODAY else vf.METHODS[method].full_label(exact)


@dataclass(frozen=True, eq=False)
class Run:
    method: str
    label: str
    lists: Ints
    report: vf.Report
    point: vf.Point
    charged: Ints | None = None  # VerFair only: the items that each list got against their quota, among -1s
    bound: float | None = None  # least cost only: the share of Top-k's relevance that no lists with these promises pass
    scored: Flags | None = None  # today's lists only: the slots that the model can score, if not all

    @property
    def nbytes(self) -> int:
        return 20 * self.lists.size + 5 * self.report.item_exposure.nbytes

    @property
    def short_label(self) -> str:
        """The label without what is in brackets."""
        return self.label.partition(" (")[0]

    @property
    def name(self) -> str:
        """The label, for the middle of a sentence."""
        return self.label.lower() if self.method == TODAY else self.label

    def against(self, other: "Run") -> "Run":
        """This run, held to the other's quotas."""
        return self.held_to(other.report.quota)

    def held_to(self, quota: Floats) -> "Run":
        return replace(self, report=replace(self.report, quota=quota))

    def with_relevance_of(self, other: "Run") -> "Run":
        """This run's exposure, with the other's measures of relevance."""
        theirs = other.report
        report = replace(
            self.report, gains=theirs.gains, ideal_gains=theirs.ideal_gains, unlisted_slots=theirs.unlisted_slots
        )
        point = replace(self.point, ndcg_by_cutoff=other.point.ndcg_by_cutoff, weighted_ndcg=other.point.weighted_ndcg)
        return replace(self, report=report, point=point, scored=other.scored)

    def judged_on(self, scored: Flags, top_k: "Run") -> "Run":
        """This run, with relevance measured on the marked slots alone.

        A slot with no score would count as 0, which flatters any lists made from the scores.
        """
        if scored.all():
            return self
        kept = np.nan_to_num(1 / relevance_kept(top_k, self, scored), nan=1).clip(max=1).tolist()
        point = replace(self.point, ndcg_by_cutoff=tuple(kept), weighted_ndcg=kept[-1])
        return replace(self, point=point, scored=scored)


def relevance_kept(after: Run, before: Run, slots: Flags | None = None) -> Floats:
    """Give one run's NDCG as a share of another's at each cutoff, on the marked `slots` alone if some are given."""
    totals = [np.array(run.point.ndcg_by_cutoff) for run in (after, before)]
    if slots is not None:
        discount = vf.attention(slots.shape[1])
        ideal = (before.report.ideal_gains * discount).cumsum(axis=1)
        ideal[ideal == 0] = np.inf
        totals = [((run.report.gains * slots * discount).cumsum(axis=1) / ideal).sum(axis=0) for run in (after, before)]
    return np.divide(totals[0], totals[1], out=np.full(len(totals[0]), np.nan), where=totals[1] > 0)


def fill_gaps(lists: Ints, top_k: Ints) -> tuple[Ints, Flags]:
    """Fill the gaps in lists with Top-k's best unused items, and mark the slots that were no gaps."""
    k = top_k.shape[1]
    filled, unused = np.full(top_k.shape, -1), np.ones(top_k.shape, bool)
    filled[:, : lists.shape[1]] = lists[:, :k]
    for column in lists[:, :k].T:
        unused &= top_k != column[:, None]
    gaps = filled < 0
    filled[gaps] = top_k[unused & (unused.cumsum(axis=1) <= gaps.sum(axis=1, keepdims=True))]
    return filled, ~gaps
