"""Finding the alpha that meets a target. A budget is a floor on the share of Top-k's figure that is kept."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import verfair_core as vf
from verfair_core.metrics import TOLERANCE
from verfair_core.request import Progress, part_of

from ..base.background import Task
from ..base.errors import InputError
from ..base.messages import Flag
from ..base.store import RESULTS
from ..data.split import can_be_checked
from . import cost
from .cost import Changes
from .uncertainty import reality
from .view import View

GOALS = ("fairness", "segment")  # the other measures are budgets
MEASURES = (*GOALS, "relevance", "top", "clicks", "revenue", "hits")
_SAME_FAIRNESS = 0.001


class Outcome(NamedTuple):
    """What one alpha gives."""

    point: vf.Point
    changes: Changes


@dataclass(frozen=True)
class Target:
    """A floor on one measure: a goal, or "relevance", "top" (its top ranks), "clicks", "revenue" or "hits"."""

    minimum: float
    measure: str = "relevance"
    alpha: float | None = field(default=None, compare=False)  # the one that was found for it

    def __str__(self) -> str:
        return f"{self.measure}:{self.minimum:.10g}" + ("" if self.alpha is None else f":{self.alpha:g}")

    @classmethod
    def parse(cls, written: str) -> "Target":
        """Read a target as a link writes it, such as "revenue:0.98" or, with its alpha, "revenue:0.98:0.4"."""
        measure, *parts = written.split(":")
        numbers = [float(each) for each in parts]
        if measure not in MEASURES or len(numbers) not in (1, 2) or not all(0 <= each <= 1 for each in numbers):
            raise ValueError(f"{written!r} is not a target.")
        return cls(numbers[0], measure, *numbers[1:])

    def is_observed(self, view: View) -> bool:
        return self.measure == "hits" or (self.measure == "revenue" and not view.dataset.has_chances)

    def reached_by(self, view: View, outcome: Outcome) -> float:
        """Give the outcome's value of the measure, or NaN if that is not known."""
        if self.measure in GOALS:
            return outcome.point.fairness if self.measure == "fairness" else outcome.point.segment_share
        amount = outcome.changes.amount(view, self.measure)
        change = outcome.changes.top_relevance if self.measure == "top" else amount and amount.change
        return math.nan if change is None else 1 + change

    def is_met_by(self, view: View, outcome: Outcome) -> bool:
        return self.reached_by(view, outcome) >= self.minimum - TOLERANCE


class TargetResult(NamedTuple):
    """The outcome that best meets a target, or the one that comes closest."""

    outcome: Outcome
    reached: bool

    @property
    def alpha(self) -> float:
        return self.outcome.point.tradeoff


def stored(query: Mapping[str, str]) -> Target | None:
    """Give the target among a project's settings, if there is one."""
    try:
        return Target.parse(query.get("target", ""))
    except ValueError:
        return None


def measures_for(view: View) -> list[str]:
    """List the measures that this data supports, with the most telling first."""
    is_checked, has_chances = can_be_checked(view.dataset), view.dataset.has_chances
    offered = {
        "segment": view.segment is not None,
        "revenue": view.prices is not None and (has_chances or is_checked),
        "clicks": has_chances,
        "relevance": True,
        "top": view.settings.cutoff < view.settings.k,
        "hits": is_checked,
        "fairness": view.segment is None,
    }
    return [measure for measure, is_offered in offered.items() if is_offered]


def target_task(view: View, target: Target) -> Task[TargetResult]:
    name = ("target", view.settings.method, target, view.settings.cutoff, view.sides)
    return view.task("the search for alpha", name, lambda progress: _search(view, target, progress), 4_000)


def _search(view: View, target: Target, progress: Progress) -> TargetResult:
    _check(view, target)
    alphas = vf.tradeoff_grid(view.problem, view.settings.method)
    if view.is_slow:
        return _bisect(view, target, alphas, progress)
    if target.is_observed(view):
        return _last_before_a_miss(view, target, alphas, progress)
    outcomes = [_outcome(view, alpha, part_of(progress, done, len(alphas))) for done, alpha in enumerate(alphas)]
    _check_known(view, target, outcomes[0])
    meeting = [each for each in outcomes if target.is_met_by(view, each)]
    if not meeting:
        return TargetResult(max(outcomes, key=lambda each: (target.reached_by(view, each), each.point.ndcg())), False)
    return TargetResult(
        max(meeting, key=lambda each: each.point.ndcg() if target.measure in GOALS else each.point.fairness), True
    )


