"""The Launch page's tab on the A/B test."""

import streamlit as st

from ...analysis.launch import experiment
from ...analysis.summary import Summary
from ...analysis.uncertainty.reality import Status
from ...analysis.work import MOST_TRAFFIC
from ...base import text
from ..audit.upload import WHAT_TO_LOG
from ..components import widgets
from ..runtime import controls, navigation
from ..state import dataset_state


def tab(summary: Summary) -> None:
    view, consumers = summary.view, summary.view.dataset.nouns.consumers
    if summary.replay.status is Status.PENDING and not view.dataset.has_chances:
        st.markdown("The size comes from the replay, which is running.")
        return
    traffic = dataset_state.work().traffic
    size = experiment.sentence(view, summary.run, summary.cost, summary.replay, traffic)
    widgets.answer(size)
    if size.code == "test-size":
        help = f"How many {consumers} enter the test each day, in both arms together. Count each only once."
        st.number_input(
            f"Your traffic: {consumers} a day",
            min_value=1,
            max_value=MOST_TRAFFIC,
            value=traffic,
            step=1_000,
            placeholder="such as 50000",
            help=help,
            width=260,
            **controls.showing("traffic", traffic, dataset_state.setter("traffic")),
        )
    elif size.code != "nothing-to-test":
        label = "Add later outcomes on the Data page"
        st.page_link(navigation.page("data"), label=label, query_params={"add": "outcomes"})
    st.markdown(text.markdown(experiment.design(view, summary.run)))
    st.markdown(
        "**What to watch**\n" + "".join(f"\n- {text.markdown(each)}" for each in experiment.what_to_watch(view))
    )
    st.markdown(f"**What to log.** {WHAT_TO_LOG}")
    st.page_link(navigation.page("audit"), label="Read the test on the Audit page", icon=":material/arrow_forward:")
    st.markdown(f"**Its limits.** {text.markdown(experiment.limits(view))}")
