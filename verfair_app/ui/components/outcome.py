"""What the current policy gains and costs, in the same words on every page."""

import streamlit as st

from ...analysis.summary import Summary, assess, next_task
from ...analysis.uncertainty import reality
from ...analysis.view import View
from ...analysis.wording import sentences
from ...base import text
from ...base.background import Task
from ..runtime import navigation
from ..state import dataset_state


def summary(view: View) -> Summary:
    return assess(view, dataset_state.target_for(view), in_a_hurry=True)


def still_needs(view: View) -> list[Task]:
    """Give the slow work that must be done before `summary` can be had at once."""
    return list(filter(None, [next_task(view, dataset_state.target_for(view))]))


def pending_replay(found: Summary) -> list[Task]:
    """Give the task that brings the second figure, if that is still to come."""
    return [reality.task(found.view, found.run)] if found.replay.status is reality.Status.PENDING else []


def reminder(view: View) -> Summary:
    """Draw the headline in small print, with the way on to Launch, for a page that is about something else."""
    found = summary(view)
    with st.container(key="reminder", horizontal=True, wrap=False, vertical_alignment="center"):
        source = "" if found.unit.is_replayed or not found.predicted.change else " That is a prediction."
        st.caption(text.markdown(sentences.headline(found) + source), width="stretch")
        st.page_link(navigation.page("launch"), label="Next: Launch", icon=":material/arrow_forward:")
    return found
