"""The cost against the gain."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import plotly.graph_objects as go

import verfair_core as vf

from ..analysis.methods import TOP_K
from ..analysis.run import TODAY, method_label, method_name
from ..base import text
from .style import FAINT, LEGEND_ABOVE, NEUTRAL, RED, Trace, axis, figure, line, marker, style_of
from .tradeoff_axes import FAIRNESS, Limit, Measure, XAxis, padded, scale_for, where_zero

_UNREACHABLE = "No method can reach"
_NEAR = 0.15  # room for rivals beyond the chosen method's curve, as a share of its extent


@dataclass(frozen=True)
class ChartData:
    """What is drawn, on whichever measure."""

    curves: Mapping[str, Sequence[vf.Point]]
    current: vf.Point | None = None
    pins: Mapping[str, vf.Point] = field(default_factory=dict)
    ceiling: vf.Ceiling | None = None
    across: XAxis = FAIRNESS
    offered: tuple[str, vf.Point] | None = None  # the method on offer, and its run
    limit: Limit | None = None
    is_zoomed: bool = False  # to the part of the curve that the decision is about

    @property
    def own(self) -> str:
        """The chosen method, which comes first."""
        return next(iter(self.curves), "")

    @property
    def marked(self) -> list[vf.Point]:
        """The points that must be in view. Rivals do not count, so that the axes stay put."""
        points = [point for name in (TOP_K, TODAY) for point in self.curves.get(name, ())]
        return [*points, *self.pins.values(), *filter(None, [self.current])]


def tradeoff_figures(chart: ChartData, measures: Sequence[Measure], *, height: int = 325) -> list[go.Figure]:
    """Make a figure per measure, to be read side by side."""
    return [tradeoff_figure(chart, measures, each, height=height) for each in measures]


def tradeoff_figure(chart: ChartData, measures: Sequence[Measure], shown: Measure, *, height: int) -> go.Figure:
    """Make the figure of one measure, on scales that suit all the `measures`. The last is that of the whole list."""
    curve, across, limit = list(chart.curves.get(chart.own, ())), chart.across, chart.limit
    points, xs = [*curve, *chart.marked], [limit.x] if limit and limit.x is not None else []

    def costs(some: Sequence[vf.Point]) -> list[float]:
        return [0.0, *(measure.of(point) for measure in measures for point in some), *([limit.y] if limit else [])]

    lowest = (1 + _NEAR) * min(costs(points))
    if chart.is_zoomed and (scale := scale_for(*costs(chart.marked))) < -lowest:
        room = [measures[-1].of(point) + scale for point in curve]
        xs += filter(None, [where_zero(room, list(map(across.of, curve)))])
        lowest, points = -scale, [*(point for point, left in zip(curve, room, strict=True) if left >= 0), *chart.marked]
    xs = [*xs, *map(across.of, points)] or [1.0]
    highest = min(max(xs) + _NEAR * (max(xs) - min(xs)), 1) if across == FAIRNESS else max(xs)
    x_range = padded(min(xs), highest)[:: -1 if across.falls else 1]
    return _figure(chart, shown, x_range, padded(lowest, max(costs(points))), height)


def _figure(chart: ChartData, measure: Measure, x_range: list[float], y_range: list[float], height: int) -> go.Figure:
    across, own = chart.across, chart.own
    # The chosen method comes last, so that it lies on top.
    methods, beyond = sorted(chart.curves, key=lambda method: method == own), _beyond(chart, measure, x_range, y_range)
    traces = [
        _curve(method, chart.curves[method], across, measure, method == own)
        # A line to a point far outside would pass through values that the method cannot give.
        | ({"mode": "markers", "name": beyond[method]} if method in beyond else {})
        for method in methods
    ]
    traces += (
        [_between(own, chart.curves[own], across, measure)] if chart.current and len(chart.curves[own]) > 1 else []
    )
    if chart.offered:
        side = _clear_side(chart, chart.offered[1], "right")
        traces.append(_offered(*chart.offered, across, measure) | {"textposition": f"top {side}"})
    traces += [_pins(chart.pins, across, measure)] if chart.pins else []
    if chart.current:
        # The curve falls to the right, so these two corners are off it.
        corner = "bottom left" if _clear_side(chart, chart.current, "left") == "left" else "top right"
        traces.append(_current(own, chart.current, across, measure) | {"textposition": corner})
    if chart.ceiling and measure.is_bounded and across == FAIRNESS:
        traces.insert(0, _unreachable(chart.ceiling, x_range[0], y_range[1]))
    shapes, labels = _limit(chart.limit) if chart.limit else ([], [])
    return figure(
        traces,
        height=height,
        xaxis=axis(text.chart(across.title), range=x_range, showgrid=True, automargin=False, tickformat=across.form),
        yaxis=axis(text.chart(measure.title), range=y_range, automargin=False, tickformat=".1~%"),
        # Measuring the axes would make Plotly draw everything twice, on every move of a slider.
        margin={"l": 66, "r": 10, "t": 50 if len(traces) > 4 else 26, "b": 48},
        showlegend=True,
        legend=LEGEND_ABOVE,
        shapes=shapes,
        annotations=[*_pin_labels(chart, measure, x_range, y_range), *labels, *_ceiling_label(traces)],
    )


def _clear_side(chart: ChartData, point: vf.Point, usual: str) -> str:
    """Give the side of a point on which its label does not cross an upright line."""
    if chart.limit is None or chart.limit.x is None:
        return usual
    return "right" if (chart.across.of(point) > chart.limit.x) != chart.across.falls else "left"


def _limit(limit: Limit) -> tuple[list[Trace], list[Trace]]:
    """Give the line of a budget or a goal, and its label."""
    ends: Trace = {"xref": "paper", "x0": 0, "x1": 1, "y0": limit.y, "y1": limit.y}
    place: Trace = {"xref": "paper", "x": 0, "y": limit.y, "xanchor": "left", "yanchor": "top"}
    if limit.x is not None:
        ends = {"yref": "paper", "y0": 0, "y1": 1, "x0": limit.x, "x1": limit.x}
        place = {"yref": "paper", "y": 0, "x": limit.x, "xanchor": "left", "yanchor": "bottom"}
    shape = {"type": "line", "line": {"color": RED, "dash": "dash", "width": 1.5}, **ends}
    return [shape], [{"text": text.chart(limit.label), "showarrow": False, **place}]


def _ceiling_label(traces: Sequence[Trace]) -> list[dict[str, Any]]:
    place = {"xref": "paper", "yref": "paper", "x": 0.95, "y": 0.96, "xanchor": "right", "yanchor": "top"}
    is_drawn = any(trace["name"] == _UNREACHABLE for trace in traces)
    return [{"text": _UNREACHABLE, "showarrow": False, "font": {"size": 11}, **place}] if is_drawn else []


def _beyond(chart: ChartData, measure: Measure, x_range: list[float], y_range: list[float]) -> dict[str, str]:
    """Give a label, with the way to look and the cost there, for each method whose points lie outside the chart."""
    labels = {}
    for method, curve in chart.curves.items():
        points = curve[1:] or curve  # every curve starts at Top-k
        places = [
            ((chart.across.of(point) - x_range[0]) / (x_range[1] - x_range[0]), measure.of(point)) for point in points
        ]
        if places and not any(0 <= x <= 1 and y >= y_range[0] for x, y in places):
            x, y = places[0]
            labels[method] = f"{method_name(method)} {'↓' if y < y_range[0] else '←' if x < 0 else '→'}{abs(y):.0%}"
    return labels


def _hover(across: XAxis, measure: Measure, first_line: str) -> str:
    x, y = (text.chart(name).replace("%", "&#37;") for name in (across.name, measure.name))
    return f"{first_line}<br>{x} %{{x:{across.form}}}<br>{y} %{{y:+.1%}}<extra></extra>"


def _curve(method: str, points: Sequence[vf.Point], across: XAxis, measure: Measure, ours: bool) -> Trace:
    is_curve = method != TODAY and vf.METHODS[method].tradeoff is not None
    setting = " at alpha %{customdata[1]:.2f}" if ours else (" at %{customdata[1]}" if is_curve else "")
    return {
        "type": "scatter",
        "name": method_name(method),
        "legendrank": [*vf.METHODS, TODAY].index(method),
        "x": list(map(across.of, points)) or [None],  # so that the legend is whole before the curve comes
        "y": list(map(measure.of, points)) or [None],
        "customdata": [[ours, point.tradeoff] for point in points],
        "mode": "lines+markers" if is_curve else "markers",
        "line": line(method, 3.5 if ours else 1.8),
        "marker": marker(method, 7 if is_curve else 12),
        "unselected": {"marker": {"opacity": 1}},
        "hovertemplate": _hover(across, measure, method_label(method) + setting),
    }


def _between(method: str, points: Sequence[vf.Point], across: XAxis, measure: Measure) -> Trace:
    """Make unseen points for the alphas between the curve's own, so that any part of it can be read and clicked."""
    known = [point.tradeoff for point in points]
    alphas = [alpha for step in range(101) if known[0] < (alpha := step / 100) < known[-1] and alpha not in known]
    x, y = (np.interp(alphas, known, list(map(value, points))).round(4).tolist() for value in (across.of, measure.of))
    return {
        "type": "scatter",
        "name": "Between",
        "showlegend": False,
        "x": x,
        "y": y,
        "customdata": [[True, alpha] for alpha in alphas],
        "mode": "markers",
        # Where markers overlap Plotly picks the smaller, so these are larger than the measured points.
        "marker": {"opacity": 0, "size": 8, "color": style_of(method).colour},
        "unselected": {"marker": {"opacity": 0}},
        "hovertemplate": _hover(across, measure, "At alpha %{customdata[1]:.2f}, about"),
    }


