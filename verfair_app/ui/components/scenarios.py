"""A visitor's pinned scenarios. Each belongs to the data set it was pinned on, and travels in the link."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import pandas as pd
import streamlit as st

from ...analysis.scenarios import MAX_NAME, MAX_SCENARIOS, Scenario, differences, usable, verdict
from ...analysis.settings import Settings
from ...analysis.view import View
from ...base import text
from ...base.background import Task
from ..runtime import waiting
from ..state import dataset_state
from . import outcome, widgets


def pinned() -> tuple[Scenario, ...]:
    return dataset_state.work().pins


def tasks(view: View, scenarios: Sequence[Scenario]) -> list[Task]:
    """List the slow work that these scenarios wait for."""
    return [task for each in usable(scenarios, view) for task in outcome.still_needs(each.view_on_data_of(view))]


def ready(view: View, scenarios: Sequence[Scenario]) -> list[Scenario]:
    """Give the scenarios whose figures can be had at once, and have the others made in the background."""
    waiting.start(tasks(view, scenarios), patience=0.25)
    needs = [(each, outcome.still_needs(each.view_on_data_of(view))) for each in usable(scenarios, view)]
    pending = [task for _, needed in needs for task in needed]
    waiting.start(pending)  # a replay is asked for only once its lists are there
    with st.container():
        waiting.show_progress(pending, pending)
    return [each for each, needed in needs if not needed]


def table(view: View, scenarios: Sequence[Scenario]) -> None:
    """Draw the scenarios beside the current settings, with their cost in the headline's unit."""
    rows = differences(outcome.summary(view), scenarios)
    widgets.table(pd.DataFrame([[name, *rows[name]] for name in rows.columns[1:]], columns=["Measure", *rows.Scenario]))


def tab(view: View, chart: Callable[[View], None] | None = None) -> None:
    """Draw the pins beside the current settings, under a `chart` of them if one is given."""
    if unfit := [each.name for each in pinned() if each not in usable(pinned(), view)]:
        widgets.notes(
            [
                "These pins have shares, a segment or rules that do not fit the data as it now is: "
                f"{text.listing(unfit)}."
            ]
        )
    if not pinned():
        st.markdown("Nothing is pinned yet. Pin the current settings, then change something in the sidebar.")
    elif shown := ready(view, pinned()):
        widgets.answer(verdict(view, shown))
        if chart:
            chart(view)
        table(view, shown)
        apart = text.listing([each.name for each in shown if not each.shares_axes_with(view)])
        off_chart = f"Not on the chart, since their eta, list length, shares or rules differ: {apart}." if apart else ""
        widgets.notes(["In brackets: the change from the current settings.", off_chart])
    pin_form(view)
    scenario_buttons()


def pin_form(view: View) -> None:
    with st.form("pin", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input(
            "Name for the current settings",
            key="pin_name",
            max_chars=MAX_NAME,
            placeholder="Cautious launch",
            width=300,
            help="Pinned scenarios are marked on the curve and set side by side.",
        )
        st.form_submit_button(
            "Pin",
            icon=":material/push_pin:",
            on_click=_pin,
            args=(replace(view.settings, policy=view.policy.without_side_files),),
        )
    if message := st.session_state.pop("pin_refused", None):
        st.warning(message)


def scenario_buttons() -> None:
    with st.container(horizontal=True):
        for index, scenario in enumerate(pinned()):
            with st.popover(text.markdown(scenario.name), icon=":material/push_pin:"):
                st.button(
                    "Use these settings",
                    key=f"use_{index}",
                    on_click=dataset_state.change,
                    kwargs={"settings": scenario.settings},
                )
                st.button("Unpin", key=f"unpin_{index}", on_click=_unpin, args=(scenario.name,))


def _pin(settings: Settings) -> None:
    name = st.session_state.pin_name.strip() or text.in_whole_words(text.capitalised(settings.describe()), MAX_NAME)
    if name in ("Measure", "Current settings", *(scenario.name for scenario in pinned())):
        st.session_state.pin_refused = f"“{text.markdown(name)}” is taken. Choose another name."
    elif len(pinned()) >= MAX_SCENARIOS:
        st.session_state.pin_refused = f"{MAX_SCENARIOS} scenarios are pinned. Unpin one first."
    else:
        dataset_state.change(pins=(*pinned(), Scenario(name, settings)))
        st.session_state.pin_name = ""


def _unpin(name: str) -> None:
    dataset_state.change(pins=tuple(scenario for scenario in pinned() if scenario.name != name))
