"""The Launch page's tab on the A/B test."""

import streamlit as st

from ...analysis.launch import experiment
from ...analysis.summary import Summary
from ...analysis.uncertainty.reality import Status
from ...base import text
from ..components import widgets
from ..runtime import navigation
from ..state import link

_MOST_TRAFFIC = 10**10


def traffic() -> int | None:
    """Give the consumers a day, if the visitor has said. It stays in the link while any tab is open."""

    def parse(written: str) -> int:
        if not 1 <= int(written) <= _MOST_TRAFFIC:
            raise ValueError(written)
        return int(written)

    link.restore("traffic", None, parse, "a whole number of at least 1")
    link.keep("traffic", st.session_state.traffic)
    return st.session_state.traffic


def tab(summary: Summary) -> None:
    view, consumers = summary.view, summary.view.dataset.nouns.consumers
    if summary.replay.status is Status.PENDING and not view.dataset.has_chances:
        st.markdown("The size comes from the replay, which is running.")
        return
    size = experiment.sentence(view, summary.run, summary.cost, summary.replay, st.session_state.traffic)
    widgets.answer(size)
    if size.code == "test-size":
        help = f"How many {consumers} enter the test each day, in both arms together. Count each only once."
        st.number_input(
            f"Your traffic: {consumers} a day",
            *(1, _MOST_TRAFFIC, None, 1_000),
            key="traffic",
            persist_state="session",
            placeholder="such as 50000",
            help=help,
            width=260,
        )
    elif size.code != "nothing-to-test":
        label = "Add later outcomes on the Data page"
        st.page_link(navigation.page("data"), label=label, query_params={"add": "outcomes"})
    st.markdown(text.markdown(experiment.design(view, summary.run)))
    st.markdown(
        "**What to watch**\n" + "".join(f"\n- {text.markdown(each)}" for each in experiment.what_to_watch(view))
    )
    st.markdown(f"**Its limits.** {text.markdown(experiment.limits(view))}")
