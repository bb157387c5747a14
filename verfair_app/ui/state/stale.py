"""Showing the last figures, marked as stale, while what the new ones need is made in the background."""

import streamlit as st

from ...analysis import fitting
from ...analysis.summary import next_task
from ...analysis.view import View
from ...base.errors import InputError
from ..runtime import waiting
from . import dataset_state, session

_DIMMED = """<style>[data-testid="stMain"] :is([data-testid="stMetric"], [data-testid="stPlotlyChart"],
    [data-testid="stTable"], [data-testid="stDataFrame"], .st-key-answer) { opacity: 0.4; }</style>"""


def view_to_show(view: View) -> View | None:
    """Give the view if its headline is ready, or else the last one that was shown on the same data."""
    while task := next_task(view, dataset_state.target_for(view)):
        pending = waiting.start([task], urgent=True, patience=0.3)
        if fitting.rule_in(task.error):
            st.session_state.is_redraw = True
            st.rerun()  # which sets that rule aside
        if not task.result:
            earlier = _last_shown() if pending else None
            with session.this_run().notes, st.container(key="stale" if earlier else None):
                waiting.show_progress([task], pending, "The figures below are out of date. " if earlier else "")
                if earlier:
                    st.html(_DIMMED)
            return earlier
    st.session_state.last_shown = dataset_state.work()
    return view


def _last_shown() -> View | None:
    last, wanted = st.session_state.get("last_shown"), dataset_state.work()
    if last is None or (last.data, last.modelling) != (wanted.data, wanted.modelling):
        return None
    try:
        view = fitting.view_of(last, dataset_state.visit().held_keys)[0]
    except InputError:
        return None
    return None if next_task(view, dataset_state.target_for(view)) else view