def _offered(method: str, point: vf.Point, across: XAxis, measure: Measure) -> Trace:
    return {
        "type": "scatter",
        "name": f"On offer: {method_name(method)}",
        "showlegend": False,
        "text": [method_name(method)],
        "cliponaxis": False,
        "x": [across.of(point)],
        "y": [measure.of(point)],
        "mode": "markers+text",
        "marker": marker(method, 13),
        "hovertemplate": _hover(across, measure, f"On offer: {method_name(method)}"),
    }


def _current(method: str, point: vf.Point, across: XAxis, measure: Measure) -> Trace:
    return {
        "type": "scatter",
        "name": f"Now: alpha {point.tradeoff:.2f}",
        "showlegend": False,
        "text": ["Now"],
        "cliponaxis": False,
        "x": [across.of(point)],
        "y": [measure.of(point)],
        "mode": "markers+text",
        "marker": {"size": 20, "symbol": "circle-open-dot", "color": style_of(method).colour, "line": {"width": 3}},
        "hovertemplate": _hover(across, measure, f"Now: alpha {point.tradeoff:.2f}"),
    }


def _pins(pins: Mapping[str, vf.Point], across: XAxis, measure: Measure) -> Trace:
    return {
        "type": "scatter",
        "name": "Pinned",
        "x": list(map(across.of, pins.values())),
        "y": list(map(measure.of, pins.values())),
        "text": [text.chart(name) for name in pins],
        "mode": "markers",
        "marker": {"size": 15, "symbol": "square-open", "color": NEUTRAL, "line": {"width": 3}},
        "hovertemplate": _hover(across, measure, "%{text}"),
    }


