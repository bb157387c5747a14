"""The tradeoff chart, with its controls and its background work."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import plotly.graph_objects as go
import streamlit as st

import verfair_core as vf

from ...analysis.methods import KEEPING_QUOTAS, TOP_K, quick_baselines
from ...analysis.offer import Offer
from ...analysis.run import TODAY, method_label
from ...analysis.scenarios import usable
from ...analysis.summary import Summary
from ...analysis.targets import Target
from ...analysis.view import OVERLOOKED, RULE, View
from ...analysis.wording import sentences
from ...base import text
from ...base.background import Task
from ...figures.tradeoff import ChartData, tradeoff_figure, tradeoff_figures
from ...figures.tradeoff_axes import WEIGHTED, Measure, axes_for, gain_axis, limit_for, measure_of
from ..runtime import waiting
from ..runtime.internals import Container
from ..state import dataset_state, link, session
from . import outcome, scenarios, widgets

HEIGHT = 285
_AXES = (OVERLOOKED, "segment", RULE, "fairness", "concentration", "coverage")
_GRID_ETAS = (0.0, 1.0, 2.0)


def _offered() -> list[str]:
    return [*quick_baselines(), *(name for name, entry in vf.METHODS.items() if entry.slow)]


def chosen_baselines() -> list[str]:
    offered = _offered()

    def parse(written: str) -> list[str]:
        return [offered[offered.index(name)] for name in dict.fromkeys(written.split(",")) if name != "none"]

    link.restore("methods", quick_baselines(), parse, f"none, or some of {','.join(offered)}")
    chosen = [name for name in offered if name in st.session_state.methods]
    link.keep("methods", ",".join(chosen) or "none", default=",".join(quick_baselines()))
    return chosen


def baselines_control(view: View | None = None) -> None:
    """Draw a button that opens the choice of other methods and, with a `view`, that of the axes."""
    popover = st.popover(
        "Other methods" if view is None else "Methods and axes", key="methods_popover", on_change="rerun"
    )
    if not popover.open:
        return
    with popover.container(gap="xsmall"):
        if view:
            _axis_controls(view)
        for name in _offered():
            entry = vf.METHODS[name]
            st.session_state[f"show_{name}"] = name in st.session_state.methods
            label = f"**{text.markdown(method_label(name))}**" + (" (slow)" if entry.slow else "")
            st.checkbox(f"{label}: {text.markdown(entry.summary)}", key=f"show_{name}", on_change=_toggle, args=(name,))


def _axis_controls(view: View) -> None:
    axes, state = axes_for(view), st.session_state
    names, current = (
        {name: each.name for name, each in axes.items()},
        state.axis if state.axis in axes else next(iter(axes)),
    )
    widgets.pick("Horizontal axis", "axis", names, current, partial(session.assign, "axis"), width=260)
    if view.settings.eta != 1:
        widgets.switch(
            "Weight the whole list by attention",
            "measure",
            state.measure == "weighted",
            lambda on: session.assign("measure", "weighted" if on else "ndcg"),
            "This also shows the best that any method could do at this eta.",
        )


def _toggle(method: str) -> None:
    st.session_state.methods = list(set(st.session_state.methods) ^ {method})


def tradeoff_chart(
    summary: Summary, place: Container, target: Target, offer: Offer | None, first: Sequence[Task], more: Sequence[Task]
) -> Callable[[], None]:
    """Draw the chart in `place` and its controls here. Returns a function that draws the progress of all the work.

    The `first` tasks run before the curves, and the `more` tasks after them. The caller words their errors.
    """
    view, axes, state = summary.view, axes_for(summary.view), st.session_state
    has_quick_offer = offer and offer.point and not vf.METHODS[offer.method].slow
    methods = view.with_rivals([*chosen_baselines(), *([offer.method] if offer and has_quick_offer else [])])
    link.restore_choice("measure", ["ndcg", "weighted"])
    link.keep("measure", state.measure, default="ndcg")
    link.restore("axis", "", lambda written: _AXES[_AXES.index(written)], "one of " + ", ".join(_AXES))
    axis = state.axis if state.axis in axes else next(iter(axes))
    link.keep("axis", axis, default=next(iter(axes)))
    measures = _measures(summary, state.measure == "weighted" and view.settings.eta != 1)
    ranks = {"whole": "Whole list", "top": "Top ranks"}
    is_top = len(measures) > 1 and widgets.linked_choice("The cost in", "ranks", ranks) == "top"
    baselines_control(view)

    ceiling = [view.ceiling_task()] if measures[-1].is_bounded and axis == "fairness" else []
    pins = scenarios.tasks(view, scenarios.pinned())
    ours, *others = map(view.curve_task, methods)
    # On large data the other methods take longest, and the rest matters more.
    tasks: list[Task] = [
        *first,
        ours,
        *pins,
        *([*more, *others] if view.is_large else [*others, *more]),
        *ceiling,
    ]
    pending = waiting.start(tasks, patience=0.25)
    data, shown = _chart_data(summary, methods), measures[0 if is_top else -1]
    data = replace(
        data,
        ceiling=view.ceiling_task().result,
        across=axes[axis],
        offered=(offer.method, offer.point) if offer and offer.point else None,
        limit=limit_for(view, target, data.curves[data.own], axes[axis], shown),
        is_zoomed=True,
    )
    with place:
        _chart(
            tradeoff_figure(data, measures, shown, height=HEIGHT), "curve", f"{shown.title} against {data.across.title}"
        )

    def progress() -> None:
        waiting.show_progress([task for task in tasks if not (task.error and task in (*first, *more, *pins))], pending)
        has_rivals = any(vf.METHODS[name].tradeoff and name not in KEEPING_QUOTAS for name in methods)
        # On this axis a method can get far by serving only the nearly popular.
        uneven = f"The dashed methods promise no quotas, so some {view.owners} may get nothing."
        ignored = sentences.rivals_without_rules(view, methods)
        widgets.notes([] if pending else [ignored or (uneven if has_rivals and axis == OVERLOOKED else "")])

    return progress


def side_by_side(view: View) -> None:
    """Draw the curves of the top ranks and of the whole list."""
    methods = view.with_rivals(chosen_baselines())
    tasks = list(map(view.curve_task, methods))
    pending = waiting.start(tasks)
    _draw(view, methods, "both_curves")
    with st.container(horizontal=True, vertical_alignment="center"):
        baselines_control()
        with st.container(width="stretch"):
            waiting.show_progress(tasks, pending)


def scenario_chart(view: View) -> None:
    with st.container():
        waiting.request(view.curve_task(view.settings.method))
    _draw(view, [view.settings.method], "scenario_curve")


def eta_grid(view: View, baselines: list[str]) -> None:
    """Draw a column of charts for each of three etas."""
    methods = view.with_rivals(baselines)
    views = [view.changed(eta=eta) for eta in _GRID_ETAS]
    tasks = [each.curve_task(method) for method in methods for each in views]
    waiting.show_progress(tasks, waiting.start(tasks, urgent=True))
    grid = st.grid(len(views), min_column_width=240)
    across, units = gain_axis(view), outcome.summary(view).chart_units
    for index, each in enumerate(views):
        data = ChartData({method: each.curve_so_far(method) for method in methods}, across=across)
        measures = [measure_of(each, unit) for unit in units]
        with grid.container(gap="xsmall"):
            st.header(f"Eta {each.settings.eta:g}", anchor=False)
            for row, figure in enumerate(tradeoff_figures(data, measures, height=340)):
                widgets.chart(figure, f"grid_{index}_{row}", f"{measures[row].title} against {across.title}")


def _measures(summary: Summary, weighted: bool = False) -> list[Measure]:
    *top, whole = (measure_of(summary.view, unit) for unit in summary.chart_units)
    return [*top, WEIGHTED if weighted else whole]


def _chart_data(summary: Summary, methods: list[str]) -> ChartData:
    view, now = summary.view, summary.point
    pins = {
        each.name: view.placed(each.view_on_data_of(view).run())
        for each in usable(scenarios.pinned(), view)
        if each.shares_axes_with(view) and each.view_on_data_of(view).is_ready
    }
    curves = {method: view.curve_so_far(method) for method in methods}
    curves |= {TOP_K: [summary.top_k_point]} if TOP_K in curves else {}  # at once, since it sets the axes
    if len(curves[own := summary.run.method]) > 1:
        # With the current run among its points, the line passes through the mark.
        points = {point.tradeoff: point for point in [*curves[own], now]}
        curves[own] = [points[alpha] for alpha in sorted(points)]
    if today := view.today():
        curves[TODAY] = [view.placed(today)]
    return ChartData(curves, now, pins, across=gain_axis(view))


def _draw(view: View, methods: list[str], key: str) -> None:
    summary = outcome.summary(view)
    data, measures = _chart_data(summary, methods), _measures(summary)
    with st.grid(len(measures), min_column_width=340):
        for index, figure in enumerate(tradeoff_figures(data, measures)):
            _chart(figure, f"{key}_{index}", f"{measures[index].title} against {data.across.title}")


def _chart(figure: go.Figure, key: str, alt: str) -> None:
    widgets.chart(figure, key, alt, on_select=partial(_take_alpha, key), selection_mode="points")


def _take_alpha(key: str) -> None:
    for point in st.session_state[key].selection.points:
        is_ours, alpha = point.get("customdata") or (False, 0)
        if is_ours:
            dataset_state.change(alpha=float(alpha))
