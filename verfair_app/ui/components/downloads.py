"""Download buttons whose files are built only when pressed."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from verfair_core.request import no_progress

from ...analysis import fitting
from ...analysis.view import View
from ..runtime import controls, internals
from ..state import dataset_state

_LONGEST_WAIT_SECONDS = 3


def button(label: str, build: Callable[[View], bytes], name: str, mime: str, **look: Any) -> None:
    """Draw a button for a file of the visitor's work as it is when they press it, with anything just typed."""
    visit = dataset_state.visit()  # Streamlit keeps `download` after the run, so it holds the visit and not the view

    def download() -> bytes:
        # The request for the file can overtake the press, which comes with the latest values of all controls.
        visit.download_pressed.wait(_LONGEST_WAIT_SECONDS)
        visit.download_pressed.clear()
        data = build(fitting.view_of(visit.work, visit.held_keys, no_progress)[0])
        internals.hold_download(data, name, mime)
        return data

    def press() -> None:
        controls.catch_up()
        visit.download_pressed.set()

    st.download_button(label, download, name, mime, on_click=press, **look)
