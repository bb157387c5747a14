"""Download buttons whose files are built only when pressed."""

import itertools
import threading
from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit import runtime

from ..errors import InputError
from ..open_data import find_dataset
from ..results import View

_HOLD_SECONDS = 30
_holders = itertools.cycle(f"verfair-download-{number}" for number in range(16))


def button(label: str, view: View, build: Callable[[View], bytes], name: str, mime: str, **look: Any) -> None:
    # Streamlit keeps `download` until the next rerun, so it holds the data set's key and not the data set.
    key, settings = view.dataset.key, view.settings

    def download() -> bytes:
        dataset = find_dataset(key)
        if dataset is None:
            raise InputError("The data was dropped from the server's memory. Upload it again.")
        data = build(View(dataset, settings))
        _hold(data, name, mime)
        return data

    st.download_button(label, download, name, mime, on_click="ignore", **look)


def _hold(data: bytes, name: str, mime: str) -> None:
    """Streamlit deletes such a file after two runs of anyone's page, often before the browser has asked for it."""
    files, holder = runtime.get_instance().media_file_mgr, next(_holders)
    files.add(data, mime, holder, name, is_for_static_download=True)
    release = threading.Timer(_HOLD_SECONDS, files.add, (b"", mime, holder))
    release.daemon = True
    release.start()
