"""The question beside the Tradeoff page's title: which alpha meets my target?"""

from dataclasses import replace

import streamlit as st

from ...analysis import targets
from ...analysis.targets import Target, TargetResult
from ...analysis.view import View
from ...analysis.wording import names
from ...base.background import Task
from ..runtime import waiting
from ..state import dataset_state

_FIRST_VALUES = {"segment": 15.0, "fairness": 0.9, "hits": 10.0}
_GOALS = {"segment": "% for the segment", "fairness": "fairness"}


def question(view: View) -> None:
    """Draw the budget as a sentence, into the caller's container, which should be horizontal."""
    state = st.session_state
    goals = {name: _GOALS.get(name) or f"% of {names.measure(view, name)}" for name in targets.measures_for(view)}
    first = (view.dataset.plain.key, next(iter(goals)))
    if state.get("goal") not in goals or state.get("first_goal") != first:
        state.update(goal=first[1], first_goal=first)
    target = dataset_state.target_for(view)
    if target and target != state.get("shown_target"):  # as when it came with a link or a project
        value = {"fairness": target.minimum, "segment": 100 * target.minimum}.get(
            target.measure, 100 * (1 - target.minimum)
        )
        state.update({"goal": target.measure, f"budget_{target.measure}": round(value, 6)})
    state.shown_target = target
    goal, is_fairness = state.goal, state.goal == "fairness"
    bound = "Try a goal of" if goal in _GOALS else "Try a budget of"
    st.markdown(bound, width=100, text_alignment="right")
    st.number_input(
        f"{bound}, {goals[goal]}",
        *(0.0, 1.0 if is_fairness else 100.0, _FIRST_VALUES.get(goal, 2.0), 0.01 if is_fairness else 0.5),
        format="%g",
        key=f"budget_{goal}",
        persist_state="session",
        width=60,
        label_visibility="collapsed",
    )
    st.selectbox(
        "Your budget",
        list(goals),
        format_func=goals.__getitem__,
        key="goal",
        persist_state="session",
        width=190,
        label_visibility="collapsed",
    )
    is_searching = search(view) is not None
    help = "Searches alpha with the chosen method, and sets it. You can also click a point on the curve."
    st.button(
        "Finding…" if is_searching else "Find alpha",
        key="find_alpha",
        type="primary",
        on_click=_ask,
        help=help,
        width=95,
    )
    st.button(
        "Undo",
        key="undo_alpha",
        type="tertiary",
        disabled=not dataset_state.visit().history,
        on_click=dataset_state.undo,
    )


def typed() -> Target:
    """Give the goal or the budget that the question now holds, whether or not alpha has been found for it."""
    state = st.session_state
    value = state[f"budget_{state.goal}"]
    minimum = {"fairness": value, "segment": value / 100}.get(state.goal, 1 - value / 100)
    return Target(round(minimum, 8), state.goal)


def _ask() -> None:
    dataset_state.change(target=typed())
    ask_again()


def ask_again() -> None:
    dataset_state.visit().is_searching = True


def search(view: View) -> Task[TargetResult] | None:
    """Give the search for the target, while it has not been answered."""
    target = dataset_state.target_for(view)
    return targets.target_task(view, target) if target and dataset_state.visit().is_searching else None


def apply_answer(view: View) -> None:
    """Start the search that was asked for and, once it has an answer, move the slider there."""
    if (task := search(view)) is None or waiting.start([task], urgent=True, patience=0.3):
        return
    target, found = dataset_state.target_for(view), task.result
    st.session_state.answered_at, dataset_state.visit().is_searching = view.settings.alpha, False
    if target and found and found.reached:
        st.session_state.answered_at = found.alpha
        dataset_state.change(alpha=found.alpha, target=replace(target, alpha=found.alpha))
    st.rerun()


def result(view: View) -> Task[TargetResult] | None:
    """Give the finished search, for as long as the settings are those that it answered."""
    target = dataset_state.target_for(view)
    if target is None or search(view) or st.session_state.get("answered_at") != view.settings.alpha:
        return None
    task = targets.target_task(view, target)
    return task if task.finished else None
