"""Owners shown and quota delivered over many runs, with and without carrying over."""

from collections.abc import Sequence

import plotly.graph_objects as go

from ..analysis.launch.over_time import RUNS, OverTime
from ..analysis.view import View
from .style import NEUTRAL, axis, figure, style_of

HEIGHT = 300


def owners_shown(view: View, found: OverTime) -> go.Figure:
    title = f"{view.owners.capitalize()} ever shown, of {found.owners:,} with a quota"
    scale = axis("", range=[0, 1.05 * found.owners], tickformat=",d")
    return _chart(view, title, found.afresh.shown, found.carried.shown, scale)


def quota_delivered(view: View, found: OverTime) -> go.Figure:
    lowest = min(*found.afresh.delivered, *found.carried.delivered, 0.99)
    scale = axis("", range=[lowest - 0.3 * (1 - lowest), 1 + 0.05 * (1 - lowest)], tickformat=".1~%")
    return _chart(view, "Quota delivered so far", found.afresh.delivered, found.carried.delivered, scale)


def _chart(view: View, title: str, afresh: Sequence[float], carried: Sequence[float], scale: dict) -> go.Figure:
    lines = {
        "Carrying over": (carried, {"color": style_of(view.settings.method).colour, "width": 3}),
        "Each run afresh": (afresh, {"color": NEUTRAL, "dash": "dash", "width": 3}),
    }
    traces = [
        {"type": "scatter", "mode": "lines", "name": name, "x": list(range(1, RUNS + 1)), "y": values, "line": look}
        for name, (values, look) in lines.items()
    ]
    return figure(
        traces,
        height=HEIGHT,
        title=title,
        xaxis=axis("Runs"),
        yaxis=scale,
        margin={"l": 10, "r": 10, "t": 56, "b": 10},
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
    )
