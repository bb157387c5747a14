"""What belongs to one visitor, and to one drawing of their page.

Session state holds only keys and small values. Data sets stay in the stores, so that dropping one frees it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

import streamlit as st

from ..analysis.view import View
from ..base import text
from ..base.store import UPLOADS
from ..data.dataset import Dataset
from . import navigation
from .internals import Container

UPLOAD = "upload"


@dataclass
class PageRun:
    notes: Container
    view: View | None = None
    query: dict[str, str] = field(default_factory=dict)  # the link's parameters that no widget is bound to


_run: ContextVar[PageRun] = ContextVar("page run")


@contextmanager
def page_run() -> Iterator[PageRun]:
    token = _run.set(PageRun(st.container()))
    try:
        yield _run.get()
    finally:
        _run.reset(token)


def this_run() -> PageRun:
    """Every page must call this, or `current_view`, before it draws anything."""
    run = _run.get(None)
    if run is None:
        # When a server's first visit is a deep link, Streamlit runs the script in pages/ without app.py.
        # Declaring the navigation turns that off, and the rerun then comes through app.py.
        navigation.choose_page()
        st.rerun()
    return run


def current_view() -> View:
    """The data set and settings. Without data the page ends here; `this_run().view` is None in that case."""
    view = this_run().view
    if view is None:
        st.page_link(navigation.page("data"), label="Upload the file on the Data page")
        st.stop()
    return view


def note(message: str) -> None:
    """Show plain text at the top of the page."""
    this_run().notes.info(text.markdown(message), icon=":material/info:")


def use_upload(dataset: Dataset) -> None:
    """Make this the visitor's data set from the next rerun on, in place of any earlier upload."""
    pins = st.session_state.get("pinned", {})
    if "upload_key" not in st.session_state and "upload_name" in st.session_state:
        # A link's pins go to the file brought for it, whatever that is now called.
        pins[UPLOAD, dataset.name] = pins.get((UPLOAD, st.session_state.upload_name), [])
    UPLOADS.drop(st.session_state.get("upload_key"))
    UPLOADS.put(dataset.key, dataset, dataset.nbytes)
    st.session_state.upload_lease = UPLOADS.lease(dataset.key)
    st.session_state.update(upload_key=dataset.key, upload_name=dataset.name, next_data=UPLOAD)


def assign(key: str, value: object) -> None:
    """A callback that sets a control."""
    st.session_state[key] = value
