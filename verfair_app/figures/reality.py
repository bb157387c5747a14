"""The predicted cost beside the cost in held-out hits."""

from collections.abc import Sequence

import plotly.graph_objects as go

import verfair_core as vf

from ..analysis.uncertainty import reality
from ..analysis.view import View
from .style import RED, Trace, axis, figure, line


def cost_by_alpha(
    view: View, curve: Sequence[vf.Point], result: reality.Result | None, alphas: Sequence[float], height: int = 300
) -> go.Figure:
    """Chart the cost by alpha, with `result`'s checks at `alphas`. No mark of the current alpha forces a redraw."""
    common: Trace = {"type": "scatter", "mode": "lines", "hovertemplate": "Alpha %{x:.2f}: %{y:+.1%}"}
    predicted: Trace = {
        "name": "Predicted relevance",
        "x": [point.tradeoff for point in curve],
        "y": [point.weighted_ndcg - 1 for point in curve],
        "line": line(view.settings.method, 3),
    }
    traces = [common | predicted]
    if result and result.checks[0].is_known:
        x, (kept, low, high, *_) = list(alphas), zip(*result.checks, strict=True)
        band: Trace = {
            "name": "Its 95% interval",
            "x": x + x[::-1],
            "y": [each - 1 for each in high + low[::-1]],
            "fill": "toself",
            "fillcolor": "rgba(213, 94, 0, 0.18)",
            "line": {"width": 0},
            "hoverinfo": "skip",
        }
        look: Trace = {"color": RED, "dash": "dash", "width": 3}
        measured: Trace = {"name": f"Observed {view.hits}", "x": x, "y": [each - 1 for each in kept], "line": look}
        traces = [{"type": "scatter", "mode": "lines"} | band, common | measured, *traces]
    return figure(
        traces,
        height=height,
        xaxis=axis("Share of exposure reserved (alpha)", automargin=False, range=[-0.02, 1.02]),
        yaxis=axis("Against Top-k", tickformat="+.1~%", automargin=False),
        margin={"l": 66, "r": 10, "t": 26, "b": 44},
        showlegend=True,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "reversed"},
    )
