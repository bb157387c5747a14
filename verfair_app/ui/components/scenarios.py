"""A visitor's pinned scenarios. Each belongs to the data set it was pinned on, and travels in the link."""

from dataclasses import replace

import streamlit as st

from ...analysis.scenarios import MAX_NAME, MAX_SCENARIOS, Scenario, usable
from ...analysis.settings import POLICY_PARAMETERS, Settings
from ...analysis.view import View
from ...base import text
from ..runtime import waiting
from ..state import dataset_state, link


def pinned() -> list[Scenario]:
    return dataset_state.current().pins


def ready(view: View) -> list[Scenario]:
    """Give the pins whose lists can be had at once, and have the others made in the background."""
    views = {each.name: each.view_like(view) for each in usable(pinned(), view)}
    pending = waiting.start([each.own_task() for each in views.values() if not each.is_ready])
    with st.container():
        waiting.show_progress(pending, pending)
    return [each for each in pinned() if each.name in views and views[each.name].is_ready]


def pin_form(view: View) -> None:
    with st.form("pin", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input(
            "Name for the current settings",
            key="pin_name",
            max_chars=MAX_NAME,
            placeholder="Cautious launch",
            width=300,
            help="Pinned scenarios are marked on the curve and set side by side on the Compare page.",
        )
        st.form_submit_button(
            "Pin",
            icon=":material/push_pin:",
            on_click=_pin,
            args=(replace(view.settings, policy=dataset_state.current().choices.policy),),
        )
    if message := st.session_state.pop("pin_refused", None):
        st.warning(message)


def scenario_buttons() -> None:
    with st.container(horizontal=True):
        for index, scenario in enumerate(pinned()):
            with st.popover(text.markdown(scenario.name), icon=":material/push_pin:"):
                st.button("Use these settings", key=f"use_{index}", on_click=_use, args=(scenario.settings,))
                st.button("Unpin", key=f"unpin_{index}", on_click=_unpin, args=(scenario.name,))


def _pin(settings: Settings) -> None:
    name = st.session_state.pin_name.strip() or settings.describe().capitalize()[:MAX_NAME]
    if any(scenario.name == name for scenario in pinned()):
        st.session_state.pin_refused = f"“{text.markdown(name)}” is pinned already. Choose another name."
    elif len(pinned()) >= MAX_SCENARIOS:
        st.session_state.pin_refused = f"{MAX_SCENARIOS} scenarios are pinned. Unpin one on the Compare page first."
    else:
        pinned().append(Scenario(name, settings))
        st.session_state.pin_name = ""


def _use(settings: Settings) -> None:
    link.use_settings(settings)
    dataset_state.propose(**{name: getattr(settings.policy, name) for name in POLICY_PARAMETERS})


def _unpin(name: str) -> None:
    pinned()[:] = [scenario for scenario in pinned() if scenario.name != name]
