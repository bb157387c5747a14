"""Relevance against fairness."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import plotly.graph_objects as go

import verfair_core as vf

from ..analysis import sentences
from ..analysis.view import VERFAIR_METHODS, Run, method_label
from ..base import text
from .style import FAINT, NEUTRAL, Trace, axis, figure, line, marker, style_of

_MOST_LEGEND_ROWS = 9


@dataclass(frozen=True)
class Measure:
    """What the vertical axis shows."""

    title: str
    name: str
    of: Callable[[vf.Point], float]
    is_bounded: bool = False  # whether the ceiling is a bound on it


def ndcg_measure(cutoff: int, k: int, eta: float) -> Measure:
    title = sentences.whole_list(k) if cutoff == k else sentences.top_ranks(cutoff)
    return Measure(title, f"NDCG@{cutoff}", lambda point: point.ndcg(cutoff), is_bounded=cutoff == k and eta == 1)


WEIGHTED = Measure("Whole list (attention-weighted NDCG)", "Weighted NDCG", lambda point: point.weighted_ndcg, True)


@dataclass(frozen=True)
class Scene:
    """What is drawn, on whichever measure."""

    curves: Mapping[str, Sequence[vf.Point]]
    current: Run | None = None
    pins: Mapping[str, vf.Point] = field(default_factory=dict)
    ceiling: vf.Ceiling | None = None

    def span(self, value: Callable[[vf.Point], float]) -> tuple[float, float]:
        points = [*(point for curve in self.curves.values() for point in curve), *self.pins.values()]
        values = [value(point) for point in points + ([self.current.point] if self.current else [])] or [0.0]
        return min(values), max(values)


def tradeoff_figures(
    scene: Scene, measures: Sequence[Measure], *, height: int = 345, legend: bool = True
) -> list[go.Figure]:
    """A figure per measure, on the same scales so that they can be read side by side. The first has the legend."""
    lowest = min(scene.span(measure.of)[0] for measure in measures)
    ranges = _padded(scene.span(lambda point: point.fairness)[0]), _padded(lowest)
    return [_figure(scene, measure, *ranges, height, legend and index == 0) for index, measure in enumerate(measures)]


def _padded(lowest: float) -> list[float]:
    width = max(1 - lowest, 0.002)
    return [1 - 1.06 * width, 1 + 0.06 * width]


def _figure(
    scene: Scene, measure: Measure, x_range: list[float], y_range: list[float], height: int, legend: bool
) -> go.Figure:
    # VerFair comes last, so that it lies on top.
    methods = sorted(scene.curves, key=lambda method: method in VERFAIR_METHODS)
    traces = [_curve(method, scene.curves[method], measure) for method in methods if scene.curves[method]]
    if scene.pins:
        traces.append(_pins(scene.pins, measure))
    if scene.current:
        traces.append(_current(scene.current, measure))
    # The bottom left corner is empty and has room for a short legend. A long one goes under every figure.
    crowded = len(traces) > _MOST_LEGEND_ROWS
    traces = [trace | {"showlegend": legend or crowded} for trace in traces]
    if scene.ceiling and measure.is_bounded:
        traces.insert(0, _unreachable(scene.ceiling, x_range[0], y_range[1]))
    inside: dict[str, Any] = {"legend": {"x": 0.01, "y": 0.01, "yanchor": "bottom", "bgcolor": "rgba(0,0,0,0)"}}
    return figure(
        traces,
        height=height + 130 * crowded,
        title=measure.title,
        xaxis=axis("Fairness (further right is fairer)", range=x_range, showgrid=True, automargin=False),
        yaxis=axis(f"Relevance ({measure.name})", range=y_range, automargin=False),
        # Measuring the margins would make Plotly draw everything twice, on every move of a slider.
        margin={"l": 66, "r": 10, "t": 34, "b": 52},
        showlegend=True,
        annotations=_pin_labels(scene.pins, measure, x_range, y_range),
        **({} if crowded else inside),
    )


def _hover(measure: Measure, first_line: str) -> str:
    return f"{first_line}<br>Fairness %{{x:.3f}}<br>{measure.name} %{{y:.3f}}<extra></extra>"


def _curve(method: str, points: Sequence[vf.Point], measure: Measure) -> Trace:
    ours, is_curve = method in VERFAIR_METHODS, vf.METHODS[method].tradeoff is not None
    setting = " at alpha %{customdata[1]:.2f}" if ours else " at %{customdata[1]}" * is_curve
    return {
        "type": "scatter",
        "name": method_label(method),
        "legendrank": list(vf.METHODS).index(method),
        "x": [point.fairness for point in points],
        "y": [measure.of(point) for point in points],
        "customdata": [[method, point.tradeoff] for point in points],
        "mode": "lines+markers" if is_curve else "markers",
        "line": line(method, 3.5 if ours else 1.8),
        "marker": marker(method, 7 if is_curve else 12),
        "unselected": {"marker": {"opacity": 1}},
        "hovertemplate": _hover(measure, method_label(method) + setting),
    }


def _current(run: Run, measure: Measure) -> Trace:
    return {
        "type": "scatter",
        "name": f"Now: alpha {run.point.tradeoff:.2f}",
        "legendrank": -1,
        "x": [run.point.fairness],
        "y": [measure.of(run.point)],
        "mode": "markers",
        "marker": {"size": 20, "symbol": "circle-open-dot", "color": style_of(run.method).colour, "line": {"width": 3}},
        "hovertemplate": _hover(measure, f"Now: alpha {run.point.tradeoff:.2f}"),
    }


def _pins(pins: Mapping[str, vf.Point], measure: Measure) -> Trace:
    return {
        "type": "scatter",
        "name": "Pinned",
        "x": [point.fairness for point in pins.values()],
        "y": [measure.of(point) for point in pins.values()],
        "text": [text.chart(name) for name in pins],
        "mode": "markers",
        "marker": {"size": 15, "symbol": "square-open", "color": NEUTRAL, "line": {"width": 3}},
        "hovertemplate": _hover(measure, "%{text}"),
    }


def _pin_labels(
    pins: Mapping[str, vf.Point], measure: Measure, x_range: list[float], y_range: list[float]
) -> list[dict[str, Any]]:
    """Each label hangs below its mark on a row of its own, so that pins may lie close together."""
    labels, row = [], y_range[1]
    step = 0.075 * (y_range[1] - y_range[0])
    for name, point in sorted(pins.items(), key=lambda pin: -measure.of(pin[1])):
        row = max(min(row, measure.of(point) - step / 2) - step, y_range[0] + step / 2)
        side = "right" if point.fairness > 0.7 * x_range[0] + 0.3 * x_range[1] else "left"
        mark = {"x": point.fairness, "y": measure.of(point), "arrowcolor": NEUTRAL, "arrowwidth": 1, "standoff": 8}
        labels.append({"text": text.chart(name), "ax": 0, "ay": row, "ayref": "y", "xanchor": side, **mark})
    return labels


def _unreachable(ceiling: vf.Ceiling, left: float, top: float) -> Trace:
    # Denser towards fairness 1, where the ceiling bends most.
    fairness = 1 - (1 - max(left, 0)) * np.linspace(1, 0, 80) ** 2
    return {
        "type": "scatter",
        "name": "No method can reach",
        "x": [*fairness.tolist(), 1, float(fairness[0])],
        "y": [*np.asarray(ceiling.at(fairness)).tolist(), top, top],
        "mode": "lines",
        "fill": "toself",
        "fillcolor": FAINT,
        "line": {"width": 0},
        "hoverinfo": "skip",
    }
