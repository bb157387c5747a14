"""The assessment of a run: every headline figure and caution. Pages, pins, the report and the command print from it."""

from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

import verfair_core as vf
from verfair_core.request import Progress, no_progress

from ..base.background import Task, is_busy
from ..base.messages import Message, for_page
from ..data.applied_rules import AppliedRule, RuleResult
from ..data.split import NOTHING_TO_HOLD_OUT
from . import cost, money, quotas, units, who_pays
from .gain import Gain, gain_for
from .launch import experiment
from .run import Run
from .targets import Outcome, Target
from .uncertainty import reality
from .uncertainty.reality import Replay, Status
from .units import Amount, Changes, Unit
from .view import View
from .wording import caveats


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
    target: Target | None
    figures: Figures
    top_k: Figures
    unit: Unit  # of the headline, and of the pins and offers beside it
    steps: dict[str, Changes]
    total: Changes  # against Top-k with no exclusion or limit
    replay: Replay
    rules: dict[AppliedRule, RuleResult]
    cautions: list[Message]  # the user should act on these
    notes: list[Message]  # these only say what was assumed

    @property
    def cost(self) -> Changes:
        """The cost of fairness."""
        return self.steps["fairness"]

    @property
    def predicted(self) -> Amount:
        """That cost in the best unit that the model predicts."""
        return units.predicted(self.cost)[0]

    @property
    def replayed(self) -> Amount | None:
        """That cost in the replay: in the headline's measure if it has that, and else in hits."""
        alike = (each for each in units.replayed(self.cost) if each.unit.measure == self.unit.measure)
        return next(alike, self.cost.get(units.HITS))

    @cached_property
    def gain(self) -> Gain:
        return gain_for(self.view)

    @cached_property
    def monthly(self) -> money.Money | None:
        """The total in money, if the monthly revenue is known."""
        return money.of(self.view, self.run)

    @property
    def chart_units(self) -> list[Unit]:
        """The unit of the top ranks, if the lists have a top, and then the model's for the whole list."""
        return [*([units.TOP] if self.view.cutoff < self.view.settings.k else []), self.predicted.unit]

    @cached_property
    def point(self) -> vf.Point:
        """The run's place on a chart."""
        return placed_by(self.view, self.run, self.cost)

    @cached_property
    def top_k_point(self) -> vf.Point:
        return placed_by(
            self.view, self.view.top_k(), {unit: each._replace(change=0) for unit, each in self.cost.items()}
        )

    @property
    def segment_values(self) -> dict[str, float]:
        """The share of all exposure that each of the segment's values gets, if a column makes the segment."""
        view, chosen = self.view, self.view.applied.selection
        if chosen is None or view.segment is None:
            return {}
        return chosen.shares(
            self.run.report.item_exposure, view.segment[view.problem.owners(view.settings.level).of_item]
        )

    @property
    def meets_target(self) -> bool | None:
        """Whether the run meets its target, or None if there is none or the data cannot tell."""
        return self.target.is_met_by(self.view, Outcome(self.run.point, self.cost)) if self.target else None

    def payers(self, column: str) -> list[who_pays.Payer]:
        return who_pays.payers(self.view, self.run, column, self.predicted.unit)

    def as_dict(self) -> dict[str, Any]:
        """Give the summary for JSON. What is not known is None."""
        view, resorting = self.view, self.steps.get("re-sorting")
        return {
            "method": self.run.method,
            "alpha": self.run.point.tradeoff,
            **asdict(self.figures),
            "top_k": asdict(self.top_k),
            "segment_values": self.segment_values,
            "visits": view.policy.visits,
            "unit": self.unit.key,
            "cost": _as_dict(self.cost),
            "total": _as_dict(self.total),
            "money": self.monthly and self.monthly._asdict(),
            "against_today": None if resorting is None else _as_dict(cost.compounded(resorting, self.total)),
            "steps": {name: _as_dict(changes) for name, changes in self.steps.items()},
            "least_possible_cost": None if self.run.bound is None else self.run.bound - 1,
            "rules": [
                {"rule": rule.sentence, "holds": result.holds, "share": result.share, "values": result.by_value}
                for rule, result in self.rules.items()
            ],
            "who_pays": {
                label: [payer._asdict() for payer in self.payers(column)]
                for column, label in who_pays.columns(view).items()
            },
            "target": self.target
            and {"measure": self.target.measure, "minimum": self.target.minimum, "met": self.meets_target},
            "test_size": experiment.size(view, self.run, self.cost),
            "cautions": [{"code": each.code, "text": str(each)} for each in self.cautions],
            "notes": [{"code": each.code, "text": for_page(each)} for each in self.notes],
        }


def assess(
    view: View,
    target: Target | None = None,
    run: Run | None = None,
    progress: Progress = no_progress,
    in_a_hurry: bool = False,
) -> Summary:
    """Assess a run, by default the view's own. `target` is what its alpha was chosen for.

    The model's cost leads, unless the target is a budget in a replayed unit. A caller `in_a_hurry` may find the replay
    pending, but never when it leads, so the headline is the same for everyone and at any time.
    """
    run, budget = run or view.run(progress), _replayed_budget(view, target)
    replay = _replay(view, run, progress, can_wait=budget is not None or not in_a_hurry)
    predicted = cost.steps(view, run)
    steps = {name: changes | replay.steps.get(name, {}) for name, changes in predicted.items()}
    total = cost.total(view, run) if view.applied.cuts else predicted["fairness"]
    changes = steps["fairness"]
    return Summary(
        view,
        run,
        target,
        Figures.of(view, run),
        Figures.of(view, view.top_k()),
        budget if budget in changes else units.predicted(changes)[0].unit,
        steps,
        total | replay.steps.get("total", {}),
        replay,
        {rule: rule.result_in(run.lists, run.report) for rule in view.applied.rules},
        caveats.cautions(view, run, changes, replay, target),
        caveats.notes(view, run, replay),
    )


def placed_by(view: View, run: Run, changes: Changes) -> vf.Point:
    """Give what `View.placed` does, from a cost that is known already."""
    return replace(
        run.point, extras=view.shares(run.report) | {unit.key: each.change for unit, each in changes.items()}
    )


def next_task(view: View, target: Target | None) -> Task | None:
    """Give the slow work that the headline still waits for, if any, so that a page can have it done elsewhere."""
    if not view.is_ready:
        return view.own_task()
    if _replayed_budget(view, target) is None or reality.is_quick(view):
        return None
    replay = reality.task(view, view.run())
    return None if replay.finished else replay


def _replayed_budget(view: View, target: Target | None) -> Unit | None:
    unit = target.unit(view) if target else None
    return unit if unit and unit.is_replayed else None


def _replay(view: View, run: Run, progress: Progress, can_wait: bool) -> Replay:
    if not view.dataset.can_be_replayed:
        return Replay(Status.IMPOSSIBLE, NOTHING_TO_HOLD_OUT)
    task = reality.task(view, run)
    if error := task.error:
        return Replay(Status.NO_FIGURE, Message(error))
    if can_wait or (reality.is_quick(view) and not is_busy()):
        return task.finish_now(progress)
    return task.result or Replay(Status.PENDING)


def _as_dict(changes: Changes) -> dict[str, Any]:
    written: dict[str, Any] = {}
    for unit in units.UNITS:
        amount = changes.get(unit)
        written[unit.key] = amount and amount.change
        if unit.is_replayed:
            written[f"{unit.key}_interval"] = amount and [amount.low, amount.high]
    # Where revenue cannot be predicted, this key has always held the replay's.
    return written if units.REVENUE in changes else written | {"revenue": written["held_out_revenue"]}
