"""Uploading today's lists, later outcomes and the consumers' own columns."""

import streamlit as st

from ...analysis.view import View
from ...analysis.wording import caveats
from ...base import text
from ...base.background import room_for
from ...base.errors import InputError
from ...base.messages import for_page
from ...data.applying.side_files import read_side_file
from ...data.policy import ShareTable
from ...data.preview import reading_bytes
from ...reading import limits
from ...reading.files.archives import File
from ..runtime import internals
from ..state import dataset_state, upload_keys
from ..state.dataset_state import SideFileReference
from . import widgets

_LABELS = {
    "current": "Today's lists: a row per slot, with consumer, item and rank",
    "outcomes": "Later outcomes: a row per click or purchase, with consumer and item",
    "consumers": "Consumers: a row for each, with their id and columns such as a segment",
}


def section(view: View) -> None:
    """Draw an uploader for each side file, with what it is for or else how it matched."""
    st.header(f"Files that go with {text.markdown(view.dataset.name)}", anchor=False)
    applied, nouns = view.applied, view.dataset.nouns
    words = {
        "current": caveats.today(view) or "Shows what re-sorting changes, apart from what fairness costs.",
        "outcomes": applied.later_note or "Checks the predicted cost against what people really did.",
        "consumers": applied.consumers.note if applied.consumers else f"Shows which {nouns.consumers} pay.",
    }
    with st.grid(3, min_column_width=260):
        for role, note in words.items():
            with st.container():
                uploader(role)
                widgets.notes([note])


def uploader(role: str) -> None:
    """Draw a side file's uploader or, once there is a file, its name and a button to remove it."""
    if side := dataset_state.current().choices.sides.get(role):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(
                f":material/draft: {_LABELS[role].partition(':')[0]}: {text.markdown(text.shortened(side.name, 60))}",
                width="content",
            )
            st.button(
                "Remove",
                key=f"remove_{role}",
                type="tertiary",
                icon=":material/close:",
                on_click=_remove,
                args=(role, side.key),
            )
        return
    size = limits.DASHBOARD.file_bytes // limits.MB
    st.file_uploader(_LABELS[role], key=_key(role), on_change=_take, args=(role,), max_upload_size=size)
    if refusal := st.session_state.pop(f"refused_{role}", None):
        st.error(text.markdown(f"{refusal} Nothing was changed."), icon=":material/error:")


def _key(role: str) -> str:
    return f"uploader_{role}_{st.session_state.get(f'taken_{role}', 0)}"


def _take(role: str) -> None:
    state = st.session_state
    if (uploaded := state.pop(_key(role), None)) is None:
        return
    state[f"taken_{role}"] = state.get(f"taken_{role}", 0) + 1  # which empties the widget
    file = File(uploaded.name, uploaded.getvalue())
    internals.forget_upload(uploaded.file_id)
    try:
        with room_for(reading_bytes(file), lambda done: None):
            side = read_side_file(role, file, limits.DASHBOARD)
    except InputError as error:
        state[f"refused_{role}"] = for_page(error)
        return
    assert not isinstance(side, ShareTable)
    dataset_state.propose(**{role: SideFileReference.of(side, upload_keys.hold(side, side.nbytes))})


def _remove(role: str, key: str) -> None:
    mine = dataset_state.current()
    mine.choices = mine.choices.changed({role: None})
    upload_keys.release(key)
