"""The tradeoff chart, with its controls and its background work."""

from dataclasses import replace
from functools import partial

import streamlit as st

import verfair_core as vf

from ..analysis import sentences
from ..analysis.view import DEFAULT_BASELINES, VERFAIR_METHODS, View, method_label
from ..base import text
from ..base.background import Task
from ..figures.tradeoff import WEIGHTED, Measure, Scene, ndcg_measure, tradeoff_figures
from . import link, scenarios, waiting, widgets

_BASELINES = [*DEFAULT_BASELINES, *(name for name, entry in vf.METHODS.items() if entry.slow)]
_GRID_ETAS = (0.0, 1.0, 2.0)


def choose_baselines() -> list[str]:
    def parse(written: str) -> list[str]:
        return [_BASELINES[_BASELINES.index(name)] for name in dict.fromkeys(written.split(",")) if name != "none"]

    link.restore("methods", list(DEFAULT_BASELINES), parse, f"none, or some of {','.join(_BASELINES)}")
    picked = st.pills(
        "Other methods to show",
        _BASELINES,
        selection_mode="multi",
        format_func=method_label,
        key="methods",
        persist_state="session",
        help="\n".join(f"- **{vf.METHODS[name].label}**: {vf.METHODS[name].summary}" for name in _BASELINES),
    )
    chosen = [name for name in _BASELINES if name in picked]
    link.keep("methods", ",".join(chosen) or "none", default=",".join(DEFAULT_BASELINES))
    return chosen


def tradeoff_chart(view: View, baselines: list[str]) -> None:
    """The charts, then progress or the distance from the ceiling."""
    settings, methods = view.settings, [view.settings.method, *baselines]
    link.restore_choice("measure", ["ndcg", "weighted"])
    link.keep("measure", st.session_state.measure, default="ndcg")
    weighted = st.session_state.measure == "weighted" and settings.eta != 1
    measures = _measures(view, weighted)
    ceiling = view.ceiling_task()
    tasks: list[Task] = [*map(view.curve_task, methods), *[ceiling] * measures[-1].is_bounded]
    pending = waiting.start(tasks, patience=0.25)
    scene = replace(_scene(view, methods), ceiling=ceiling.result)
    _draw(scene, measures, "curve")

    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container():
            waiting.show_progress(tasks, pending)
            if scene.ceiling and measures[-1].is_bounded and not pending:
                st.caption(text.markdown(sentences.distance_from_ceiling(view.verfair().point, scene.ceiling)))
            elif not pending:
                st.caption("Weight the whole list by attention to see the best that any method could do at this eta.")
        if settings.eta != 1:
            st.segmented_control(
                "Measure of the whole list",
                ["ndcg", "weighted"],
                format_func={"ndcg": f"NDCG@{settings.k}", "weighted": "Attention-weighted"}.__getitem__,
                required=True,
                key="measure",
                persist_state="session",
                help="NDCG weighs ranks as if eta were 1. The other uses your eta, and has a proven ceiling.",
            )


def scenario_chart(view: View) -> None:
    with st.container():
        waiting.request(view.curve_task(view.settings.method))
    _draw(_scene(view, [view.settings.method]), _measures(view), "scenario_curve")


def eta_grid(view: View, baselines: list[str]) -> None:
    """A column of charts for each of three etas."""
    methods = [view.settings.method, *baselines]
    views = [View(view.dataset, replace(view.settings, eta=eta)) for eta in _GRID_ETAS]
    tasks = [each.curve_task(method) for method in methods for each in views]
    waiting.show_progress(tasks, waiting.start(tasks, urgent=True))
    grid = st.grid(len(views), min_column_width=240)
    for index, each in enumerate(views):
        eta = each.settings.eta
        scene = Scene({method: each.curve_so_far(method) for method in methods})
        measures = [replace(measure, title=f"Eta {eta:g}: {measure.title}") for measure in _measures(each)]
        with grid.container():
            for row, figure in enumerate(tradeoff_figures(scene, measures, height=310, legend=index == 0)):
                widgets.chart(figure, f"grid_{index}_{row}", f"{measures[row].title} against fairness")


def _measures(view: View, weighted: bool = False) -> list[Measure]:
    k, cutoff, eta = view.settings.k, view.settings.cutoff, view.settings.eta
    return [*[ndcg_measure(cutoff, k, eta)] * (cutoff < k), WEIGHTED if weighted else ndcg_measure(k, k, eta)]


def _scene(view: View, methods: list[str]) -> Scene:
    pins = {
        each.name: each.view_like(view).verfair().point for each in scenarios.pinned() if each.shares_axes_with(view)
    }
    curves = {method: view.curve_so_far(method) for method in methods}
    ours = view.verfair()
    if len(curves[ours.method]) > 1:
        # With the current run among its points, the line passes through the mark.
        points = {point.tradeoff: point for point in [*curves[ours.method], ours.point]}
        curves[ours.method] = [points[alpha] for alpha in sorted(points)]
    return Scene(curves, ours, pins)


def _draw(scene: Scene, measures: list[Measure], key: str) -> None:
    with st.grid(len(measures), min_column_width=340):
        for index, figure in enumerate(tradeoff_figures(scene, measures)):
            name = f"{key}_{index}"
            alt = f"{measures[index].title} against fairness"
            widgets.chart(figure, name, alt, on_select=partial(_take_alpha, name), selection_mode="points")


def _take_alpha(key: str) -> None:
    for point in st.session_state[key].selection.points:
        method, alpha = point.get("customdata") or ("", 0)
        if method in VERFAIR_METHODS:
            st.session_state.alpha = float(alpha)
