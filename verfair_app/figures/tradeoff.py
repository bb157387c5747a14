"""Relevance against fairness."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import plotly.graph_objects as go

import verfair_core as vf

from ..analysis.methods import TOP_K
from ..analysis.run import TODAY, Run, method_label
from ..analysis.view import View
from ..analysis.wording import headlines
from ..base import text
from .style import FAINT, NEUTRAL, Trace, axis, figure, line, marker, style_of

_UNREACHABLE = "No method can reach"
_LEGEND_WIDTH = 56  # characters in a row
_NEAR = 0.15  # room for rivals beyond the chosen method's curve, as a share of its extent


@dataclass(frozen=True)
class Measure:
    """What the vertical axis shows."""

    title: str
    name: str
    of: Callable[[vf.Point], float]
    is_bounded: bool = False  # whether the ceiling is a bound on it


def ndcg_measure(cutoff: int, k: int, eta: float) -> Measure:
    title = headlines.WHOLE_LIST if cutoff == k else headlines.top_ranks(cutoff)
    return Measure(title, "Relevance", lambda point: point.ndcg(cutoff), is_bounded=cutoff == k and eta == 1)


WEIGHTED = Measure("List relevance (weighted by attention)", "Relevance", lambda point: point.weighted_ndcg, True)


@dataclass(frozen=True)
class XAxis:
    """What the horizontal axis shows. Further right is always fairer."""

    name: str
    title: str
    field: str  # of a `Point`
    form: str = ".1~%"
    falls: bool = False

    def of(self, point: vf.Point) -> float:
        return getattr(point, self.field)


def axes_for(view: View) -> dict[str, XAxis]:
    """Give the horizontal axes on offer, by their names in a link. The first is the default."""
    items, tenth = view.dataset.nouns.items, f"Top tenth of {view.owners}"
    aim = {"fairness": FAIRNESS}
    if view.segment is not None:
        aim = {"segment": XAxis("Segment's share", "The segment's share of all exposure", "segment_share")}
    return aim | {
        "concentration": XAxis("Concentration", f"{tenth}: share of exposure", "concentration", falls=True),
        "coverage": XAxis("Coverage", f"Share of {items} ever shown", "coverage"),
    }


FAIRNESS = XAxis("Fairness", "Fairness (further right is fairer)", "fairness", ".4~f")


@dataclass(frozen=True)
class ChartData:
    """What is drawn, on whichever measure."""

    curves: Mapping[str, Sequence[vf.Point]]
    current: Run | None = None
    pins: Mapping[str, vf.Point] = field(default_factory=dict)
    ceiling: vf.Ceiling | None = None
    across: XAxis = FAIRNESS

    @property
    def own(self) -> str:
        """The chosen method, which comes first."""
        return next(iter(self.curves), "")

    def span(self, value: Callable[[vf.Point], float]) -> tuple[float, float]:
        """Give the lowest and the highest value on the chosen method's curve. Rivals do not count, so axes stay put."""
        points = [point for name in (self.own, TOP_K, TODAY) for point in self.curves.get(name, ())]
        points += self.pins.values()
        values = list(map(value, [*points, self.current.point] if self.current else points)) or [1.0]
        return min(values), max(values)


def tradeoff_figures(
    chart: ChartData, measures: Sequence[Measure], *, height: int = 325, legend: bool = True
) -> list[go.Figure]:
    """Make a figure per measure, to be read side by side. The first has the legend."""
    return [
        tradeoff_figure(chart, measures, each, height=height, legend=legend and each is measures[0])
        for each in measures
    ]


def tradeoff_figure(
    chart: ChartData, measures: Sequence[Measure], shown: Measure, *, height: int, legend: bool = True
) -> go.Figure:
    """Make the figure of one measure, on scales that suit all the `measures`."""
    low, high = chart.span(chart.across.of)
    high = min(high + _NEAR * (high - low), 1) if chart.across == FAIRNESS else high
    lowest = min(chart.span(measure.of)[0] for measure in measures)
    x_range = padded(low, high)[:: -1 if chart.across.falls else 1]
    return _figure(chart, shown, x_range, padded(lowest - _NEAR * (1 - lowest), 1), height, legend)


def padded(lowest: float, highest: float) -> list[float]:
    width = max(highest - lowest, 0.0005)
    return [highest - 1.06 * width, highest + 0.06 * width]


