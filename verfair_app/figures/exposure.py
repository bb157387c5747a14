"""Who gets the exposure."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

import verfair_core as vf
from verfair_core.problem import Floats, Ints

from ..analysis.view import Run, View
from ..base import text
from .style import GREEN, ORANGE, RED, Trace, axis, figure, line, marker, now_at, style_of

_MOST_BARS = 40
_MOST_SVG_POINTS = 1_500
_EXPOSURE = "Exposure (1 = once at rank 1)"


def exposure_against_quota(view: View, other: Run) -> go.Figure:
    few_groups = view.settings.level == "group" and len(other.report.quota) <= _MOST_BARS
    return _bars(view, other) if few_groups else _scatter(view, other)


def _scatter(view: View, other: Run) -> go.Figure:
    ours, names = view.verfair(), _names(view)
    report, status = ours.report, ours.report.status
    traces = [
        _dots(other.label, names, report.merit, other.report.exposure, marker(other.method, 5) | {"opacity": 0.5})
    ]
    looks = {
        vf.MET: ("met in full", marker(ours.method, 6)),
        vf.WITHIN_ONE_SLOT: ("met within one slot", marker(ours.method, 6) | {"symbol": "circle-open"}),
        vf.MISSED: ("quota missed", {"color": RED, "symbol": "x", "size": 7}),
    }
    for kind, (words, look) in looks.items():
        if (chosen := status == kind).any():
            name = f"VerFair: {words} ({chosen.sum():,})"
            traces.append(_dots(name, names[chosen], report.merit[chosen], report.exposure[chosen], look, len(names)))
    traces.append(_quota_line("Quota", report.merit, report.quota, GREEN, "solid"))
    highest = max(report.exposure.max(), other.report.exposure.max())
    return figure(
        traces, height=400, xaxis=_relevance_axis(view), yaxis=_exposure_axis(highest, other.report.exposure.min())
    )


def _bars(view: View, other: Run) -> go.Figure:
    ours = view.verfair()
    order = np.argsort(-ours.report.merit, kind="stable")
    names, positions = _names(view)[order].tolist(), list(range(len(order)))

    def trace(kind: str, name: str, values: Floats, **look: Any) -> Trace:
        hover = f"%{{customdata}}<br>{name}: %{{y:,.1f}}<extra></extra>"
        return {
            "type": kind,
            "name": name,
            "x": positions,
            "y": values[order],
            "customdata": names,
            "hovertemplate": hover,
            **look,
        }

    across_bars = {
        "x": [x for position in positions for x in (position - 0.44, position + 0.44, None)],
        "y": np.repeat(ours.report.quota[order], 3),
        "customdata": [name for name in names for _ in range(3)],
        "mode": "lines",
        "line": {"width": 3, "color": GREEN},
    }
    traces = [
        trace(
            "bar",
            other.label,
            other.report.exposure,
            marker={"color": style_of(other.method).colour, "pattern": {"shape": "/"}},
        ),
        trace("bar", ours.label, ours.report.exposure, marker={"color": style_of(ours.method).colour}),
        trace("scatter", "Quota", ours.report.quota, **across_bars),
    ]
    if (missed := ours.report.status == vf.MISSED).any():
        look = {"color": RED, "symbol": "x", "size": 11}
        traces.append(
            trace("scatter", "Quota missed", np.where(missed, ours.report.quota, np.nan), mode="markers", marker=look)
        )
    ticks = [text.chart(text.shortened(str(name), 22)) for name in view.dataset.owner_names("group")[order]]
    xaxis = axis(view.owner.capitalize(), tickvals=positions, ticktext=ticks)
    return figure(traces, height=400, xaxis=xaxis, yaxis=axis(_EXPOSURE), barmode="group")


def several_alphas(view: View, exposure: Mapping[float, Floats], quota: Mapping[float, Floats]) -> go.Figure:
    merit, names, traces = view.verfair().report.merit, _names(view), []
    looks = [(ORANGE, "diamond", "dot"), (style_of("verfair").colour, "circle", "dash"), (GREEN, "square", "solid")]
    for alpha, (colour, symbol, dash) in zip(exposure, looks, strict=True):
        look = {"color": colour, "symbol": symbol, "size": 5 if len(names) > _MOST_BARS else 9, "opacity": 0.6}
        traces.append(_dots(f"Alpha {alpha:.1f}", names, merit, exposure[alpha], look))
        traces.append(_quota_line(f"Quota at {alpha:.1f}", merit, quota[alpha], colour, dash))
    highest = max(values.max() for values in exposure.values())
    yaxis = _exposure_axis(highest, min(values.min() for values in quota.values()))
    return figure(traces, height=400, xaxis=_relevance_axis(view), yaxis=yaxis)


def exposure_against_spread(view: View, items: Ints, spread: Floats, runs: Sequence[Run]) -> go.Figure:
    names = np.array([text.chart(title) for title in view.dataset.titles[items]], dtype=object)
    traces = [_dots(run.label, names, spread, run.report.item_exposure[items], marker(run.method, 7)) for run in runs]
    highest = max(run.report.item_exposure[items].max() for run in runs)
    xaxis = axis("Spread of personal relevance (standard deviation)")
    return figure(traces, xaxis=xaxis, yaxis=_exposure_axis(highest))


def lorenz_curves(view: View, runs: Sequence[Run]) -> go.Figure:
    def curve(name: str, amounts: Floats, look: dict[str, Any]) -> Trace:
        shares = vf.metrics.lorenz(amounts)
        shown = np.unique(np.linspace(0, len(amounts), 300).round().astype(int))
        hover = f"{name}: the least exposed %{{x:.0%}} get %{{y:.1%}}<extra></extra>"
        return {
            "type": "scatter",
            "mode": "lines",
            "name": name,
            "x": shown / len(amounts),
            "y": shares[shown],
            "line": look,
            "hovertemplate": hover,
        }

    traces = [curve("In proportion to relevance", runs[0].report.merit, {"color": GREEN, "dash": "dash", "width": 2})]
    traces += [curve(run.label, run.report.exposure, line(run.method, 3)) for run in runs]
    xaxis = axis(f"Share of {view.owner}s, least exposed first", tickformat=".0%")
    yaxis = axis("Their share of exposure", tickformat=".0%")
    return figure(traces, title="Lorenz curve: the more it sags, the more goes to a few", xaxis=xaxis, yaxis=yaxis)


def distributions(view: View, runs: Sequence[Run]) -> go.Figure:
    """How many owners get how much, beside what they would get in exact proportion to relevance."""
    report = runs[0].report
    fair = report.merit / report.merit.sum() * report.exposure.sum()
    highest = max(fair.max(), *(run.report.exposure.max() for run in runs))
    edges = np.linspace(0, np.log1p(highest), 61)
    middles = (edges[1:] + edges[:-1]) / 2

    def density(name: str, amounts: Floats, **look: Any) -> Trace:
        shares = np.histogram(np.log1p(amounts), edges)[0] / len(amounts)
        hover = f"{name}: %{{y:.1%}} near %{{customdata:,.1f}}<extra></extra>"
        return {
            "type": "scatter",
            "mode": "lines",
            "name": name,
            "x": middles,
            "y": shares,
            "customdata": np.expm1(middles),
            "hovertemplate": hover,
            **look,
        }

    traces = [density("Relevance, on the same scale", fair, fill="tozeroy", line={"color": GREEN, "width": 1})]
    traces += [density(run.label, run.report.exposure, line=line(run.method, 2.5)) for run in runs]
    return figure(traces, xaxis=_exposure_axis(highest), yaxis=axis(f"Share of {view.owner}s", tickformat=".0%"))


def owner_across_alpha(view: View, alphas: Sequence[float], exposure: Floats, quota: Floats) -> go.Figure:
    method = view.settings.method
    common = {"type": "scatter", "x": list(alphas), "hovertemplate": "Alpha %{x:.2f}: %{y:,.1f}"}
    traces = [
        common
        | {
            "name": "Exposure",
            "y": exposure,
            "mode": "lines+markers",
            "line": line(method, 3),
            "marker": marker(method),
        },
        common | {"name": "Quota", "y": quota, "mode": "lines", "line": {"color": GREEN, "dash": "dash"}},
    ]
    xaxis = axis("Share of exposure reserved for fairness (α)")
    return figure(traces, xaxis=xaxis, yaxis=axis(_EXPOSURE, rangemode="tozero"), **now_at(view.settings.alpha))


def _names(view: View) -> np.ndarray:
    return np.array([text.chart(name) for name in view.dataset.owner_names(view.settings.level)], dtype=object)


def _dots(name: str, labels: np.ndarray, x: Floats, exposure: Floats, look: dict[str, Any], among: int = 0) -> Trace:
    return {
        "type": "scattergl" if max(len(x), among) > _MOST_SVG_POINTS else "scatter",
        "mode": "markers",
        "name": name,
        "x": x,
        "y": np.log1p(exposure),
        "text": labels.tolist(),
        "customdata": exposure,
        "marker": look,
        "hovertemplate": f"%{{text}}<br>{name.split(' (')[0]}<br>Exposure %{{customdata:,.1f}}<extra></extra>",
    }


def _quota_line(name: str, merit: Floats, quota: Floats, colour: str, dash: str) -> Trace:
    x = np.linspace(merit.min(), merit.max(), 60)
    values = x * quota.sum() / merit.sum()
    return {
        "type": "scattergl" if len(merit) > _MOST_SVG_POINTS else "scatter",
        "mode": "lines",
        "name": name,
        "x": x,
        "y": np.log1p(values),
        "customdata": values,
        "line": {"color": colour, "dash": dash, "width": 2},
        "hovertemplate": f"{name}: %{{customdata:,.1f}}<extra></extra>",
    }


def _relevance_axis(view: View) -> dict[str, Any]:
    if view.settings.level == "group":
        return axis(f"Total relevance of the {view.owner}")
    return axis(f"Average relevance of the {view.owner}")


def _exposure_axis(highest: float, lowest: float = 0) -> dict[str, Any]:
    """For values drawn as log(1 + exposure): Top-k's favourites would flatten a linear axis, and zero must show."""
    steps = (1, 2, 5) if highest < 2_000 * (1 + lowest) else (1,)
    ticks = [0, *(step * 10**power for power in range(10) for step in steps if step * 10**power <= 2.5 * highest)]
    return axis(
        "Exposure (compressed scale)", tickvals=np.log1p(ticks).tolist(), ticktext=[f"{tick:,}" for tick in ticks]
    )
