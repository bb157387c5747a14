"""Download buttons whose files are built only when pressed."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from ...analysis.view import View
from ..runtime import internals
from ..state import session
from ..state.dataset_state import ViewReference


def button(
    label: str,
    build: Callable[[View], bytes],
    name: str,
    mime: str,
    reference: ViewReference | None = None,
    **look: Any,
) -> None:
    # Streamlit keeps `download` after the run, so it holds the view's reference and not the view.
    held = reference or session.view_reference()

    def download() -> bytes:
        data = build(held.view())
        internals.hold_download(data, name, mime)
        return data

    # The rerun is what tells the visitor if the data has gone meanwhile.
    st.download_button(label, download, name, mime, on_click="rerun", **look)
