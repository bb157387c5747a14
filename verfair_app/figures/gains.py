"""Who gains: the exposure of a few sets of items, before and after."""

import textwrap

import plotly.graph_objects as go

from ..analysis import providers
from ..analysis.view import View
from ..base import text
from .style import FAINT, NEUTRAL, Trace, axis, figure, style_of


def who_gains(view: View, height: int = 300) -> go.Figure:
    """Chart a pair of bars for each set, on a fixed scale so that only the chosen method's bars move."""
    title, sets = providers.sets_to_compare(view)
    ours, today, rows = view.run(), view.today(), list(range(len(sets)))
    looks = [(view.top_k(), NEUTRAL), (ours, style_of(ours.method).colour)]
    traces: list[Trace] = []
    for run, colour in [(today, FAINT), *looks] if today else looks:
        exposure = run.report.item_exposure
        shares = [float(exposure[items].sum() / exposure.sum()) for items in sets.values()]
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "name": "Before (Top-k)" if run.is_top_k else run.short_label,
                "y": rows,
                "x": shares,
                "text": [text.small_percent(share) if share < 0.01 else text.percent(share, 1) for share in shares],
                "textposition": "outside",
                "constraintext": "none",
                "hoverinfo": "skip",
                "marker": {"color": colour},
            }
        )
    lines = [textwrap.wrap(text.shortened(name, 50), 22) or [""] for name in sets]
    names = ["<br>".join(map(text.chart, each)) for each in lines]
    return figure(
        traces,
        height=height,
        title=text.chart(title),
        xaxis=axis(
            "Share of all exposure",
            range=[0, 1.15],
            tickvals=[0, 0.25, 0.5, 0.75, 1],
            tickformat=".0%",
            automargin=False,
            fixedrange=True,
        ),
        yaxis=axis("", tickvals=rows, ticktext=names, range=[len(rows) - 0.5, -0.5], automargin=False, fixedrange=True),
        margin={"l": 12 + 7 * max(len(line) for each in lines for line in each), "r": 10, "t": 52, "b": 64},
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        barmode="group",
    )
