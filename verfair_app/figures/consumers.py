"""How the loss of relevance is spread over consumers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from verfair_core.problem import Floats

from ..analysis.consumers import worst_off
from ..analysis.run import Run
from ..analysis.units import Amount
from ..analysis.view import View
from ..analysis.who_pays import Payer
from ..base import text
from ..base.text import plural
from .style import NEUTRAL, axis, figure, line, style_of

_HEIGHT = 300


def ndcg_histogram(view: View, edges: Floats, others: Sequence[Run] = ()) -> go.Figure:
    """Bars for VerFair, each with its bin's number as custom data, and outlines for the others."""
    ours, noun = view.run(), view.dataset.nouns.consumer
    ndcg = ours.report.ndcg_per_consumer()
    common = {"x": (edges[1:] + edges[:-1]) / 2, "hovertemplate": f"About %{{x:.1%}}: %{{y:,}} {plural(noun)}"}
    bars = {
        "type": "bar",
        "name": ours.label,
        "y": np.histogram(ndcg, edges)[0],
        "customdata": [[index] for index in range(len(edges) - 1)],
        "marker": {"color": style_of(ours.method).colour},
    }
    traces = [common | bars]
    for run in others:
        counts = np.histogram(run.report.ndcg_per_consumer(), edges)[0]
        look = line(run.method, 2.5) | {"shape": "hvh"}
        traces.append(common | {"type": "scatter", "mode": "lines", "name": run.label, "y": counts, "line": look})
    shapes, annotations = [], []
    for share, height in ((0.01, 0.75), (0.05, 0.95)):
        limit = float(ndcg[worst_off(ndcg, share)[-1]])
        look = {"color": NEUTRAL, "dash": "dot", "width": 1.5}
        shapes.append({"type": "line", "x0": limit, "x1": limit, "yref": "paper", "y0": 0, "y1": height, "line": look})
        place = {"x": limit, "yref": "paper", "y": height, "xanchor": "right", "yanchor": "top"}
        annotations.append({"text": f"worst {share:.0%}", "showarrow": False, **place})
    xaxis, yaxis = axis("Predicted share of their best relevance", tickformat=".1~%"), axis(plural(noun).capitalize())
    marks: dict[str, Any] = {"shapes": shapes, "annotations": annotations}
    return figure(traces, height=_HEIGHT, xaxis=xaxis, yaxis=yaxis, showlegend=bool(others), bargap=0.05, **marks)


def payers_chart(view: View, payers: Sequence[Payer], unit: Amount) -> go.Figure:
    """Chart a bar for each sort of consumer."""
    changes, rows = [each.change for each in payers], list(range(len(payers)))
    common, colour = {"y": rows, "hoverinfo": "skip"}, style_of(view.settings.method).colour
    bars = {"type": "bar", "orientation": "h", "x": changes, "marker": {"color": colour}}
    low, high = min(*changes, 0), max(*changes, 0)
    written = [f"  {text.change(1 + each, 1)}" for each in changes]
    labels = {
        "type": "scatter",
        "mode": "text",
        "x": [high] * len(rows),
        "text": written,
        "textposition": "middle right",
    }
    width = max(high - low, 0.001)
    title, span = f"Predicted change in {text.chart(unit.word)}", [low - 0.03 * width, high + 0.3 * width]
    names = [text.chart(f"{each.name} ({each.consumers:,})") for each in payers]
    return figure(
        [common | bars, common | labels],
        height=_HEIGHT,
        xaxis=axis(title, tickformat="+.1~%", range=span),
        yaxis=axis("", tickvals=rows, ticktext=names, range=[len(rows) - 0.5, -0.5], showgrid=False),
        showlegend=False,
    )
