"""What lists cost. The cost of fairness is against Top-k on the same candidates; other differences are other steps."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from verfair_core.arrays import TOLERANCE, Flags, Floats

from ..base.store import RESULTS
from .run import Run, relevance_kept
from .uncertainty import reality
from .uncertainty.reality import Check
from .view import View


class Amount(NamedTuple):
    """A change in one unit, as a share of what there was: -0.02 is a loss of 2%."""

    measure: str  # "relevance", "clicks", "revenue" or "hits"
    word: str  # the user's word for it
    change: float
    check: Check | None = None  # if it was observed, and not predicted

    @property
    def is_no_gain(self) -> bool:
        """Whether it can be given as a cost. An observed loss must be beyond chance."""
        return self.check.high < 1 if self.check else self.change <= TOLERANCE


def telling(amounts: list[Amount]) -> Amount:
    """Pick the best unit that shows the cost, so that a gain in revenue from dearer items cannot hide it."""
    return next((each for each in amounts if each.is_no_gain), amounts[0])


@dataclass(frozen=True)
class Changes:
    """The changes from one set of lists to another. What the data cannot tell is None."""

    relevance: float | None
    top_relevance: float | None
    clicks: float | None = None
    revenue: float | None = None
    observed: Check | None = None

    def amounts(self, view: View) -> list[Amount]:
        """List the known changes, in the best unit first: revenue, else clicks, else relevance."""
        money, hits = view.prices.word if view.prices else "", self.observed
        found = [] if self.revenue is None else [Amount("revenue", money, self.revenue)]
        found += [] if self.clicks is None else [Amount("clicks", view.response, self.clicks)]
        if hits and hits.revenue and hits.revenue.is_known:
            found.append(Amount("revenue", money, hits.revenue.kept - 1, hits.revenue))
        found += [] if self.relevance is None else [Amount("relevance", "relevance", self.relevance)]
        return found + ([Amount("hits", view.hits, hits.kept - 1, hits)] if hits and hits.is_known else [])

    def amount(self, view: View, measure: str) -> Amount | None:
        """Give the best figure for one measure: the predicted one, or else the observed one."""
        return next((each for each in self.amounts(view) if each.measure == measure), None)

    def like(self, view: View, other: Amount) -> Amount | None:
        """Give the figure that can be set beside `other`: the same measure, predicted or observed as that is."""
        same = (each for each in self.amounts(view) if each.measure == other.measure)
        return next((each for each in same if bool(each.check) == bool(other.check)), None)

    def then(self, step: "Changes") -> "Changes":
        """Combine the predicted changes of this step and the next."""
        names = ("relevance", "top_relevance", "clicks", "revenue")
        pairs = [(getattr(self, name), getattr(step, name)) for name in names]
        relevance, top, clicks, revenue = (
            None if None in pair else (1 + pair[0]) * (1 + pair[1]) - 1 for pair in pairs
        )
        return Changes(relevance, top, clicks, revenue)


class Step(NamedTuple):
    """One of the separate differences between today's lists and the policy's."""

    name: str  # "re-sorting", "cuts" or "fairness"
    changes: Changes


def between(view: View, before: Run, after: Run, slots: Flags | None = None) -> Changes:
    """Predict the changes from one run to another, counting only the marked `slots` if some are given."""
    kept = relevance_kept(after, before, slots)
    relevance, top = (float(each - 1) if np.isfinite(each) else None for each in kept[[-1, view.cutoff - 1]])
    if not view.dataset.has_chances:
        return Changes(relevance, top)

    def change(worth: Floats | None) -> float | None:
        old, new = (_total(run, worth, slots) for run in (before, after))
        return float(new / old - 1) if old > 0 else None  # against a negative margin, a loss would read as a gain

    return Changes(relevance, top, change(None), change(view.prices.values) if view.prices else None)


def _total(run: Run, worth: Floats | None, slots: Flags | None) -> float:
    """Add up attention times relevance, and times each item's `worth` if that is given."""
    gains = run.report.gains if slots is None else run.report.gains * slots
    return float(((gains if worth is None else gains * worth.take(run.lists)) @ run.report.attention).sum())


def of_fairness(view: View, run: Run, observed: Check | None = None) -> Changes:
    """Give a run's cost against Top-k, to which every budget applies."""
    return replace(between(view, view.top_k(), run), observed=observed)


def steps(view: View, fairness: Changes) -> list[Step]:
    """List the steps that apply, in order, ending with the cost of fairness."""
    found = []
    if today := view.today():
        resorting = between(view, today, view.uncut.top_k(), today.scored)
        found.append(Step("re-sorting", replace(resorting, observed=reality.against_today(view.uncut))))
    if (whole := view.uncut) is not view:
        key = view.key(("cuts", view.settings.cutoff, view.sides))
        cuts = RESULTS.fetch(
            key, lambda: between(view, whole.top_k(), whole.run_of("top-k", view.top_k().lists)), lambda changes: 0
        )
        found.append(Step("cuts", cuts))
    return [*found, Step("fairness", fairness)]


def predicted_hits(run: Run) -> float:
    """Give the model's own estimate of the share of Top-k's hits that a run keeps."""
    return run.point.weighted_ndcg


def understates(run: Run, check: Check | None) -> bool:
    """Say whether the observed cost is clearly higher than the predicted one."""
    return bool(check and check.is_known and check.high + 0.005 < predicted_hits(run))
