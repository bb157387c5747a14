"""The audit's charts: who got the exposure, the change against the budget, and the share day by day."""

import textwrap

import plotly.graph_objects as go

from ..analysis.audit.breakdown import Breakdown
from ..analysis.audit.result import Result
from ..analysis.methods import DEFAULT
from ..base import text
from .style import FAINT, NEUTRAL, RED, Trace, axis, figure, style_of

HEIGHT = 290
_COLOUR = style_of(DEFAULT).colour
_LEGEND = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"}
_MARGIN = {"l": 10, "r": 10, "t": 58, "b": 10}


def _colours(result: Result) -> dict[str, str]:
    return dict(zip(result.arms, [NEUTRAL, _COLOUR][-len(result.arms) :], strict=True))


def shares(result: Result, found: Breakdown, height: int = HEIGHT) -> go.Figure:
    """Chart a bar for each set and arm. A lone arm stands beside each set's share of the items."""
    rows = list(range(len(found.shares)))
    bars = [
        (text.shortened(name, 24), found.shares[name].tolist(), colour) for name, colour in _colours(result).items()
    ]
    if len(bars) == 1:
        items = result.catalogue.view.dataset.nouns.items
        bars = [(f"Share of {items}", found.catalogue, FAINT), ("Share of exposure", *bars[0][1:])]
    promises = [found.promised.get(name) for name in found.shares.index]
    promised = [each and each.target for each in promises]
    if any(promises):
        bars = [*bars[len(result.arms) == 1 : -1], ("Promised", promised, "rgba(0, 0, 0, 0)"), bars[-1]]
    traces: list[Trace] = [
        {
            "type": "bar",
            "orientation": "h",
            "name": text.chart(name),
            "y": rows,
            "x": values,
            "text": [each.promised if each else "" for each in promises]
            if values is promised
            else [text.percent(value, 1, short=True) for value in values],
            "textposition": "outside",
            "constraintext": "none",
            "cliponaxis": False,
            "hoverinfo": "skip",
            "marker": {"color": colour, "line": {"color": _COLOUR, "width": 1.5 * (values is promised)}},
        }
        for name, values, colour in bars
    ]
    names = ["<br>".join(map(text.chart, textwrap.wrap(text.shortened(name, 44), 18))) for name in found.shares.index]
    longest = max(value for _, values, _ in bars for value in values if value is not None)
    return figure(
        traces,
        height=height,
        title=text.chart(text.shortened(found.title, 50)),
        xaxis=axis(
            "",
            range=[0, (1.4 if any(promises) else 1.2) * longest or 1],
            showticklabels=False,
            showgrid=False,
            fixedrange=True,
        ),
        yaxis=axis("", tickvals=rows, ticktext=names, range=[len(rows) - 0.5, -0.5], fixedrange=True),
        margin=_MARGIN,
        legend=_LEGEND,
    )


def intervals(result: Result) -> go.Figure:
    """Chart each change with its interval. The budget is a line across the one that it is about."""
    assert result.budget
    changes, budget = list(result.changes.values()), -result.budget.loss
    row, ends = list(result.changes).index(result.budget.measure), [end for each in changes for end in each.interval]
    low, high = min(*ends, budget), max(*ends, 0)
    points = {
        "type": "scatter",
        "mode": "markers+text",
        "x": [each.value for each in changes],
        "y": list(range(len(changes))),
        "text": [each.written for each in changes],
        "textposition": "top center",
        "error_x": {"array": [each.interval[1] - each.value for each in changes], "thickness": 2.5, "width": 6},
        "marker": {"color": _COLOUR, "size": 11},
        "hoverinfo": "skip",
    }
    line = {"type": "line", "x0": budget, "x1": budget, "y0": row - 0.04, "y1": row + 0.28}
    names, room = [text.chart(text.capitalised(each.word)) for each in changes], 0.12 * (high - low)
    return figure(
        [points],
        height=HEIGHT,
        title="Change from the control, with 95% intervals",
        xaxis=axis("", range=[low - room, high + room], tickformat=".1~%", zeroline=True, zerolinecolor=NEUTRAL),
        yaxis=axis("", tickvals=points["y"], ticktext=names, range=[len(changes) - 0.5, -0.5], showgrid=False),
        shapes=[line | {"line": {"color": RED, "width": 2.5}}],
        annotations=[{"text": "budget", "x": budget, "y": row + 0.2, "xanchor": "right", "showarrow": False}],
        dragmode=False,
    )


def by_day(result: Result) -> go.Figure:
    """Chart the followed share on each day, and any promise about it."""
    assert result.by_day is not None
    table, colours = result.by_day.dropna(how="all"), _colours(result)
    days = table.index.tolist() if table.index.dtype.kind == "i" else table.index.strftime("%Y-%m-%d").tolist()
    traces: list[Trace] = [
        {
            "type": "scatter",
            "mode": "lines+markers" if len(days) < 60 else "lines",
            "name": text.chart(text.shortened(name, 24)) if len(colours) > 1 else "Shown",
            "x": days,
            "y": table[name].tolist(),
            "line": {"color": colour, "dash": "solid" if colour == _COLOUR else "dot"},
            "hovertemplate": "%{x}: %{y:.1%}<extra></extra>",
        }
        for name, colour in colours.items()
    ]
    targets = sorted({each.target for each in result.promises if each.who == result.followed})
    for target in targets:
        promised = {"name": "Promised", "legendgroup": "Promised", "showlegend": target == targets[0]}
        look = {"color": RED, "dash": "dash", "width": 1.5}
        traces.append(promised | {"mode": "lines", "x": [days[0], days[-1]], "y": [target] * 2, "line": look})
    highest = max(value for trace in traces for value in trace["y"] if value >= 0)
    is_numbered = table.index.dtype.kind == "i"
    ticks = {"tickvals": days[:: len(days) // 7 + 1], "tickformat": "d" if is_numbered else "%-d %b"}
    return figure(
        traces,
        height=HEIGHT,
        title=text.chart(text.shortened(f"Share of {result.followed}, day by day", 56)),
        xaxis=axis("Day" if is_numbered else "", **ticks),
        yaxis=axis("", range=[0, 1.15 * highest or 0.01], tickformat=".1~%"),
        margin=_MARGIN,
        legend=_LEGEND,
        dragmode=False,
    )
