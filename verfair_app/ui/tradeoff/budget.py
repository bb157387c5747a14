"""The question beside the Tradeoff page's title: which alpha meets my target?"""

import streamlit as st

from ...analysis import targets
from ...analysis.targets import Target
from ...analysis.view import View
from ...base import text
from ...data.split import can_be_checked
from ..runtime import waiting
from ..state import session

_FIRST_VALUES = {"segment": 15.0, "fairness": 0.9, "held_out": 10.0}


def question(view: View) -> None:
    """Draw the budget's controls into the caller's container, which should be horizontal."""
    cutoff, state = view.settings.cutoff, st.session_state
    goals = {"segment": "Least % of exposure for the segment"} if view.segment is not None else {}
    goals["whole"] = "Most % of relevance to give up"
    goals |= {"top": f"Most % of top-{cutoff} relevance to give up"} if cutoff < view.settings.k else {}
    goals |= {"held_out": "Most % of held-out hits to give up"} if can_be_checked(view.dataset) else {}
    goals |= {"fairness": "Least fairness to reach"} if view.segment is None else {}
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
        args=(cutoff,),
        help="Runs every alpha. You can also click a point on VerFair's curve.",
    )


def _ask(cutoff: int) -> None:
    goal = st.session_state.goal
    value = st.session_state[f"budget_{goal}"]
    minimum = {"fairness": value, "segment": value / 100}.get(goal, 1 - value / 100)
    st.session_state.target = Target(
        round(minimum, 8), goal == "fairness", cutoff if goal == "top" else None, goal == "segment", goal == "held_out"
    )
    st.session_state.target_is_open = True


def asked(view: View) -> Target | None:
    """The last target, if it still means something for this view."""
    target = st.session_state.get("target")
    is_stale = target and (
        (target.cutoff or 0) > view.settings.k or (target.on_hits and not can_be_checked(view.dataset))
    )
    return None if is_stale else target


def answer(view: View) -> None:
    target = asked(view)
    if (
        target
        and st.session_state.get("target_is_open")
        and (found := waiting.request(targets.target_task(view, target)))
    ):
        alpha = found.point.tradeoff
        with st.container(horizontal=True, vertical_alignment="center"):
            (st.success if found.reached else st.warning)(text.markdown(targets.target_sentence(view, target, found)))
            st.button(f"Apply alpha {alpha:.2f}", key="apply_alpha", on_click=_apply, args=(alpha,))
            st.button("Close", type="tertiary", on_click=session.assign, args=("target", None))


def _apply(alpha: float) -> None:
    st.session_state.update(alpha=alpha, target_is_open=False)
