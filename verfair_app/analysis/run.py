"""One set of lists with its measures, whether a method made it or it is served today."""

from dataclasses import dataclass, replace

import numpy as np

import verfair_core as vf
from verfair_core.arrays import weighted
from verfair_core.problem import Flags, Floats, Ints

from .methods import TOP_K

TODAY = "current"  # stands where a method's name would


def method_name(method: str) -> str:
    """Name a method in a sentence or on a card."""
    return method_label(method) if method == TODAY else vf.METHODS[method].name


def method_label(method: str, exact: bool = False) -> str:
    return "Today's lists" if method == TODAY else vf.METHODS[method].full_label(exact)


@dataclass(frozen=True, eq=False)
class Run:
    method: str
    lists: Ints
    report: vf.Report
    point: vf.Point
    exact: bool = False
    charged: Ints | None = None  # these two are as in the core's `Explained`
    bound: float | None = None
    scored: Flags | None = None  # today's lists only: the slots that the model can score, if not all

    @property
    def nbytes(self) -> int:
        return 20 * self.lists.size + 5 * self.report.item_exposure.nbytes

    @property
    def label(self) -> str:
        return method_label(self.method, self.exact)

    @property
    def short_label(self) -> str:
        return method_name(self.method)

    @property
    def is_top_k(self) -> bool:
        return self.method == TOP_K

    @property
    def name(self) -> str:
        """The label, for the middle of a sentence."""
        return self.label.lower() if self.method == TODAY else self.label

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
        discount = vf.attention(scored.shape[1])
        ideal = (self.report.ideal_gains * discount).cumsum(axis=1)
        ideal[ideal == 0] = np.inf
        mine, best = (
            weighted((run.report.gains * scored * discount).cumsum(axis=1) / ideal, self.report.visits).sum(axis=0)
            for run in (self, top_k)
        )
        kept = np.divide(mine, best, out=np.ones(len(best)), where=mine < best).tolist()
        point = replace(self.point, ndcg_by_cutoff=tuple(kept), weighted_ndcg=kept[-1])
        return replace(self, point=point, scored=scored)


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
