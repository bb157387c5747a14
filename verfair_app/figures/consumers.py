"""How the loss of relevance is spread over consumers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from verfair_core.problem import Floats

from ..analysis.consumers import worst_off
from ..analysis.view import Run, View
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
    return figure(traces, xaxis=xaxis, yaxis=yaxis, showlegend=bool(others), bargap=0.05, **marks)
