"""The question beside the Tradeoff page's title: which alpha meets my target?"""

import streamlit as st

from ...analysis import targets
from ...analysis.targets import Target
from ...analysis.view import View
from ...analysis.wording import caveats, names, sentences
from ...base import text
from ...base.messages import for_page, joined
from ..runtime import waiting
from ..state import session

_FIRST_VALUES = {"segment": 15.0, "fairness": 0.9, "hits": 10.0}
_GOALS = {"segment": "Least % of exposure for the segment", "fairness": "Least fairness to reach"}


def question(view: View) -> None:
    """Draw the budget's controls into the caller's container, which should be horizontal."""
    state = st.session_state
    goals = {
        name: _GOALS.get(name) or f"Most % of {names.measure(view, name)} to give up"
        for name in targets.measures_for(view)
    }
    if state.get("goal") not in goals or state.get("first_goal") != next(iter(goals)):
        state.goal = state.first_goal = next(iter(goals))
        state.pop("target", None)
    goal = st.selectbox(
        "Your budget",
        list(goals),
        format_func=goals.__getitem__,
        key="goal",
        persist_state="session",
        width=290,
        label_visibility="collapsed",
    )
    is_fairness = goal == "fairness"
    st.number_input(
        goals[goal],
        *(0.0, 1.0 if is_fairness else 100.0, _FIRST_VALUES.get(goal, 2.0), 0.01 if is_fairness else 0.5),
        format="%g",
        key=f"budget_{goal}",
        persist_state="session",
        width=70,
        label_visibility="collapsed",
    )
    st.button(
        "Find alpha",
        type="primary",
        on_click=_ask,
        help="Searches alpha with the chosen method. You can also click a point on its curve.",
    )


def _ask() -> None:
    goal = st.session_state.goal
    value = st.session_state[f"budget_{goal}"]
    minimum = {"fairness": value, "segment": value / 100}.get(goal, 1 - value / 100)
    st.session_state.target = Target(round(minimum, 8), goal)
    st.session_state.target_is_open = True


def asked(view: View) -> Target | None:
    """The last target, if it still means something for this view."""
    target = st.session_state.get("target")
    return target if target and target.measure in targets.measures_for(view) else None


def answer(view: View) -> None:
    target = asked(view)
    if (
        target
        and st.session_state.get("target_is_open")
        and (found := waiting.request(targets.target_task(view, target)))
    ):
        alpha = found.alpha
        doubts = caveats.about_the_budget(view, found.outcome.changes, target)
        words = for_page(joined([sentences.target_result(view, target, found), *doubts]))
        with st.container(horizontal=True, vertical_alignment="center"):
            (st.success if found.reached and not doubts else st.warning)(text.markdown(words))
            st.button(f"Apply alpha {alpha:.2f}", key="apply_alpha", on_click=_apply, args=(alpha,))
            st.button("Close", type="tertiary", on_click=session.assign, args=("target", None))


def _apply(alpha: float) -> None:
    st.session_state.update(alpha=alpha, target_is_open=False)
