"""The summary of a view: every headline figure and caution. Pages, pins, the report and the command print from it."""

import math
from dataclasses import asdict, dataclass
from functools import reduce
from typing import Any

import numpy as np

from ..base.background import Task
from ..base.messages import Message, for_page
from . import cost, quotas, rules, who_pays
from .cost import Amount, Changes, Step
from .launch import experiment
from .rules import RuleResult
from .run import Run
from .targets import Outcome, Target
from .uncertainty.reality import Check
from .view import View
from .wording import caveats

_OBSERVED_KEYS = {"hits": "held_out", "revenue": "held_out_revenue"}


@dataclass(frozen=True)
class Figures:
    """What one set of lists does for the owners and for the consumers."""

    fairness: float
    segment_share: float | None
    owners: int
    shown: float  # the share of them that are in any list
    concentration: float
    quota_delivered: float
    worst_served: float | None
    quotas: quotas.Counts
    ndcg: float
    top_ndcg: float

    @property
    def number_shown(self) -> int:
        return round(self.shown * self.owners)

    @classmethod
    def of(cls, view: View, run: Run) -> "Figures":
        report, point, worst = run.report, run.point, quotas.worst_served(run.report)
        return cls(
            point.fairness,
            None if view.segment is None else point.segment_share,
            len(report.exposure),
            float(np.mean(report.exposure > 0)),
            point.concentration,
            report.quota_delivered,
            worst and worst[1],
            quotas.Counts.of(report),
            point.ndcg(),
            point.ndcg(view.cutoff),
        )


@dataclass(frozen=True, eq=False)
class Summary:
    """What a run gains against Top-k, what it costs, and what a reader should know before trusting that."""

    view: View
    run: Run
    figures: Figures
    top_k: Figures
    steps: list[Step]  # the last is the cost of fairness
    rules: list[RuleResult]
    cautions: list[Message]  # the user should act on these
    notes: list[Message]  # these only say what was assumed
    target: Target | None = None

    @property
    def cost(self) -> Changes:
        return self.steps[-1].changes

    @property
    def headline_cost(self) -> Amount:
        """The cost to plan for, in the best unit that the data supports.

        It is an observed one if the budget is set in that, or if the model is seen to understate the loss.
        """
        amounts = self.cost.amounts(self.view)
        observed = [each for each in amounts if each.check]
        if observed and self.target and self.target.measure == "hits":
            return observed[-1]
        return cost.telling(observed) if cost.understates(self.run, self.cost.observed) else amounts[0]

    @property
    def predicted_cost(self) -> Amount:
        """The cost in the best unit that the model predicts."""
        return next(each for each in self.cost.amounts(self.view) if not each.check)

    @property
    def meets_target(self) -> bool | None:
        """Whether the run meets its target, or None if there is none or that is not known yet."""
        outcome = Outcome(self.run.point, self.cost)
        if self.target is None or math.isnan(self.target.reached_by(self.view, outcome)):
            return None
        return bool(self.target.is_met_by(self.view, outcome))

    def payers(self, column: str) -> list[who_pays.Payer]:
        return who_pays.payers(self.view, self.run, column, self.predicted_cost)

    def observed_payers(self, column: str) -> Task[list[who_pays.Payer]] | None:
        """Give a task that splits the headline's cost among consumers, if that is an observed loss."""
        unit = self.headline_cost
        return who_pays.observed_task(self.view, column, unit) if unit.check and unit.is_no_gain else None

    def as_dict(self) -> dict[str, Any]:
        """Give the summary for JSON. What is not known is None."""
        view, unit, changes = self.view, self.headline_cost, [step.changes for step in self.steps]
        return {
            "method": self.run.method,
            "alpha": self.run.point.tradeoff,
            **asdict(self.figures),
            "top_k": asdict(self.top_k),
            "unit": _OBSERVED_KEYS[unit.measure] if unit.check else unit.measure,
            "cost": _as_dict(view, self.cost),
            "against_today": _as_dict(view, reduce(Changes.then, changes)) if view.today() else None,
            "steps": {step.name: _as_dict(view, step.changes) for step in self.steps},
            "least_possible_cost": None if self.run.bound is None else self.run.bound - 1,
            "rules": [{"rule": each.sentence, "holds": each.holds, "share": each.share} for each in self.rules],
            "who_pays": {
                label: [
                    {"name": name, "consumers": size, "change": change} for name, size, change, _ in self.payers(column)
                ]
                for column, label in who_pays.columns(view).items()
            },
            "target": self.target
            and {"measure": self.target.measure, "minimum": self.target.minimum, "met": self.meets_target},
            "test_size": experiment.size(view, self.run, self.cost),
            "cautions": [{"code": each.code, "text": str(each)} for each in self.cautions],
            "notes": [{"code": each.code, "text": for_page(each)} for each in self.notes],
        }


def summarise(
    view: View, run: Run | None = None, observed: Check | None = None, target: Target | None = None
) -> Summary:
    """Summarise a run, by default the view's own. `observed` is its reality check, and `target` what it was set by."""
    run = run or view.run()
    changes = cost.of_fairness(view, run, observed)
    cautions, notes = caveats.caveats(view, run, changes, target)
    return Summary(
        view,
        run,
        Figures.of(view, run),
        Figures.of(view, view.top_k()),
        cost.steps(view, changes),
        rules.results(view.dataset, run.lists, run.report),
        cautions,
        notes,
        target,
    )


def _as_dict(view: View, changes: Changes) -> dict[str, Any]:
    def observed(name: str, check: Check | None) -> dict[str, Any]:
        if check is None or not check.is_known:
            return {name: None, f"{name}_interval": None}
        return {name: check.kept - 1, f"{name}_interval": [check.low - 1, check.high - 1]}

    revenue = changes.amount(view, "revenue")
    return {
        "relevance": changes.relevance,
        "top_relevance": changes.top_relevance,
        "clicks": changes.clicks,
        "revenue": revenue and revenue.change,
        **observed("held_out", changes.observed),
        **observed("held_out_revenue", changes.observed and changes.observed.revenue),
    }
