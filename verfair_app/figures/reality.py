"""The cost by alpha, as the model predicts it and as the replay counts it."""

from collections.abc import Mapping

import plotly.graph_objects as go

from ..analysis.summary import Summary
from ..analysis.units import Changes
from ..base import text
from .style import LEGEND_ABOVE, RED, Trace, axis, figure, line


def cost_by_alpha(summary: Summary, costs: Mapping[float, Changes], height: int = 300) -> go.Figure:
    """Chart the costs in the summary's units. No mark of the current alpha forces a redraw."""
    common: Trace = {"type": "scatter", "mode": "lines", "hovertemplate": "Alpha %{x:.2f}: %{y:+.1%}"}
    traces = []
    for shown in filter(None, [summary.replayed, summary.predicted]):
        found = {alpha: changes[shown.unit] for alpha, changes in costs.items() if shown.unit in changes}
        x, amounts, word = list(found), list(found.values()), text.chart(shown.word)
        curve = common | {"x": x, "y": [each.change for each in amounts]}
        if not shown.unit.is_replayed:
            traces.append(curve | {"name": f"Predicted {word}", "line": line(summary.run.method, 3)})
            continue
        band: Trace = {
            "name": "Its 95% interval",
            "x": x + x[::-1],
            "y": [*(each.high for each in amounts), *(each.low for each in amounts[::-1])],
            "fill": "toself",
            "fillcolor": "rgba(213, 94, 0, 0.18)",
            "line": {"width": 0},
            "hoverinfo": "skip",
        }
        look: Trace = {"color": RED, "dash": "dash", "width": 3}
        traces += [{"type": "scatter", "mode": "lines"} | band, curve | {"name": f"Replayed {word}", "line": look}]
    return figure(
        traces,
        height=height,
        xaxis=axis("Share of exposure reserved (alpha)", automargin=False, range=[-0.02, 1.02]),
        yaxis=axis(
            "Fairness alone" if summary.view.applied.cuts else "Against Top-k", tickformat="+.1~%", automargin=False
        ),
        margin={"l": 66, "r": 10, "t": 26, "b": 44},
        showlegend=True,
        legend=LEGEND_ABOVE | {"traceorder": "reversed"},
    )