def _figure(
    chart: ChartData, measure: Measure, x_range: list[float], y_range: list[float], height: int, legend: bool
) -> go.Figure:
    across = chart.across
    # The chosen method comes last, so that it lies on top.
    methods = sorted(chart.curves, key=lambda method: method == chart.own)
    beyond = _beyond(chart, measure, x_range, y_range)
    labels = list(beyond.values())
    lines = [", ".join(labels[start : start + 2]) for start in range(0, len(labels), 2)]
    traces = [
        # A line to a point far outside would pass through values that the method cannot give.
        _curve(method, chart.curves[method], across, measure, method == chart.own)
        | ({"mode": "markers"} if method in beyond else {})
        for method in methods
        if chart.curves[method]
    ]
    if chart.pins:
        traces.append(_pins(chart.pins, across, measure))
    if chart.current:
        traces.append(_current(chart.current, across, measure))
    named = set(map(method_label, beyond))
    traces = [{"showlegend": legend and trace["name"] not in named} | trace for trace in traces]
    if chart.ceiling and measure.is_bounded and across == FAIRNESS:
        traces.insert(0, _unreachable(chart.ceiling, x_range[0], y_range[1]))
    # The room for the legend depends on what was asked for, and not on what has arrived.
    curves = [method for method in chart.curves if method in (TOP_K, TODAY) or vf.METHODS[method].tradeoff]
    rows = 1 + sum(len(name) + 6 for name in [*map(method_label, curves), *list(chart.pins)[:1]]) // _LEGEND_WIDTH
    return figure(
        traces,
        height=height + 20 * (rows - 1) + 16 * max(len(lines) - 1, 0),
        title=measure.title,
        xaxis=axis(across.title, range=x_range, showgrid=True, automargin=False, tickformat=across.form),
        yaxis=axis("Share of the best possible", range=y_range, automargin=False, tickformat=".1~%"),
        # Measuring the margins would make Plotly draw everything twice, on every move of a slider.
        margin={"l": 66, "r": 10, "t": 32 + 20 * rows, "b": 48 + 16 * max(len(lines), 1)},
        showlegend=True,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        annotations=[*_pin_labels(chart, measure, x_range, y_range), *_edge_note(lines), *_ceiling_label(traces)],
    )


def _ceiling_label(traces: Sequence[Trace]) -> list[dict[str, Any]]:
    place = {"xref": "paper", "yref": "paper", "x": 0.95, "y": 0.96, "xanchor": "right", "yanchor": "top"}
    is_drawn = any(trace["name"] == _UNREACHABLE for trace in traces)
    return [{"text": _UNREACHABLE, "showarrow": False, "font": {"size": 11}, **place}] if is_drawn else []


def _beyond(chart: ChartData, measure: Measure, x_range: list[float], y_range: list[float]) -> dict[str, str]:
    """A label, with the way to look and the relevance there, for each method whose points lie outside the chart."""
    labels = {}
    for method, curve in chart.curves.items():
        points = curve[1:] or curve  # every curve starts at Top-k
        places = [
            ((chart.across.of(point) - x_range[0]) / (x_range[1] - x_range[0]), measure.of(point)) for point in points
        ]
        if places and not any(0 <= x <= 1 and y >= y_range[0] for x, y in places):
            x, y = places[0]
            labels[method] = f"{method_label(method)} {'↓' if y < y_range[0] else '←' if x < 0 else '→'} {y:.0%}"
    return labels


def _edge_note(lines: Sequence[str]) -> list[dict[str, Any]]:
    """Name what is off the chart under the axis's title, where no curve can cross it."""
    place = {"xref": "paper", "yref": "paper", "x": 1, "y": 0, "xanchor": "right", "yanchor": "top", "yshift": -47}
    words = "Off the chart: " + "<br>".join(lines)
    return [{"text": words, "align": "right", "showarrow": False, "font": {"size": 11}, **place}] if lines else []


def _hover(across: XAxis, measure: Measure, first_line: str) -> str:
    return f"{first_line}<br>{across.name} %{{x:{across.form}}}<br>{measure.name} %{{y:.1%}}<extra></extra>"


def _curve(method: str, points: Sequence[vf.Point], across: XAxis, measure: Measure, ours: bool) -> Trace:
    is_curve = method != TODAY and vf.METHODS[method].tradeoff is not None
    setting = " at alpha %{customdata[1]:.2f}" if ours else (" at %{customdata[1]}" if is_curve else "")
    return {
        "type": "scatter",
        "name": method_label(method),
        "legendrank": [*vf.METHODS, TODAY].index(method),
        "x": list(map(across.of, points)),
        "y": list(map(measure.of, points)),
        "customdata": [[ours, point.tradeoff] for point in points],
        "mode": "lines+markers" if is_curve else "markers",
        "line": line(method, 3.5 if ours else 1.8),
        "marker": marker(method, 7 if is_curve else 12),
        "unselected": {"marker": {"opacity": 1}},
        "hovertemplate": _hover(across, measure, method_label(method) + setting),
    }


def _current(run: Run, across: XAxis, measure: Measure) -> Trace:
    return {
        "type": "scatter",
        "name": f"Now: alpha {run.point.tradeoff:.2f}",
        "showlegend": False,
        "text": ["Now"],
        "textposition": "bottom center",
        "cliponaxis": False,
        "x": [across.of(run.point)],
        "y": [measure.of(run.point)],
        "mode": "markers+text",
        "marker": {"size": 20, "symbol": "circle-open-dot", "color": style_of(run.method).colour, "line": {"width": 3}},
        "hovertemplate": _hover(across, measure, "Now"),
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
        "y": [*np.asarray(ceiling.at(fairness)).tolist(), top, top],
        "mode": "lines",
        "fill": "toself",
        "fillcolor": FAINT,
        "line": {"width": 0},
        "hoverinfo": "skip",
    }
