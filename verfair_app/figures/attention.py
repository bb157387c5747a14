"""What eta means, and what happens if it is wrong."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

import verfair_core as vf
from verfair_core.problem import Floats

from .style import GREEN, NEUTRAL, ORANGE, axis, figure, line, now_at


def attention_by_rank(k: int, eta: float, click_rates: Floats | None = None) -> go.Figure:
    hover = "Rank %{x}: %{y:.0%}"
    bars = {"type": "bar", "name": f"Eta {eta:g}", "x": np.arange(1, k + 1), "y": vf.attention(k, eta)}
    traces = [bars | {"marker": {"color": NEUTRAL}, "hovertemplate": hover}]
    if click_rates is not None:
        rates = {"name": "Your click rates", "x": np.arange(1, len(click_rates) + 1), "y": click_rates / click_rates[0]}
        look = {"color": ORANGE, "symbol": "diamond", "size": 10}
        traces.append({"type": "scatter", "mode": "markers", "marker": look, "hovertemplate": hover, **rates})
    yaxis = axis("Share of rank 1's attention", tickformat=".0%")
    xaxis = axis("Rank", dtick=1 + k // 20)
    return figure(traces, height=320, title="Attention by rank", xaxis=xaxis, yaxis=yaxis, showlegend=True)


def under_true_eta(table: pd.DataFrame, eta: float, aim: str = "Fairness") -> go.Figure:
    common = {"type": "scatter", "mode": "lines", "x": table.eta.to_numpy(), "hovertemplate": "Eta %{x}: %{y:.3f}"}
    fairness = {"name": aim, "y": table.fairness.to_numpy(), "line": line("verfair", 3)}
    quota = {"name": "Quota delivered", "y": table.quota_delivered.to_numpy(), "line": {"color": GREEN, "dash": "dash"}}
    traces = [common | fairness, common | quota]
    axes = {"xaxis": axis("True position bias (eta)"), "yaxis": axis("From 0 to 1", range=[0, 1.03])}
    return figure(traces, height=320, title="The same lists under another eta", **axes, **now_at(eta))
