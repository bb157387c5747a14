"""The separate steps from today's lists to the policy's."""

import plotly.graph_objects as go

from ..analysis.summary import Summary
from ..analysis.wording import sentences
from ..base import text
from .style import NEUTRAL, Trace, axis, figure, style_of


def steps_chart(summary: Summary) -> go.Figure:
    """Chart a bar for each step, all from 0 and in one predicted unit, so that no gain can hide the cost."""
    steps = sentences.step_amounts(summary)
    changes, word = [amount.change for amount in steps.values()], steps["fairness"].word
    bars: Trace = {
        "type": "bar",
        "orientation": "h",
        "y": [sentences.STEP_LABELS[name] for name in steps],
        "x": changes,
        "text": [text.change(1 + each, 1) for each in changes],
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "skip",
        "marker": {"color": [style_of(summary.run.method).colour if name == "fairness" else NEUTRAL for name in steps]},
    }
    low, high = min(*changes, 0), max(*changes, 0)
    margin = 0.2 * max(high - low, 0.001)
    xaxis = axis(f"Predicted change in {text.chart(word)}", tickformat="+.1~%", range=[low - margin, high + margin])
    return figure(
        [bars],
        height=70 + 40 * len(steps),
        xaxis=xaxis | {"zeroline": True, "zerolinecolor": NEUTRAL},
        yaxis=axis("", autorange="reversed"),
        showlegend=False,
    )
