"""How the loss of relevance is spread over consumers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from verfair_core.problem import Floats

from ..analysis.consumers import worst_off
from ..analysis.cost import Amount
from ..analysis.run import Run
from ..analysis.view import View
from ..analysis.who_pays import Payer
from ..base import text
from ..base.text import plural
from .style import NEUTRAL, axis, figure, line, style_of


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
    xaxis, yaxis = axis("Share of their best possible relevance", tickformat=".1~%"), axis(plural(noun).capitalize())
    marks: dict[str, Any] = {"shapes": shapes, "annotations": annotations}
    return figure(traces, height=300, xaxis=xaxis, yaxis=yaxis, showlegend=bool(others), bargap=0.05, **marks)


def payers_chart(view: View, payers: Sequence[Payer], unit: Amount) -> go.Figure:
    """Chart a bar for each sort of consumer."""
    changes, rows = [each.change for each in payers], list(range(len(payers)))
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": rows,
        "x": changes,
        "text": [text.change(1 + each, 1) for each in changes],
        "textposition": "outside",
        "hoverinfo": "skip",
        "marker": {"color": style_of(view.settings.method).colour},
    }
    low, high = min(*changes, 0), max(*changes, 0)
    margin = 0.18 * max(high - low, 0.001)
    span = [low - margin, high + (margin if high > 0 else 0)]
    names = [text.chart(f"{each.name} ({each.consumers:,})") for each in payers]
    return figure(
        [bars],
        height=300,
        xaxis=axis(f"Predicted change in {text.chart(unit.word)}, against Top-k", tickformat="+.1~%", range=span),
        yaxis=axis("", tickvals=rows, ticktext=names, autorange="reversed"),
        showlegend=False,
    )
