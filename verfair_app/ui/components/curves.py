"""The tradeoff chart, with its controls and its background work."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

import verfair_core as vf

from ...analysis.view import DEFAULT_BASELINES, TODAY, View, method_label
from ...analysis.wording import sentences
from ...base import text
from ...base.background import Task
from ...figures.tradeoff import WEIGHTED, ChartData, Measure, axes_for, ndcg_measure, tradeoff_figures
from ..runtime import waiting
from ..state import link, session
from . import scenarios, widgets

_BASELINES = [*DEFAULT_BASELINES, *(name for name, entry in vf.METHODS.items() if entry.slow)]
_GRID_ETAS = (0.0, 1.0, 2.0)


def chosen_baselines() -> list[str]:
    def parse(written: str) -> list[str]:
        return [_BASELINES[_BASELINES.index(name)] for name in dict.fromkeys(written.split(",")) if name != "none"]

    link.restore("methods", list(DEFAULT_BASELINES), parse, f"none, or some of {','.join(_BASELINES)}")
    chosen = [name for name in _BASELINES if name in st.session_state.methods]
    link.keep("methods", ",".join(chosen) or "none", default=",".join(DEFAULT_BASELINES))
    return chosen


def baselines_control() -> None:
    popover = st.popover("Other methods", key="methods_popover", on_change="rerun")
    if popover.open:
        with popover.container(gap="xsmall"):
            for name in _BASELINES:
                entry = vf.METHODS[name]
                st.session_state[f"show_{name}"] = name in st.session_state.methods
                label = text.markdown(method_label(name))
                label = f"**{label}** (slow)" if entry.slow else f"**{label}**"
                st.checkbox(
                    f"{label}: {text.markdown(entry.summary)}", key=f"show_{name}", on_change=_toggle, args=(name,)
                )


def _toggle(method: str) -> None:
    st.session_state.methods = list(set(st.session_state.methods) ^ {method})


def tradeoff_chart(view: View, baselines: list[str], check: Sequence[Task] = ()) -> None:
    """Draw the charts, their controls, and progress or the distance from the ceiling.

    The `check` tasks run after the curves and before the ceiling.
    """
    settings, methods, axes, state = (
        view.settings,
        list(dict.fromkeys([view.settings.method, *baselines])),
        axes_for(view),
        st.session_state,
    )
    link.restore_choice("measure", ["ndcg", "weighted"])
    link.keep("measure", state.measure, default="ndcg")
    link.restore_choice("axis", ["fairness", "segment", "concentration", "coverage"])
    axis = state.axis if state.axis in axes else next(iter(axes))
    link.keep("axis", axis, default=next(iter(axes)))
    measures = _measures(view, state.measure == "weighted" and settings.eta != 1)
    ceiling, is_bounded = view.ceiling_task(), measures[-1].is_bounded and axis == "fairness"
    # On large data the other methods take longest, and the check matters more.
    ours, *others = map(view.curve_task, methods)
    tasks: list[Task] = [
        ours,
        *([*check, *others] if view.is_large else [*others, *check]),
        *([ceiling] if is_bounded else []),
    ]
    pending = waiting.start(tasks, patience=0.25)
    data = replace(_chart_data(view, methods), ceiling=ceiling.result, across=axes[axis])
    _draw(data, measures, "curve")
    widgets.notes([sentences.rivals_without_rules(view)])

    with st.container(horizontal=True, vertical_alignment="center"):
        baselines_control()
        state.axis_control = axis
        st.segmented_control(
            "Horizontal axis",
            list(axes),
            format_func=lambda name: axes[name].name,
            required=True,
            key="axis_control",
            on_change=lambda: session.assign("axis", state.axis_control),
            label_visibility="collapsed",
        )
        if settings.eta != 1:
            st.segmented_control(
                "Measure of the whole list",
                ["ndcg", "weighted"],
                format_func={"ndcg": "Standard weights", "weighted": "Weighted by attention"}.__getitem__,
                required=True,
                key="measure",
                persist_state="session",
                label_visibility="collapsed",
            )
        with st.container(width="stretch"):
            waiting.show_progress([task for task in tasks if not (task in check and task.error)], pending)
            if data.ceiling and is_bounded and not pending:
                st.caption(text.markdown(sentences.distance_from_ceiling(view.run().point, data.ceiling)))
            elif axis == "fairness" and not pending:
                st.caption("Weight the list by attention to see the best that any method could do at this eta.")


def scenario_chart(view: View) -> None:
    with st.container():
        waiting.request(view.curve_task(view.settings.method))
    _draw(_chart_data(view, [view.settings.method]), _measures(view), "scenario_curve")


def eta_grid(view: View, baselines: list[str]) -> None:
    """Draw a column of charts for each of three etas."""
    methods = list(dict.fromkeys([view.settings.method, *baselines]))
    views = [View(view.dataset, replace(view.settings, eta=eta)) for eta in _GRID_ETAS]
    tasks = [each.curve_task(method) for method in methods for each in views]
    waiting.show_progress(tasks, waiting.start(tasks, urgent=True))
    grid = st.grid(len(views), min_column_width=240)
    for index, each in enumerate(views):
        eta = each.settings.eta
        data = ChartData(
            {method: each.curve_so_far(method) for method in methods}, across=next(iter(axes_for(view).values()))
        )
        measures = [replace(measure, title=f"Eta {eta:g}: {measure.title}") for measure in _measures(each)]
        with grid.container():
            for row, figure in enumerate(tradeoff_figures(data, measures, height=310, legend=index == 0)):
                widgets.chart(figure, f"grid_{index}_{row}", f"{measures[row].title} against fairness")


def _measures(view: View, weighted: bool = False) -> list[Measure]:
    k, cutoff, eta = view.settings.k, view.settings.cutoff, view.settings.eta
    return [*([ndcg_measure(cutoff, k, eta)] if cutoff < k else []), WEIGHTED if weighted else ndcg_measure(k, k, eta)]


def _chart_data(view: View, methods: list[str]) -> ChartData:
    pins = {
        each.name: each.view_like(view).run().point for each in scenarios.ready(view) if each.shares_axes_with(view)
    }
    curves = {method: view.curve_so_far(method) for method in methods}
    ours = view.run()
    if len(curves[ours.method]) > 1:
        # With the current run among its points, the line passes through the mark.
        points = {point.tradeoff: point for point in [*curves[ours.method], ours.point]}
        curves[ours.method] = [points[alpha] for alpha in sorted(points)]
    if today := view.today():
        curves[TODAY] = [today.point]
    return ChartData(curves, ours, pins, across=next(iter(axes_for(view).values())))


def _draw(data: ChartData, measures: list[Measure], key: str) -> None:
    with st.grid(len(measures), min_column_width=340):
        for index, figure in enumerate(tradeoff_figures(data, measures)):
            name = f"{key}_{index}"
            alt = f"{measures[index].title} against {data.across.name.lower()}"
            widgets.chart(figure, name, alt, on_select=partial(_take_alpha, name), selection_mode="points")


def _take_alpha(key: str) -> None:
    for point in st.session_state[key].selection.points:
        method, alpha = point.get("customdata") or ("", 0)
        if method == st.session_state.method:
            st.session_state.alpha = float(alpha)
