"""Who gets the exposure."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

import verfair_core as vf
from verfair_core.problem import Floats, Ints

from ..analysis import quotas
from ..analysis.run import Run
from ..analysis.view import View
from ..base import text
from ..data.applying.shares import relevance_of
from .style import GREEN, ORANGE, RED, Trace, axis, figure, line, marker, now_at, style_of

_MOST_BARS = 40
_MOST_POINTS = 1_200  # in one trace. Past it they are thinned, since WebGL cannot be counted on
_EXPOSURE = "Exposure (1 = once at rank 1)"


def exposure_against_quota(view: View, other: Run) -> go.Figure:
    return _bars(view, other) if _has_bars(view) else _scatter(view, other)


def _scatter(view: View, other: Run) -> go.Figure:
    ours, names, x = view.run(), view.dataset.owner_names(view.settings.level), _relevance_shares(view)
    report, status, is_log = ours.report, quotas.classes(ours.report), _is_long_tailed(x)
    traces = [_dots(other.label, names, x, other.report.exposure, marker(other.method, 5) | {"opacity": 0.5}, is_log)]
    looks = {
        quotas.NO_QUOTA: marker(ours.method, 5) | {"symbol": "diamond-open"},
        quotas.KEPT: marker(ours.method, 6),
        quotas.JUST_SHORT: marker(ours.method, 6) | {"symbol": "circle-open"},
        quotas.MISSED: {"color": RED, "symbol": "x", "size": 7},
        quotas.CANNOT_BE_SHOWN: {"color": ORANGE, "symbol": "triangle-down", "size": 7},
    }
    for kind, look in looks.items():
        if (chosen := status == kind).any():
            name = f"{ours.short_label}: {kind} ({chosen.sum():,})"
            traces.append(_dots(name, names[chosen], x[chosen], report.exposure[chosen], look, is_log))
    traces.append(_quotas(view, "Quota", report.quota, GREEN, "solid"))
    yaxis = _exposure_axis(max(report.exposure.max(), other.report.exposure.max()), other.report.exposure.min())
    return figure(traces, height=320, xaxis=_share_axis(view), yaxis=yaxis)


def thinning_note(view: View) -> str:
    """What the charts with a point per owner leave out."""
    shares = _relevance_shares(view)
    notes = ["Where points overlap, only some are drawn."] if len(shares) > _MOST_POINTS else []
    if _is_long_tailed(shares) and not _has_bars(view) and (without := int((shares == 0).sum())):
        notes.append(f"Not drawn: {text.count(without, view.owner)} with no relevance to anyone.")
    return " ".join(notes)


def _has_bars(view: View) -> bool:
    return view.settings.level == "group" and len(view.problem.owners("group")) <= _MOST_BARS


def _bars(view: View, other: Run) -> go.Figure:
    ours = view.run()
    order = np.argsort(-ours.report.merit, kind="stable")
    names, positions = list(map(text.chart, view.dataset.owner_names("group")[order])), list(range(len(order)))

    def trace(kind: str, name: str, values: Floats, **look: Any) -> Trace:
        hover = f"%{{customdata}}<br>{name}: %{{y:,.1f}}"
        return _trace(name, positions, values[order], hover, type=kind, customdata=names) | look

    across_bars = {
        "x": [x for position in positions for x in (position - 0.44, position + 0.44, None)],
        "y": np.repeat(ours.report.quota[order], 3),
        "customdata": [name for name in names for _ in range(3)],
        "mode": "lines",
        "line": {"width": 3, "color": GREEN},
    }
    hatched = {"color": style_of(other.method).colour, "pattern": {"shape": "/"}}
    traces = [
        trace("bar", other.label, other.report.exposure, marker=hatched),
        trace("bar", ours.label, ours.report.exposure, marker={"color": style_of(ours.method).colour}),
        trace("scatter", "Quota", ours.report.quota, **across_bars),
    ]
    if (missed := quotas.classes(ours.report) == quotas.MISSED).any():
        look = {"color": RED, "symbol": "x", "size": 11}
        traces.append(
            trace("scatter", "Quota missed", np.where(missed, ours.report.quota, np.nan), mode="markers", marker=look)
        )
    ticks = [text.chart(text.shortened(str(name), 22)) for name in view.dataset.owner_names("group")[order]]
    xaxis = axis(view.owner.capitalize(), tickvals=positions, ticktext=ticks)
    return figure(traces, height=320, xaxis=xaxis, yaxis=axis(_EXPOSURE), barmode="group")


def several_alphas(view: View, exposure: Mapping[float, Floats], quota: Mapping[float, Floats]) -> go.Figure:
    merit, names, traces = _relevance_shares(view), view.dataset.owner_names(view.settings.level), []
    looks = [(ORANGE, "diamond", "dot"), (style_of("verfair").colour, "circle", "dash"), (GREEN, "square", "solid")]
    for alpha, (colour, symbol, dash) in zip(exposure, looks, strict=True):
        look = {"color": colour, "symbol": symbol, "size": 5 if len(names) > _MOST_BARS else 9, "opacity": 0.6}
        traces.append(_dots(f"Alpha {alpha:.1f}", names, merit, exposure[alpha], look, _is_long_tailed(merit)))
        traces.append(_quotas(view, f"Quota at {alpha:.1f}", quota[alpha], colour, dash))
    highest = max(values.max() for values in exposure.values())
    yaxis = _exposure_axis(highest, min(values.min() for values in quota.values()))
    return figure(traces, height=400, xaxis=_share_axis(view), yaxis=yaxis)


def exposure_against_spread(view: View, items: Ints, spread: Floats, runs: Sequence[Run]) -> go.Figure:
    names = view.dataset.titles[items]
    traces = [_dots(run.label, names, spread, run.report.item_exposure[items], marker(run.method, 7)) for run in runs]
    highest = max(run.report.item_exposure[items].max() for run in runs)
    xaxis = axis("Spread of personal relevance (standard deviation)")
    return figure(traces, xaxis=xaxis, yaxis=_exposure_axis(highest))


def lorenz_curves(view: View, runs: Sequence[Run]) -> go.Figure:
    def curve(name: str, amounts: Floats, look: dict[str, Any]) -> Trace:
        shares = vf.metrics.lorenz(amounts)
        shown = np.unique(np.linspace(0, len(amounts), 300).round().astype(int))
        hover = f"{name}: the least exposed %{{x:.0%}} get %{{y:.1%}}"
        return _trace(name, shown / len(amounts), shares[shown], hover, mode="lines", line=look)

    traces = [curve("Fair shares", runs[0].report.merit, {"color": GREEN, "dash": "dash", "width": 2})]
    traces += [curve(run.label, run.report.exposure, line(run.method, 3)) for run in runs]
    xaxis = axis(f"Share of {view.owners}, least exposed first", tickformat=".0%")
    yaxis = axis("Their share of exposure", tickformat=".0%")
    return figure(traces, title="Lorenz curve: the more it sags, the more goes to a few", xaxis=xaxis, yaxis=yaxis)


def distributions(view: View, runs: Sequence[Run]) -> go.Figure:
    """How many owners get how much, beside what they would get with exactly their fair shares."""
    report = runs[0].report
    fair = report.merit / report.merit.sum() * report.exposure.sum()
    highest = max(fair.max(), *(run.report.exposure.max() for run in runs))
    edges = np.linspace(0, np.log1p(highest), 61)
    middles = (edges[1:] + edges[:-1]) / 2

    def density(name: str, amounts: Floats, **look: Any) -> Trace:
        shares = np.histogram(np.log1p(amounts), edges)[0] / len(amounts)
        hover = f"{name}: %{{y:.1%}} near %{{customdata:,.1f}}"
        return _trace(name, middles, shares, hover, mode="lines", customdata=np.expm1(middles), **look)

    traces = [density("Fair shares", fair, fill="tozeroy", line={"color": GREEN, "width": 1})]
    traces += [density(run.label, run.report.exposure, line=line(run.method, 2.5)) for run in runs]
    return figure(traces, xaxis=_exposure_axis(highest), yaxis=axis(f"Share of {view.owners}", tickformat=".0%"))


def owner_across_alpha(view: View, alphas: Sequence[float], exposure: Floats, quota: Floats) -> go.Figure:
    method = view.settings.method
    common = {"type": "scatter", "x": list(alphas), "hovertemplate": "Alpha %{x:.2f}: %{y:.3~p}"}
    look = {"mode": "lines+markers", "line": line(method, 3), "marker": marker(method)}
    traces = [
        common | {"name": "Exposure", "y": exposure, **look},
        common | {"name": "Quota", "y": quota, "mode": "lines", "line": {"color": GREEN, "dash": "dash"}},
    ]
    xaxis = axis("Share of exposure reserved for fairness (alpha)")
    yaxis = axis("Share of all exposure", rangemode="tozero", tickformat=".3~p")
    return figure(traces, xaxis=xaxis, yaxis=yaxis, **now_at(view.settings.alpha))


def _trace(name: str, x: Any, y: Floats, hover: str, **look: Any) -> Trace:
    return {"type": "scatter", "name": name, "x": x, "y": y, "hovertemplate": f"{hover}<extra></extra>", **look}


def _relevance_shares(view: View) -> Floats:
    relevance = relevance_of(view.problem, view.settings.level)
    return relevance / relevance.sum()


def _is_long_tailed(shares: Floats) -> bool:
    """Whether a linear axis would put nearly all points at its left end."""
    return bool(shares.max() > 10 * np.median(shares[shares > 0]))


def _dots(
    name: str, labels: np.ndarray, x: Floats, exposure: Floats, look: dict[str, Any], is_log: bool = False
) -> Trace:
    shown = np.flatnonzero(x > 0) if is_log else np.arange(len(x))
    shown = shown[_thinned(np.log(x[shown]) if is_log else x[shown], np.log1p(exposure[shown]))]
    hover = f"%{{text}}<br>{name.split(' (')[0]}<br>Exposure %{{customdata:,.1f}}"
    details = {"text": list(map(text.chart, labels[shown])), "customdata": exposure[shown]}
    return _trace(name, x[shown], np.log1p(exposure[shown]), hover, mode="markers", marker=look, **details)


def _thinned(x: Floats, y: Floats) -> Ints:
    """One point from each cell of the finest grid that leaves few enough, so that outliers and the outline stay."""
    kept, cells = np.arange(len(x)), 200.0
    while len(kept) > _MOST_POINTS:
        columns, rows = (((each[kept] - each.min()) * (cells / (np.ptp(each) or 1))).astype(int) for each in (x, y))
        kept, cells = kept[np.unique(columns * 256 + rows, return_index=True)[1]], cells / 1.3
    return kept


def _quotas(view: View, name: str, quota: Floats, colour: str, dash: str) -> Trace:
    """Draw the quotas: as a line if they follow relevance, and otherwise as a short stroke each."""
    shares = _relevance_shares(view)
    is_log = _is_long_tailed(shares)
    if view.problem.owners(view.settings.level).is_chosen:
        look, held = {"symbol": "line-ew-open", "color": colour, "size": 9, "line": {"width": 2}}, quota > 0
        return _dots(name, view.dataset.owner_names(view.settings.level)[held], shares[held], quota[held], look, is_log)
    x = (
        np.geomspace(shares[shares > 0].min(), shares.max(), 60)
        if is_log
        else np.linspace(shares.min(), shares.max(), 60)
    )
    y, look = x * quota.sum(), {"color": colour, "dash": dash, "width": 2}
    return _trace(name, x, np.log1p(y), f"{name}: %{{customdata:,.1f}}", mode="lines", customdata=y, line=look)


def _share_axis(view: View) -> dict[str, Any]:
    scale = {"type": "log", "dtick": 1} if _is_long_tailed(_relevance_shares(view)) else {}
    return axis(f"The {view.owner}'s share of all relevance", tickformat=".3~p", **scale)


def _exposure_axis(highest: float, lowest: float = 0) -> dict[str, Any]:
    """An axis for log(1 + exposure): Top-k's favourites would flatten a linear one, and zero must show."""
    steps = (1, 2, 5) if highest < 2_000 * (1 + lowest) else (1,)
    ticks = [0, *(step * 10**power for power in range(10) for step in steps if step * 10**power <= 2.5 * highest)]
    labels = [f"{tick:,}" for tick in ticks]
    return axis("Exposure (compressed scale)", tickvals=np.log1p(ticks).tolist(), ticktext=labels)
