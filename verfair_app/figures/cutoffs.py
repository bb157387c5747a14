"""Relevance at each cutoff, for methods that are set to the same fairness."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from ..analysis import methods
from ..analysis.run import method_name
from ..base.text import count
from .style import LEGEND_ABOVE, NEUTRAL, Trace, axis, figure, line, marker
from .tradeoff_axes import padded

_MOST_NAMED = 5


def cutoff_figure(table: pd.DataFrame, top: int, height: int = 300) -> go.Figure:
    """Chart the methods of a `match_table` that can be set to the first one's fairness. `top` ranks are the top."""
    rows = list(table[table.reached & (table.tradeoff != "none")].itertuples())
    cutoffs, lowest = list(range(1, len(rows[0].by_cutoff) + 1)), min(rows[0].by_cutoff)
    bottom = lowest - max(1 - lowest, 0.0005)
    named = _worth_naming(rows, top)
    others = [row for row in rows if row.method not in named]
    traces = [
        _line(row, cutoffs)
        | {
            "name": method_name(row.method) + (f" ↓ {row.by_cutoff[-1]:.0%}" if max(row.by_cutoff) < bottom else ""),
            "mode": "lines+markers",
            "legendrank": place,
            "line": line(row.method, 4 if place == 0 else 2),
            "marker": marker(row.method, 8 if place == 0 else 6),
        }
        for place, row in enumerate(row for row in rows if row.method in named)
    ]
    traces += [
        _line(row, cutoffs)
        | {
            "name": f"{count(len(others), 'other')}, in the table",
            "mode": "lines",
            "legendgroup": "others",
            "showlegend": row is others[0],
            "opacity": 0.45,
            "line": {"color": NEUTRAL, "width": 1},
        }
        for row in others
    ]
    last = cutoffs[-1]
    ticks = sorted({1, top, last}, reverse=True)
    labels = ["Whole list", *(f"Top {cutoff}" for cutoff in ticks[1:])]
    band = {"type": "rect", "x0": last - 0.4, "x1": last + 0.4, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    return figure(
        traces[::-1],
        shapes=[band | {"fillcolor": NEUTRAL, "opacity": 0.15, "line": {"width": 0}}],
        height=height,
        xaxis=axis("How much of each list is counted", tickvals=ticks, ticktext=labels),
        yaxis=axis("Relevance kept", range=padded(bottom, 1), tickformat=".1~%", automargin=False),
        margin={"l": 70, "r": 10, "t": 22, "b": 48},
        showlegend=True,
        legend=LEGEND_ABOVE,
    )


def _worth_naming(rows: list[Any], top: int) -> set[str]:
    """Among many methods, pick the chosen one, least cost, and the best other at the top and over the whole list."""
    if len(rows) <= _MOST_NAMED:
        return {row.method for row in rows}
    ours, *others = rows
    rivals = [row for row in others if methods.is_rival(row.method, ours.method)] or others
    leaders = {max(rivals, key=lambda row: row.by_cutoff[at]).method for at in (top - 1, -1)}
    return {ours.method, methods.SUREST, *leaders}


def _line(row: Any, cutoffs: list[int]) -> Trace:
    hover = f"{row.label}<br>Top %{{customdata}}: %{{y:.1%}}<extra></extra>"
    return {"type": "scatter", "x": cutoffs, "y": row.by_cutoff, "customdata": cutoffs, "hovertemplate": hover}
