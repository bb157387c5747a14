"""Comparing with the settings as they were before the last change."""

from dataclasses import replace

import streamlit as st

from ...analysis.scenarios import Scenario, usable
from ...analysis.view import View
from ..components import scenarios
from ..state import dataset_state


def remember(view: View) -> None:
    """Note the settings whenever anything but alpha changes. Call it on every page."""
    mine = dataset_state.current()
    now = replace(view.settings, policy=mine.choices.policy.for_lists)
    if mine.latest and replace(mine.latest, alpha=now.alpha, cutoff=now.cutoff) != now:
        mine.before = mine.latest
    mine.latest = now


def button(view: View) -> None:
    """Draw a button that opens the comparison, once there is something to compare with."""
    before = dataset_state.current().before
    earlier = usable([Scenario("Before", before)], view) if before else []
    with st.container(width="content"):
        if earlier:
            popover = st.popover("Compare with before", key="what_if", icon=":material/history:", on_change="rerun")
            if popover.open:
                with popover:
                    scenarios.table(view, scenarios.ready(view, earlier))
