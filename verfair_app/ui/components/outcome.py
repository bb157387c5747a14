"""What the current policy gains and costs, in the same words on every page."""

import streamlit as st

from ...analysis.summary import Summary, summarise
from ...analysis.uncertainty import reality
from ...analysis.view import View
from ...analysis.wording import sentences
from ...base import text
from ...base.background import Task, is_busy
from ...data.split import can_be_checked
from ..runtime import navigation, waiting
from ..state import dataset_state


def summary(view: View) -> tuple[Summary, list[Task]]:
    """Summarise the view. If its reality check takes more than a moment, that comes back as a task to start."""
    target = dataset_state.target_for(view)
    if not can_be_checked(view.dataset):
        return summarise(view, target=target), []
    task = reality.now_task(view)
    if reality.is_quick(view) and not is_busy():
        task.finish_now()
    check = task.result
    return summarise(view, observed=check and check.checks[0], target=target), [] if check or task.error else [task]


def reminder(view: View) -> Summary:
    """Draw the headline in small print, with the way on to Launch, for a page that is about something else."""
    found, checking = summary(view)
    with st.container(key="reminder", horizontal=True, wrap=False, vertical_alignment="center"):
        if checking:
            with st.container(width="stretch"):
                waiting.show_progress(checking, waiting.start(checking) or checking)
        else:
            source = "" if found.headline_cost.check or not found.headline_cost.change else " That is a prediction."
            st.caption(text.markdown(sentences.headline(found) + source), width="stretch")
        st.page_link(navigation.page("launch"), label="Next: Launch", icon=":material/arrow_forward:")
    return found
