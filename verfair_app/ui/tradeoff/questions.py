"""Three worked questions, each a click away at the foot of the sidebar."""

from urllib.parse import parse_qsl

import streamlit as st

from ...analysis.work import Work
from ...data.policy import Policy
from ...data.samples import SAMPLES, default_sample
from ..state import dataset_state

# Each has its sample, the rest of its link, and how the chart is set.
_QUESTIONS = {
    "What do small sellers cost?": ("synthetic-marketplace", "level=group&only=seller_size=small&alpha=0.15", {}),
    "Can we show the long tail?": ("groceries", "level=group&only=long-tail&alpha=0.05", {}),
    "Is the top spared, as the paper says?": ("movielens", "", {"ranks": "top", "axis": "fairness"}),
}


def draw() -> None:
    """Draw the links, unless the visitor has brought data of their own."""
    if dataset_state.work().data not in SAMPLES:
        return
    with st.sidebar.container(key="questions", gap=None):
        st.caption("Worked questions")
        for label, (sample, _, _) in _QUESTIONS.items():
            if sample != "movielens" or default_sample() == sample:  # ratings need Surprise
                st.button(label, type="tertiary", on_click=_open, args=(label,))


def _open(label: str) -> None:
    sample, link, chart = _QUESTIONS[label]
    visit = dataset_state.visit()
    is_elsewhere = visit.work.data != sample
    dataset_state.switch(sample)
    if is_elsewhere and visit.work.policy != Policy():  # a step of its own, so that Undo brings that policy back too
        visit.settle(visit.work)
    dataset_state.restore(Work.from_query(dict(parse_qsl(link)))[0].changed(data=sample, pins=visit.work.pins))
    st.session_state.update({"ranks": "whole", "axis": ""} | chart)
