"""What the tradeoff chart shows across and up, where the budget lies, and how much of the curve is in view."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import verfair_core as vf

from ..analysis import gain
from ..analysis.targets import GOALS, Target
from ..analysis.units import RELEVANCE, TOP, Unit
from ..analysis.view import View
from ..analysis.wording import names
from ..base.text import capitalised, shortened

Value = Callable[[vf.Point], float]
_SCALES = (0.005, 0.01, 0.02, 0.03, 0.05, 0.1, 0.15, 0.25, 0.5, 1)  # a few, so that the axes seldom move
_ROOM = 1.4  # beyond the budget and the present cost


@dataclass(frozen=True)
class Measure:
    """What the vertical axis shows: a change against Top-k."""

    title: str
    name: str
    of: Value
    unit: Unit | None = None
    is_bounded: bool = False  # whether the ceiling is a bound on it


def measure_of(view: View, unit: Unit) -> Measure:
    word = unit.word(view)
    title = f"Change in {word}"
    if unit is TOP:
        title = f"Relevance, {names.top_places(view.cutoff).removeprefix('the ')}"
    is_bounded = unit is RELEVANCE and view.settings.eta == 1
    return Measure(shortened(title, 32), capitalised(word), lambda point: unit.change_at(view, point), unit, is_bounded)


WEIGHTED = Measure("Relevance, by attention", "Relevance", lambda point: point.weighted_ndcg - 1, is_bounded=True)


@dataclass(frozen=True)
class XAxis:
    """What the horizontal axis shows. Further right is always fairer."""

    name: str
    title: str
    of: Value
    form: str = ".1~%"
    falls: bool = False


def gain_axis(view: View) -> XAxis:
    """Give the horizontal axis of the headline's gain."""
    return next(iter(axes_for(view).values()))


def axes_for(view: View) -> dict[str, XAxis]:
    """Give the horizontal axes on offer, by their names in a link. The first is the headline's gain."""
    items, tenth, own = view.dataset.nouns.items, f"Top tenth of {view.owners}", gain.gain_for(view)
    axes = {own.key: XAxis(own.label, own.title, own.of, falls=own.should_fall)}
    if view.segment is None:
        axes |= {"fairness": FAIRNESS}
    return axes | {
        "concentration": XAxis(
            "Concentration", f"{tenth}: share of exposure", lambda point: point.concentration, falls=True
        ),
        "coverage": XAxis("Coverage", f"Share of {items} ever shown", lambda point: point.coverage),
    }


FAIRNESS = XAxis(gain.FAIRNESS.label, gain.FAIRNESS.title, gain.FAIRNESS.of, ".4~f")


class Limit(NamedTuple):
    """A budget or a goal as a line, which is upright if it has an `x`. `y` is the cost there."""

    label: str
    y: float
    x: float | None = None


def limit_for(view: View, target: Target, curve: Sequence[vf.Point], across: XAxis, measure: Measure) -> Limit | None:
    """Place a target on the chart. In a unit that is on neither axis, it stands where the curve reaches it."""
    unit, value = target.unit(view), round(100 * target.minimum, 4)
    if target.measure in GOALS:
        label = f"Goal {target.minimum:g}" if target.measure == "fairness" else f"Goal {value:g}%"
        name = "fairness" if target.measure == "fairness" else "segment_share"
        lacking = [target.minimum - getattr(point, name) for point in curve]
    elif unit is None or unit.is_replayed:
        return None
    elif unit is measure.unit:
        return Limit(f"Budget {round(100 - value, 4):g}%", target.minimum - 1)
    else:
        label = f"Budget {round(100 - value, 4):g}% of {unit.word(view)}"
        lacking = [unit.change_at(view, point) + 1 - target.minimum for point in curve]
    x, y = (where_zero(lacking, list(map(each, curve))) for each in (across.of, measure.of))
    return None if x is None or y is None else Limit(label, y, x)


def where_zero(levels: Sequence[float], values: Sequence[float]) -> float | None:
    """Give the value at which the levels first fall below 0, between two points if need be."""
    for (level, value), (next_level, next_value) in pairwise(zip(levels, values, strict=True)):
        if level >= 0 > next_level:
            return value + (next_value - value) * level / (level - next_level)
    return None


def scale_for(*costs: float) -> float:
    """Give the largest loss to have in view, so that these changes are neither lost nor at the edge."""
    return next((scale for scale in _SCALES if scale >= -_ROOM * min(costs)), _SCALES[-1])


def padded(lowest: float, highest: float) -> list[float]:
    width = max(highest - lowest, 0.0005)
    return [highest - 1.06 * width, highest + 0.06 * width]
