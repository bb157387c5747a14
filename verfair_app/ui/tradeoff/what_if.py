"""Comparing with the step before, and with the data that this data came after."""

import streamlit as st

from ...analysis import earlier_data, fitting
from ...analysis.scenarios import Scenario, usable
from ...analysis.view import View
from ...analysis.work import Work
from ...base.store import UPLOADS
from ..components import outcome, scenarios, widgets
from ..runtime import waiting
from ..runtime.internals import Container
from ..state import dataset_state, session


def button(view: View, place: Container) -> None:
    """Draw a button that opens the comparison in `place`, once there is something to compare with."""
    visit = dataset_state.visit()
    work = visit.work
    steps = [each for each in visit.history if each.data == work.data and _for_lists(each) != _for_lists(work)]
    has_earlier_data = work.earlier in UPLOADS or work.earlier == fitting.OPENED
    with st.container(width="content"):
        if not (steps or has_earlier_data):
            return
        is_open = st.session_state.get("what_if", False)
        st.button(
            "Compare with before", icon=":material/history:", on_click=session.assign, args=("what_if", not is_open)
        )
    if is_open:
        with place.container(border=True):
            if has_earlier_data:
                _beside(view, work.changed(data=work.earlier, level=view.settings.level, set_aside=()), "Earlier data")
            if steps and steps[-1].modelling != work.modelling:
                _beside(view, steps[-1], "Earlier model")
            elif before := usable([Scenario("Before", each.settings) for each in steps[-1:]], view):
                scenarios.table(view, scenarios.ready(view, before))
            st.button("Close", on_click=session.assign, args=("what_if", False))


def _for_lists(work: Work) -> tuple[object, ...]:
    return work.settings, work.modelling


def _beside(view: View, before: Work, name: str) -> None:
    """Draw the figures that can be compared between two sets of scores."""
    visit = dataset_state.visit()
    work = fitting.fitted(before, visit.held_keys)
    other = fitting.view_of(work, visit.held_keys)[0]
    if not earlier_data.are_comparable(view, other):
        widgets.answer(f"{name} cannot be compared: its quotas or its segment are about other owners than these.")
        return
    while needed := outcome.still_needs(other):
        if waiting.request(needed[0]) is None:
            return
    now, then = outcome.summary(view), outcome.summary(other)
    widgets.answer(earlier_data.sentence(now, then))
    widgets.table(earlier_data.table(now, then, name))
    widgets.notes([earlier_data.OWN_SCORES, *(each.message for each in work.set_aside)])
