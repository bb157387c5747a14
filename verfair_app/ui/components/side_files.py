"""Uploading today's lists, later outcomes and the consumers' own columns, and correcting how they are read."""

import secrets
from typing import Any

import streamlit as st

from ...analysis.view import View
from ...analysis.wording import caveats
from ...base import text
from ...base.background import room_for
from ...base.errors import InputError
from ...base.messages import for_page
from ...base.store import PENDING
from ...data import cache
from ...data.applying.side_files import known_ids, read_side_file
from ...data.policy import ShareTable, SideFile
from ...data.preview import reading_bytes
from ...reading import limits
from ...reading.corrections import NONE
from ...reading.doubts import Question
from ...reading.files.archives import File
from ...reading.sides.choices import BY_FILE, FIRST, SideChoices
from ..runtime import internals
from ..state import dataset_state, session, upload_keys
from ..state.dataset_state import SideFileReference, SideQuestion, ViewReference
from . import widgets

_LABELS = {
    "current": "Today's lists: a row per slot, with consumer, item and rank",
    "outcomes": "Later outcomes: a row per click or purchase, with consumer and item",
    "consumers": "Consumers: a row for each, with their id and columns such as a segment",
    "owed": "Owed from earlier runs: the file that the last one left, with owner and owed",
}
_CONTROLS = {
    "order_column": "The order comes from",
    "order_first": "Shown first",
    "hit_column": "A hit is decided by",
    "hit_values": "Values that are hits",
}
_NO_COLUMN = {"order_column": "(the order of the rows)", "hit_column": "(nothing: every row is a hit)"}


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
                _question(role)
                file = getattr(view.policy, role)
                widgets.notes([file.how.note if isinstance(file, SideFile) else "", note])
                if isinstance(file, SideFile):
                    _controls(role, file)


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
                args=(role,),
            )
    else:
        size, arguments = limits.DASHBOARD.file_bytes // limits.MB, (role, session.view_reference())
        st.file_uploader(_LABELS[role], key=_key(role), on_change=_take, args=arguments, max_upload_size=size)
    if refusal := st.session_state.pop(f"refused_{role}", None):
        st.error(text.markdown(f"{refusal} Nothing was changed."), icon=":material/error:")


def _question(role: str) -> None:
    asked = dataset_state.current().questions.get(role)
    if asked is None:
        return
    st.warning(f"**Which is meant?** {text.markdown(asked.doubt)}", icon=":material/help:")
    with st.container(horizontal=True):
        for at, (label, choices) in enumerate(asked.readings):
            arguments = (role, asked.file_key, choices, session.view_reference())
            st.button(text.markdown(label), f"answer_{role}_{at}", on_click=_read, args=arguments)


def _controls(role: str, file: SideFile) -> None:
    """Draw the choices for a file, as long as it is held and can be read again."""
    side, how = dataset_state.current().choices.sides[role], file.how
    options = how.offered | ({"order_first": list(FIRST)} if role == "current" else {})
    names = [name for name in BY_FILE[role] if len(options.get(name, ())) > 1]
    if not names or side.file_key not in PENDING:
        if names or not how.chosen:
            st.caption("To read it another way, remove it and upload it again.")
        return
    with st.expander("Read it another way", icon=":material/tune:", key=f"correct_{role}"):
        for name in names:
            # A new key after each reading makes a control show what now holds.
            key, now = f"{name}_{side.key}_{st.session_state.get(f'read_{role}', 0)}", how.chosen.get(name, "")
            change: dict[str, Any] = {
                "key": key,
                "on_change": _correct,
                "args": (role, name, key, session.view_reference()),
            }
            if name == "hit_values":
                chosen = [each for each in options[name] if each == now or each in now.split(",")]
                st.multiselect(_CONTROLS[name], options[name], chosen, **change)
            else:
                words = FIRST if name == "order_first" else {NONE: _NO_COLUMN[name]}
                shown = {each: words.get(each, each) for each in (*options[name], now)}
                st.selectbox(_CONTROLS[name], list(shown), list(shown).index(now), shown.__getitem__, **change)


def _key(role: str) -> str:
    return f"uploader_{role}_{st.session_state.get(f'taken_{role}', 0)}"


def _take(role: str, reference: ViewReference) -> None:
    state, mine = st.session_state, dataset_state.current()
    if (uploaded := state.pop(_key(role), None)) is None:
        return
    state[f"taken_{role}"] = state.get(f"taken_{role}", 0) + 1  # which empties the widget
    file = File(uploaded.name, uploaded.getvalue())
    internals.forget_upload(uploaded.file_id)
    if earlier := mine.questions.pop(role, None):
        PENDING.drop(earlier.file_key)
    PENDING.put(key := secrets.token_hex(16), file, len(file.data))
    _read(role, key, state.pop(f"linked_{role}", {}), reference)
    if f"refused_{role}" in state or role not in BY_FILE:
        PENDING.drop(key)


def _correct(role: str, name: str, key: str, reference: ViewReference) -> None:
    """Read the file again with one choice changed. Another column starts afresh."""
    value, side = st.session_state[key], dataset_state.current().choices.sides[role]
    column = BY_FILE[role][0]
    kept = {} if name == column else {each: chosen for each, chosen in side.choices if each == column}
    _read(
        role, side.file_key, kept | {name: (",".join(value) if isinstance(value, list) else value) or None}, reference
    )


def _read(role: str, file_key: str, choices: dict[str, Any], reference: ViewReference) -> None:
    """Read a held file and use it, or else keep the question or the refusal."""
    state, mine = st.session_state, dataset_state.current()
    state[f"read_{role}"] = state.get(f"read_{role}", 0) + 1
    mine.questions.pop(role, None)
    try:
        if (file := PENDING.get(file_key)) is None:
            raise InputError("The file is no longer in the server's memory. Upload it again.")
        view = reference.view()
        known = known_ids(view.dataset.consumers, view.dataset.item_table)
        with room_for(reading_bytes(file), lambda done: None):
            side = read_side_file(role, file, limits.DASHBOARD, known, SideChoices(**choices))
        cache.with_policy(view.dataset.plain, view.policy.changed(**{role: side}))  # so that a misfit is refused now
    except Question as question:
        mine.questions[role] = SideQuestion(file_key, question.doubt, question.readings)
        return
    except InputError as error:
        state[f"refused_{role}"] = for_page(error)
        return
    assert not isinstance(side, ShareTable)
    if earlier := mine.choices.sides.get(role):
        upload_keys.release(earlier.key)
    held = SideFileReference.of(side, upload_keys.hold(side, side.nbytes), file_key)
    mine.choices = mine.choices.changed({role: held})


def _remove(role: str) -> None:
    mine = dataset_state.current()
    if side := mine.choices.sides.get(role):
        upload_keys.release(side.key)
        PENDING.drop(side.file_key)
    mine.choices = mine.choices.changed({role: None})
    mine.questions.pop(role, None)
