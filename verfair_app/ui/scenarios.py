"""A visitor's pinned scenarios. Each belongs to the data set it was pinned on, and travels in the link."""

import streamlit as st

from ..analysis import scenarios
from ..analysis.scenarios import MAX_NAME, MAX_SCENARIOS, Scenario
from ..analysis.settings import Settings, bad_link_note
from ..analysis.view import View
from ..base import text
from . import link, session


def pinned() -> list[Scenario]:
    state = st.session_state
    data = (state.data, state.upload_name) if state.data == session.UPLOAD else state.data
    return state.setdefault("pinned", {}).setdefault(data, [])


def keep_in_link() -> None:
    if (written := link.take("pins")) is not None:
        try:
            pinned()[:] = scenarios.from_link(written)
        except ValueError:
            session.note(bad_link_note("pins", written, "as the dashboard wrote it", "no pins"))
    if pinned():
        link.keep("pins", scenarios.to_link(pinned()))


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
        st.form_submit_button("Pin", icon=":material/push_pin:", on_click=_pin, args=(view.settings,))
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
    st.session_state.update(vars(settings))


def _unpin(name: str) -> None:
    pinned()[:] = [scenario for scenario in pinned() if scenario.name != name]
