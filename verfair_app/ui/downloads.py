"""Download buttons whose files are built only when pressed."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from ..analysis.view import View
from ..base.errors import InputError
from ..data.open_data import find_dataset
from . import internals


def button(label: str, view: View, build: Callable[[View], bytes], name: str, mime: str, **look: Any) -> None:
    # Streamlit keeps `download` until the next rerun, so it holds the data set's key and not the data set.
    key, settings = view.dataset.key, view.settings

    def download() -> bytes:
        dataset = find_dataset(key)
        if dataset is None:
            raise InputError("The data was dropped from the server's memory. Upload it again.")
        data = build(View(dataset, settings))
        internals.hold_download(data, name, mime)
        return data

    st.download_button(label, download, name, mime, on_click="ignore", **look)
