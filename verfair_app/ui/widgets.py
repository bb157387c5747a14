"""Small pieces that several pages draw the same way."""

from collections.abc import Mapping
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from ..analysis.settings import bad_link_note
from ..base import text
from . import link, navigation
from .internals import Container
from .session import note


def answer(sentence: str) -> None:
    """The page's answer, given as plain text."""
    st.markdown(f"**{text.markdown(sentence)}**")


def chart(figure: go.Figure, key: str, alt: str, **options: Any) -> list[dict[str, Any]]:
    """Returns the selected points, if `on_select` is among the options."""
    config = {"displayModeBar": False, "scrollZoom": False}
    drawn = st.plotly_chart(figure, key=key, alt=alt, config=config, **options)
    return drawn.selection.points if "on_select" in options else []


def cautions(messages: list[str]) -> None:
    """Plain sentences in one warning. The slot is there either way, so that what follows does not redraw."""
    slot = st.empty()
    if messages:
        slot.warning("\n\n".join(map(text.markdown, messages)), icon=":material/warning:")


def tabs(page: str, labels: Mapping[str, str]) -> tuple[str, Container]:
    """Tabs of which only the open one is drawn. Returns its name, a key of `labels`, and its container."""
    names, memory = list(labels), f"{page}_open_tab"
    written = link.take("tab")
    if written is not None and written not in names:
        note(bad_link_note("tab", written, "one of " + ", ".join(names), names[0]))
    elif written:
        st.session_state[memory] = written
    # The widget's identity includes its default, which therefore changes only when the tabs are drawn afresh.
    widget = f"{page}_tabs_{'_'.join(labels.values())}"
    if widget not in st.session_state:
        st.session_state[f"{page}_first_tab"] = st.session_state.get(memory, names[0])
    first = labels[st.session_state[f"{page}_first_tab"]]
    containers = st.tabs(list(labels.values()), default=first, key=widget, on_change="rerun")
    name, container = next(pair for pair in zip(names, containers, strict=True) if pair[1].open)
    st.session_state[memory] = name
    link.keep("tab", name, default=names[0])
    return name, container


def open_tab(page: str, name: str) -> None:
    st.session_state[f"{page}_open_tab"] = name
    st.switch_page(navigation.page(page))