def _pin_labels(chart: ChartData, measure: Measure, x_range: list[float], y_range: list[float]) -> list[dict[str, Any]]:
    """Hang each pin's label below its mark, on a row of its own so that pins may lie close together."""
    labels, row = [], y_range[1]
    step = 0.075 * (y_range[1] - y_range[0])
    for name, point in sorted(chart.pins.items(), key=lambda pin: -measure.of(pin[1])):
        row = max(min(row, measure.of(point) - step / 2) - step, y_range[0] + step / 2)
        x = chart.across.of(point)
        side = "right" if (x - x_range[0]) / (x_range[1] - x_range[0]) > 0.3 else "left"
        mark = {"x": x, "y": measure.of(point), "arrowcolor": NEUTRAL, "arrowwidth": 1, "standoff": 8}
        labels.append({"text": text.chart(name), "ax": 0, "ay": row, "ayref": "y", "xanchor": side, **mark})
    return labels


def _unreachable(ceiling: vf.Ceiling, left: float, top: float) -> Trace:
    # Denser towards fairness 1, where the ceiling bends most.
    fairness = 1 - (1 - max(left, 0)) * np.linspace(1, 0, 80) ** 2
    return {
        "type": "scatter",
        "name": _UNREACHABLE,
        "showlegend": False,
        "x": [*fairness.tolist(), 1, float(fairness[0])],
        "y": [*(np.asarray(ceiling.at(fairness)) - 1).tolist(), top, top],
        "mode": "lines",
        "fill": "toself",
        "fillcolor": FAINT,
        "line": {"width": 0},
        "hoverinfo": "skip",
    }
