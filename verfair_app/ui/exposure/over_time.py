"""The Exposure page's tab on many runs of one policy."""

import streamlit as st

from ...analysis.launch import over_time
from ...analysis.view import View
from ...base import text
from ...figures import over_time as figures
from ..components import widgets
from ..runtime import navigation, waiting


def tab(view: View) -> None:
    if not view.settings.alpha:
        st.markdown("At alpha 0 there are no quotas, so nothing is carried over. Raise alpha in the sidebar.")
        return
    with st.container():
        found = waiting.request(over_time.task(view))
    if found is None:
        return
    st.markdown(text.markdown(over_time.sentence(view, found)))
    with st.grid(2, min_column_width=340):
        widgets.chart(figures.owners_shown(view, found), "ever_shown", f"{view.owners.capitalize()} shown, by run")
        widgets.chart(figures.quota_delivered(view, found), "ever_delivered", "Quota delivered, by run")
    widgets.notes(
        [
            "A quota smaller than a slot can be paid only over several runs, as in a weekly email. This assumes that "
            "the scores stay the same from run to run, that each run has another shuffle seed, and that "
            "nothing is owed at first."
        ]
    )
    st.page_link(navigation.page("launch"), label="Set it up on the Launch page", query_params={"tab": "share"})
