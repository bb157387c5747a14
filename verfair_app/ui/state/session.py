"""What belongs to one visitor, and to one drawing of their page.

Session state holds only keys and small values. Data sets stay in the stores, so that dropping one frees it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

import streamlit as st

from ...analysis.fitting import OPENED
from ...analysis.view import View
from ...base import text
from ...base.messages import for_page
from ...data import cache
from ...data.samples import default_sample
from ..runtime import navigation
from ..runtime.internals import Container

UPLOAD = "upload"  # in a link, in place of a sample's name


@dataclass
class PageRun:
    notes: Container
    view: View | None = None  # None too while its first lists are being made
    query: dict[str, str] = field(default_factory=dict)  # what the page shows, for the link


_run: ContextVar[PageRun] = ContextVar("page run")


@contextmanager
def page_run(is_redraw: bool) -> Iterator[PageRun]:
    """Start a drawing of the page. Notes stay through a redraw that the visitor did not ask for."""
    token = _run.set(PageRun(st.container(key="notes")))
    earlier, st.session_state.shown_notes = st.session_state.get("shown_notes", []), []
    try:
        for words, is_error in earlier if is_redraw else []:
            note(words, is_error)
        yield _run.get()
    finally:
        _run.reset(token)


def this_run() -> PageRun:
    """Give this drawing of the page. Every page must call this, or `current_view`, before it draws anything."""
    run = _run.get(None)
    if run is None:
        # When a server's first visit is a deep link, Streamlit runs the script in pages/ without app.py.
        # Declaring the navigation turns that off, and the rerun then comes through app.py.
        navigation.choose_page()
        st.rerun()
    return run


def current_view() -> View:
    """The data set and settings. A page that needs them is not drawn without."""
    view = this_run().view
    assert view
    return view


def default_data() -> str:
    return OPENED if cache.OPENED else default_sample()


def note(message: str, is_error: bool = False) -> None:
    """Show plain text at the top of the page, until the visitor's next action."""
    notes, words = this_run().notes, for_page(message)
    if (words, is_error) in st.session_state.shown_notes:
        return
    st.session_state.shown_notes.append((words, is_error))
    if is_error:
        notes.error(text.markdown(words), icon=":material/error:")
    else:
        notes.info(text.markdown(words), icon=":material/info:")


def assign(key: str, value: object) -> None:
    """A callback that sets a control."""
    st.session_state[key] = value
