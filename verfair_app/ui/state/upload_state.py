"""A visitor's uploaded files and corrections, until and after they are used.

Session state holds only names, random keys and the corrections. The bytes are in a bounded store.
"""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from verfair_core.request import Progress

from ...base.background import Task
from ...base.errors import InputError
from ...base.messages import for_page
from ...base.store import PENDING, UPLOADS
from ...data.dataset import Dataset
from ...data.preview import Preview, preview, upload_dataset
from ...reading import limits
from ...reading.corrections import NONE, ROLES, Corrections
from ...reading.files.archives import File, join_parts
from ...reading.files.member_names import items_files
from ..runtime import internals
from . import upload_link

MAIN, ITEMS = "main", "items"

STAYS_OFF_DISK = internals.keep_uploads_off_disk()

_OF_VALUES = ("kind", "missing_value", "best")
_COLUMNS = (*ROLES, "name_column", "group_column", *_OF_VALUES)
# Choices that lose their meaning when an earlier one changes.
_FOLLOWERS = {
    "member": ("sheet", "items_sheet", "encoding", "separator", "header_line", "layout", "where", *_COLUMNS),
    "sheet": ("header_line", "layout", "where", *_COLUMNS),
    "encoding": ("where", *_COLUMNS),
    "separator": ("header_line", "layout", "where", *_COLUMNS),
    "header_line": ("layout", "where", *_COLUMNS),
    "layout": _COLUMNS,
    "value_column": ("decimal", *_OF_VALUES),
    "items_sheet": ("name_column", "group_column"),
}


@dataclass(frozen=True)
class PendingFile:
    """Stands for a file in `PENDING`."""

    key: str
    name: str
    size: int


def held(slot: str) -> PendingFile | None:
    return st.session_state.get(f"held_{slot}")


def was_dropped(slot: str) -> bool:
    file = held(slot)
    return file is not None and file.key not in PENDING


def uploader_key(slot: str) -> str:
    """The uploader's key. It changes with each file taken, which empties the widget."""
    return f"uploader_{slot}_{st.session_state.get(f'taken_{slot}', 0)}"


def take(slot: str) -> None:
    """Move the uploader's files to the store. Streamlit would otherwise keep them until the visitor leaves."""
    state = st.session_state
    uploaded = state.get(uploader_key(slot))
    if not uploaded:
        return
    uploads = uploaded if isinstance(uploaded, list) else [uploaded]
    del state[uploader_key(slot)]
    state[f"taken_{slot}"] = state.get(f"taken_{slot}", 0) + 1
    try:
        limits.check_file_size(sum(each.size for each in uploads), limits.DASHBOARD)
        files = [File(each.name, each.getvalue()) for each in uploads]
        described = items_files([file.name for file in files]) if len(files) > 1 else []
        beside = [file for file in files if [file.name] == described]
        _hold(slot, join_parts([file for file in files if file not in beside]))
        if beside:
            _hold(ITEMS, beside[0])
    except InputError as error:
        state.upload_refusal = revision(), for_page(error)
    for each in uploads:
        internals.forget_upload(each.file_id)


def refusal() -> str:
    """Why the files chosen last were not taken, until something else changes."""
    at, message = st.session_state.get("upload_refusal", (-1, ""))
    return message if at == revision() else ""


def _hold(slot: str, file: File) -> None:
    earlier, size = held(slot), len(file.data)
    if not (earlier and was_dropped(slot) and (earlier.name, earlier.size) == (file.name, size)):
        remove(slot)  # but a dropped file that comes back keeps its corrections
    taken = st.session_state[f"held_{slot}"] = PendingFile(secrets.token_hex(16), file.name, size)
    PENDING.put(taken.key, file, size)
    if (main := held(MAIN)) and (linked := upload_link.corrections_for(main.name)):
        _set_corrections(linked)


def remove(slot: str) -> None:
    without_items = replace(corrections(), name_column=None, group_column=None, items_sheet=None, items_encoding=None)
    _set_corrections(Corrections() if slot == MAIN else without_items)
    if file := st.session_state.pop(f"held_{slot}", None):
        PENDING.drop(file.key)


def corrections() -> Corrections:
    return st.session_state.get("corrections", Corrections())


def correct(**changes: object) -> None:
    current = corrections()
    cleared = {follower: None for name in changes for follower in _FOLLOWERS.get(name, ())}
    # Choosing a column that has another role frees that role.
    chosen = [value for name, value in changes.items() if name in ROLES and value != NONE]
    cleared |= {name: None for name in ROLES if getattr(current, name) in chosen}
    answer(cleared | changes)


def answer(changes: Mapping[str, Any]) -> None:
    """Change these corrections and no others."""
    try:
        _set_corrections(replace(corrections(), **changes))
    except InputError as error:
        st.session_state.upload_refusal = revision(), for_page(error)


def reset_corrections() -> None:
    _set_corrections(Corrections())


def revision() -> int:
    """A number that goes up with every change to the files or the corrections."""
    return st.session_state.get("upload_revision", 0)


def _set_corrections(new: Corrections) -> None:
    PENDING.drop(_task_key("preview"))
    UPLOADS.drop(_task_key("dataset"))
    st.session_state.update(corrections=new, upload_revision=revision() + 1, upload_building=False)


def _task_key(what: str) -> tuple[object, ...]:
    return what, held(MAIN), held(ITEMS), corrections()


def preview_task() -> Task[Preview]:
    keys, chosen = _file_keys(), corrections()

    def build(progress: Progress) -> Preview:
        return preview(*_fetch(keys), chosen, progress)

    return Task(_task_key("preview"), "your file", build, lambda found: found.nbytes, PENDING)


def dataset_task() -> Task[Dataset]:
    keys, chosen = _file_keys(), corrections()

    def build(progress: Progress) -> Dataset:
        dataset = upload_dataset(*_fetch(keys), chosen, progress)
        dataset.problem.prepare()
        return dataset

    return Task(_task_key("dataset"), "the relevance", build, lambda dataset: dataset.nbytes, UPLOADS)


def _file_keys() -> tuple[str, str]:
    main, items = (file.key if (file := held(slot)) else "" for slot in (MAIN, ITEMS))
    return main, items


def _fetch(keys: tuple[str, str]) -> tuple[File, File | None]:
    """Get the files from the store. Tasks hold keys, not files, so that a waiting task keeps nothing alive."""
    main, items = map(PENDING.get, keys)
    if main is None or (keys[1] and items is None):
        raise InputError("The file was dropped from the server's memory to make room. Upload it again.")
    return main, items


def is_building() -> bool:
    return st.session_state.get("upload_building", False)


def start_building() -> None:
    UPLOADS.drop(_task_key("dataset"))  # an earlier failure
    st.session_state.upload_building = True


def stop_building() -> None:
    st.session_state.upload_building = False


def use(dataset: Dataset) -> None:
    UPLOADS.drop(_task_key("dataset"))
    upload_link.use(dataset)
    st.session_state.update(upload_building=False, upload_used=(revision(), dataset.key))


def is_in_use(current: Dataset | None) -> bool:
    """Whether the data set on show was made from the files and corrections as they stand."""
    return current is not None and st.session_state.get("upload_used") == (revision(), st.session_state.data)