def _last_before_a_miss(view: View, target: Target, alphas: list[float], progress: Progress) -> TargetResult:
    """Stop where the observed figure first falls short. Any later alpha that passes would be luck."""
    best = None
    for done, alpha in enumerate(alphas):
        outcome = _measured(view, target, alpha, part_of(progress, done, len(alphas)))
        if not target.is_met_by(view, outcome):
            return TargetResult(best or outcome, best is not None)
        best = outcome
    return TargetResult(outcome, True)


def _bisect(view: View, target: Target, alphas: list[float], progress: Progress) -> TargetResult:
    """Find the edge of the alphas that meet the target in a few runs, of which the answer is one."""
    alphas = alphas[::-1] if target.measure in GOALS else alphas  # so that the easiest comes first
    steps, best = len(alphas).bit_length() + 1, _measured(view, target, alphas[0], lambda done: progress(0))
    if not target.is_met_by(view, best):
        return TargetResult(best, False)
    met, missed = 0, len(alphas)
    for done in range(1, steps):
        if (middle := (met + missed) // 2) == met:
            break
        outcome = _measured(view, target, alphas[middle], part_of(progress, done, steps))
        # Once a rule crowds the quotas out, a higher alpha is less fair, and a budget should not buy that.
        gained = getattr(outcome.point, view.goal_metric) - getattr(best.point, view.goal_metric)
        if target.is_met_by(view, outcome) and (target.measure in GOALS or gained > -_SAME_FAIRNESS):
            met, best = middle, outcome
        else:
            missed = middle
    return TargetResult(best, True)


def _measured(view: View, target: Target, alpha: float, progress: Progress) -> Outcome:
    """Run one alpha, with its reality check if the target is an observed one."""
    outcome = _outcome(view, alpha, part_of(progress, 0, 2))
    if target.is_observed(view):
        (check,) = reality.checks_task(view, [alpha]).run_now(part_of(progress, 1, 2)).checks
        outcome = Outcome(outcome.point, replace(outcome.changes, observed=check))
    _check_known(view, target, outcome)
    return outcome


def _check_known(view: View, target: Target, outcome: Outcome) -> None:
    if not math.isnan(target.reached_by(view, outcome)):
        return
    if (check := outcome.changes.observed) and check.is_saturated:
        raise InputError(check.why_unknown, " Or choose alpha by relevance.", Flag("--max-loss"))
    if target.is_observed(view):
        raise InputError(
            "There are too few held-out hits to choose alpha by. Choose it by relevance.",
            Flag("--max-loss"),
            code="too-few-hits",
        )
    word = view.prices.word if view.prices else "revenue"
    raise InputError(f"Top-k's total {word} is not above 0, so no share of it can be a budget.", code="no-revenue")


def _outcome(view: View, alpha: float, progress: Progress) -> Outcome:
    key = view.key(("outcomes", view.settings.method, view.settings.cutoff, view.sides))
    known = RESULTS.fetch(key, dict, lambda known: 150 * (900 + 32 * view.settings.k))
    if alpha not in known:
        run = view.run_task(view.settings.method, alpha).run_now(progress)
        known[alpha] = Outcome(run.point, cost.of_fairness(view, run))
    return known[alpha]


def _check(view: View, target: Target) -> None:
    if target.measure == "segment" and view.segment is None:
        raise InputError(
            "A share for the segment needs a segment. Say who gets quotas.", Flag("--only"), code="no-segment"
        )
    if target.measure == "segment" and view.segment is not None and view.segment.all():
        raise InputError(
            f"Every {view.owner} counts as part of the segment, so it gets all exposure at any alpha. Give quotas to "
            f"each {view.dataset.nouns.item},",
            Flag("--level item"),
            " or choose other groups.",
            Flag("--group-column"),
            code="segment-of-all",
        )
    if target.measure == "revenue" and view.prices is None:
        raise InputError(
            "A revenue budget needs prices. Add an items file with a column called price,",
            Flag("--items"),
            " or name their column.",
            Flag("--worth-column"),
            code="no-prices",
        )
    if target.measure == "revenue" and "revenue" not in measures_for(view):
        raise InputError(
            "Revenue cannot be predicted, since these scores are not chances. If they are logits, say so,",
            Flag("--scale logit"),
            " or add what consumers did later.",
            Flag("--outcomes FILE"),
            code="no-revenue",
        )
