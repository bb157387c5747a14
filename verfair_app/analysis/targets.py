"""Finding the alpha that meets a target."""

import math
from dataclasses import dataclass
from typing import Any

import verfair_core as vf
from verfair_core.request import Progress

from ..base.background import Task
from ..base.text import change, percent
from .uncertainty import reality
from .view import View
from .wording import sentences


@dataclass(frozen=True)
class Target:
    """A floor on one measure. Those on relevance and hits are shares of the baseline's."""

    minimum: float
    on_fairness: bool = False
    cutoff: int | None = None  # of relevance; None is the whole list
    on_segment: bool = False
    on_hits: bool = False

    def __str__(self) -> str:
        if self.on_fairness:
            return f"fairness of at least {self.minimum:g}"
        if self.on_segment:
            return f"at least {100 * self.minimum:g}% of exposure for the segment"
        what = (
            "held-out hits" if self.on_hits else f"relevance in the top {self.cutoff}" if self.cutoff else "relevance"
        )
        return f"a loss of at most {round(100 * (1 - self.minimum), 4):g}% in {what}"

    def reached_by(self, view: View, point: vf.Point, check: reality.Check | None = None) -> float:
        if self.on_hits:
            return check.kept if check else math.nan
        if self.on_fairness or self.on_segment:
            return point.fairness if self.on_fairness else point.segment_share
        return point.ndcg(self.cutoff) / (view.baseline().point.ndcg(self.cutoff) or 1)


@dataclass(frozen=True)
class TargetResult:
    """The run that best meets a target, or the one that comes closest."""

    point: vf.Point
    reached: bool
    check: reality.Check | None = None


def target_task(view: View, target: Target) -> Task[TargetResult]:
    name = ("target", view.settings.method, target, view.sides)
    search = _by_hits if target.on_hits else _by_prediction
    return view.task("every alpha from 0 to 1", name, lambda progress: search(view, target, progress), 4_000)


def _by_prediction(view: View, target: Target, progress: Progress) -> TargetResult:
    method, known = view.settings.method, view.known(view.settings.method)
    floor: dict[str, Any] = {"min_ndcg": target.minimum * view.baseline().point.ndcg(target.cutoff)}
    if target.on_fairness or target.on_segment:
        floor = {"min_fairness" if target.on_fairness else "min_segment_share": target.minimum}
    try:
        options = view.settings.options
        alpha = vf.find_tradeoff(
            view.problem, method, cutoff=target.cutoff, known=known, progress=progress, **floor, **options
        )
    except vf.UnreachableTarget as error:
        return TargetResult(error.closest, reached=False)
    return TargetResult(known[alpha], reached=True)


def _by_hits(view: View, target: Target, progress: Progress) -> TargetResult:
    """Find the last alpha before the observed figure first falls short. Any later one that passes is luck."""
    method = view.settings.method
    alphas = vf.tradeoff_grid(view.problem, method)
    checks = reality.checks_task(view, alphas).run_now(progress).checks
    if not checks[0].is_known:
        raise ValueError("There are too few held-out hits to choose alpha by. Choose it by relevance.")
    passed = next((index for index, check in enumerate(checks) if check.kept < target.minimum), len(checks))
    best = max(passed - 1, 0)
    (point,) = vf.sweep(view.problem, method, [alphas[best]], known=view.known(method), **view.settings.options)
    return TargetResult(point, passed > 0, checks[best])


def target_sentence(view: View, target: Target, found: TargetResult) -> str:
    point, baseline = found.point, view.baseline()
    cost = sentences.cost(point, target.cutoff or view.settings.cutoff, baseline.point)
    if found.check:
        cost += f" Held-out hits change by {change(found.check.kept, 1)} ({found.check.interval})."
    if not found.reached:
        most = target.reached_by(view, point, found.check)
        most_written = f"{math.floor(1e4 * most) / 1e4:.4f}" if target.on_fairness else percent(most, 1)
        return (
            f"No alpha gives {target}. The most within reach is {most_written}, at alpha {point.tradeoff:.2f}. {cost}"
        )
    best = "most relevant" if target.on_fairness or target.on_segment else "fairest"
    gain = f"Fairness is {point.fairness:.3f}, against {baseline.point.fairness:.3f}"
    if view.segment is not None:
        gain = f"The segment gets {percent(point.segment_share, 1)}, against {percent(baseline.point.segment_share, 1)}"
    return f"Alpha {point.tradeoff:.2f} is the {best} setting with {target}. {gain} under {baseline.name}. {cost}"
