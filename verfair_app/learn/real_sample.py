"""Vertical against horizontal filling on a real data set."""

from dataclasses import dataclass
from itertools import product

import plotly.graph_objects as go

import verfair_core as vf
from verfair_core.request import Progress, part_of

from ..base import text
from ..base.background import Task
from ..data.dataset import Dataset
from ..figures import style

ALPHAS = [tenth / 10 for tenth in range(11)]
LIST_LENGTH = 10
TOP = 3
_TYPE = {"size": 18}


@dataclass(frozen=True)
class Curves:
    """The results of both ways of filling, with a point for each of `ALPHAS`."""

    vertical: list[vf.Point]
    horizontal: list[vf.Point]

    def at(self, alpha: float) -> tuple[vf.Point, vf.Point]:
        index = ALPHAS.index(round(alpha, 1))
        return self.vertical[index], self.horizontal[index]


def curves_task(dataset: Dataset) -> Task[Curves]:
    def work(progress: Progress) -> Curves:
        curves, runs = Curves([], []), list(product(ALPHAS, (False, True)))
        for done, (alpha, horizontal) in enumerate(runs):
            share = part_of(progress, done, len(runs))
            run = vf.allocate(dataset.problem, k=LIST_LENGTH, tradeoff=alpha, horizontal=horizontal, progress=share)
            point = vf.Point.of(vf.evaluate(dataset.problem, run.lists), alpha)
            (curves.horizontal if horizontal else curves.vertical).append(point)
        return curves

    return Task((dataset.key, "vertical and horizontal"), "both ways of filling", work)


def opening(dataset: Dataset) -> str:
    problem, nouns = dataset.problem, dataset.nouns
    return (
        f"The same two ways on {dataset.name}: {text.count(problem.n_consumers, nouns.consumer)}, "
        f"{text.count(problem.n_items, nouns.item)}, lists of {LIST_LENGTH}. Higher is better."
    )


def conclusion(curves: Curves, alpha: float) -> str:
    vertical, horizontal = curves.at(alpha)
    if not alpha:
        return "With nothing reserved, both ways give everyone their Top-k."
    lead = horizontal.fairness - vertical.fairness
    winner = "Horizontal" if lead > 0 else "Vertical"
    fairer = "They are about equally fair" if abs(lead) < 5e-4 else f"{winner} is fairer"
    return (
        f"In the top {TOP} ranks vertical keeps {text.percent(vertical.ndcg(TOP), 1)} of the best possible relevance "
        f"and horizontal {text.percent(horizontal.ndcg(TOP), 1)}; over all {LIST_LENGTH}, "
        f"{text.percent(vertical.ndcg(), 1)} and {text.percent(horizontal.ndcg(), 1)}. {fairer} at this alpha: "
        f"{max(vertical.fairness, horizontal.fairness):.3f} against {min(vertical.fairness, horizontal.fairness):.3f}."
    )


def ndcg_by_rank(curves: Curves, alpha: float) -> go.Figure:
    ranks = list(range(1, LIST_LENGTH + 1))
    traces = [
        look | {"x": ranks, "y": point.ndcg_by_cutoff, "hovertemplate": "Down to rank %{x}: %{y:.3f}"}
        for look, point in zip(_looks(), curves.at(alpha), strict=True)
    ]
    return _figure(curves, traces, _axis("Down to rank", dtick=1), "NDCG")


def tradeoff(curves: Curves, alpha: float) -> go.Figure:
    traces = []
    for look, curve, now in zip(_looks(), (curves.vertical, curves.horizontal), curves.at(alpha), strict=True):
        sizes = [20 if point is now else 8 for point in curve]
        points = {"x": [point.fairness for point in curve], "y": [point.ndcg(TOP) for point in curve], "text": ALPHAS}
        hover = "Alpha %{text}: fairness %{x:.3f}, NDCG %{y:.3f}"
        marker = look["marker"] | {"size": sizes, "opacity": 1}
        traces.append(look | points | {"marker": marker, "hovertemplate": hover})
    return _figure(curves, traces, _axis("Fairness (a point for each alpha)"), f"NDCG, top {TOP}")


def _looks() -> list[style.Trace]:
    common = {"type": "scatter", "mode": "lines+markers"}
    dashed = {"color": style.RED, "dash": "dash", "width": 4}
    squares = {"color": style.RED, "symbol": "square", "size": 10}
    return [
        common | {"name": "Vertical", "line": style.line("verfair", 4), "marker": style.marker("verfair", 10)},
        common | {"name": "Horizontal", "line": dashed, "marker": squares},
    ]


def _axis(title: str, **options: object) -> dict[str, object]:
    return style.axis(title, tickfont=_TYPE, **options) | {"title": {"text": title, "font": _TYPE}}


def _figure(curves: Curves, traces: list[style.Trace], xaxis: dict[str, object], measure: str) -> go.Figure:
    lowest = min(min(point.ndcg_by_cutoff) for point in curves.vertical + curves.horizontal)
    yaxis = _axis(measure, range=[lowest - 0.01, 1.01], tickformat=".2f")
    legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": _TYPE}
    return style.figure(traces, height=280, xaxis=xaxis, yaxis=yaxis, legend=legend)
