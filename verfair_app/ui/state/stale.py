"""Showing the last figures, marked as stale, while what the new ones need is made in the background."""

import streamlit as st

from ...analysis.summary import next_task
from ...analysis.view import View
from ...base.errors import InputError
from ..runtime import waiting
from . import dataset_state, session
from .dataset_state import ViewReference

_DIMMED = """<style>[data-testid="stMain"] :is([data-testid="stMetric"], [data-testid="stPlotlyChart"],
    [data-testid="stTable"], [data-testid="stDataFrame"], .st-key-answer) { opacity: 0.4; }</style>"""


def view_to_show(view: View) -> View | None:
    """Give the view if its headline is ready, or else the last one that was shown on the same data."""
    run = session.this_run()
    while task := next_task(view, dataset_state.target_for(view)):
        pending = waiting.start([task], urgent=True, patience=0.3)
        if not task.result:
            earlier = _last_shown(session.view_reference()) if pending else None
            with run.notes, st.container(key="stale" if earlier else None):
                waiting.show_progress([task], pending, "The figures below are out of date. " if earlier else "")
                if earlier:
                    st.html(_DIMMED)
            return earlier
    st.session_state.last_shown = run.reference
    return view


def _last_shown(wanted: ViewReference) -> View | None:
    last = st.session_state.get("last_shown")
    if last is None or last.key != wanted.key or last.choices.modelling != wanted.choices.modelling:
        return None
    try:
        view = last.view()
    except InputError:
        return None
    if next_task(view, dataset_state.target_for(view)):
        return None
    session.this_run().reference = last  # so that a download is of what is on the page
    return view
