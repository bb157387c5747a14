"""One look for every figure. The colours read on light and on dark, and none is the only cue."""

from functools import cache
from typing import Any, NamedTuple

import plotly.graph_objects as go
import plotly.io as pio

import verfair_core as vf

from ..analysis.run import TODAY

Trace = dict[str, Any]

NEUTRAL = "#8a8f98"
FAINT = "rgba(138, 143, 152, 0.25)"
ORANGE, RED, GREEN = "#e69f00", "#d55e00", "#009e73"
# A legend here widens the margin as it wraps, so it covers no data. The figure must then have no title.
LEGEND_ABOVE = {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "font": {"size": 11}}


class Style(NamedTuple):
    colour: str
    symbol: str
    dash: str


_STYLES = {
    "verfair": Style("#1f7fd6", "circle", "solid"),
    "verfair-strict": Style("#45aee8", "hexagon", "solid"),
    "top-k": Style(NEUTRAL, "square", "dot"),
    "random-k": Style("#a6761d", "x", "dot"),
    "pr-k": Style("#cc79a7", "cross", "dashdot"),
    "fairco": Style(ORANGE, "diamond", "dash"),
    "fairrec": Style(GREEN, "triangle-up", "dot"),
    "ilp-pers": Style("#6b8e23", "triangle-down", "dashdot"),
    "ilp-aver": Style("#c0a800", "triangle-left", "longdashdot"),
    "lp": Style("#44aa99", "pentagon", "longdash"),
    "priced": Style("#b08be8", "star", "longdash"),
    "least-cost": Style("#7b52c7", "star-diamond", "solid"),
    "boost": Style("#e7598a", "hexagram", "dash"),
    "p-mmf": Style("#b5651d", "bowtie", "dashdot"),
    "elasticrank": Style("#5f9ea0", "hourglass", "dot"),
    TODAY: Style(RED, "diamond-tall", "dot"),
}
_SPARE = [Style("#bc80bd", "star-square", "dash"), Style("#66a61e", "octagon", "dot")]


def style_of(method: str) -> Style:
    return _STYLES.get(method) or _SPARE[list(vf.METHODS).index(method) % len(_SPARE)]


def line(method: str, width: float = 2) -> dict[str, Any]:
    style = style_of(method)
    return {"color": style.colour, "dash": style.dash, "width": width}


def marker(method: str, size: float = 7) -> dict[str, Any]:
    style = style_of(method)
    return {"color": style.colour, "symbol": style.symbol, "size": size}


def axis(title: str, **options: Any) -> dict[str, Any]:
    return {"title": {"text": title}, "automargin": True, "zeroline": False, **options}


def now_at(x: float) -> dict[str, Any]:
    """Layout for a vertical line at the current setting."""
    look = {"color": NEUTRAL, "dash": "dot", "width": 1.5}
    return {
        "shapes": [{"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": look}],
        "annotations": [{"text": "now", "x": x, "yref": "paper", "y": 0, "xanchor": "left", "showarrow": False}],
    }


def figure(traces: list[Trace], *, height: int = 360, title: str = "", **layout: Any) -> go.Figure:
    """Make a figure from nested dictionaries, without Plotly's underscore shorthand.

    Plotly's validation costs more than a VerFair run, so it is left to the tests.
    """
    common = {
        "height": height,
        "title": {"text": title, "font": {"size": 15}, "x": 0, "xanchor": "left", "y": 0.98, "yanchor": "top"},
        "margin": {"l": 10, "r": 10, "t": 34 if title else 10, "b": 10},
        "legend": {"orientation": "h", "x": 0, "yref": "container", "y": 0, "yanchor": "bottom"},
        "hovermode": "closest",
    }
    return _Unbuilt({"data": traces, "layout": common | layout})


class _Unbuilt(go.Figure):
    """A figure whose Plotly objects are built on demand, since they are a quarter of a slider move's cost."""

    def __init__(self, described: dict[str, Any]) -> None:
        self.__dict__["_described"] = described

    def to_dict(self) -> dict[str, Any]:
        if (described := self.__dict__.get("_described")) is None:
            return super().to_dict()
        return described | {"layout": {"template": _template(pio.templates.default)} | described["layout"]}

    def __getattr__(self, name: str) -> Any:
        if (described := self.__dict__.pop("_described", None)) is None:
            raise AttributeError(name)
        super().__init__(described)
        return getattr(self, name)


@cache
def _template(name: str) -> dict[str, Any]:
    """Give a template's layout alone: its styles for each kind of trace are most of a chart's size."""
    return {"layout": pio.templates[name].to_plotly_json().get("layout", {})}
