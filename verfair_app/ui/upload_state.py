"""A visitor's uploaded files and corrections, until and after they are used.

Session state holds only names, random keys and the corrections. The bytes are in a bounded store.
"""

import secrets
from dataclasses import dataclass, replace

import streamlit as st

from verfair_core.request import Progress

from ..base.background import Task
from ..base.errors import InputError
from ..base.store import PENDING, UPLOADS
from ..data.dataset import Dataset
from ..data.preview import Preview, preview, upload_dataset
from ..reading.archives import File
from ..reading.corrections import Corrections
from . import internals, upload_link

MAIN, ITEMS = "main", "items"

STAYS_OFF_DISK = internals.keep_uploads_off_disk()

_COLUMNS = ("consumer_column", "item_column", "value_column", "time_column", "name_column", "group_column", "kind")
# Choices that lose their meaning when an earlier one changes.
_FOLLOWERS = {
    "member": ("sheet", "items_sheet", "encoding", "separator", "header_line", "layout", *_COLUMNS),
    "sheet": ("header_line", "layout", *_COLUMNS),
    "encoding": _COLUMNS,
    "separator": ("header_line", "layout", *_COLUMNS),
    "header_line": ("layout", *_COLUMNS),
    "layout": _COLUMNS,
    "value_column": ("kind", "decimal"),
    "items_sheet": ("name_column", "group_column"),
}


@dataclass(frozen=True)
class Held:
    """Stands for a file in `PENDING`."""

    key: str
    name: str
    size: int


def held(slot: str) -> Held | None:
    return st.session_state.get(f"held_{slot}")


def was_dropped(slot: str) -> bool:
    file = held(slot)
    return file is not None and file.key not in PENDING


def uploader_key(slot: str) -> str:
    """It changes with each file taken, which empties the widget."""
    return f"uploader_{slot}_{st.session_state.get(f'taken_{slot}', 0)}"


def take(slot: str) -> None:
    """Move the uploader's file to the store. Streamlit would otherwise keep it until the visitor leaves."""
    uploaded = st.session_state.get(uploader_key(slot))
    if uploaded is None:
        return
    earlier = held(slot)
    if not (earlier and was_dropped(slot) and (earlier.name, earlier.size) == (uploaded.name, uploaded.size)):
        remove(slot)  # but a dropped file that comes back keeps its corrections
    file = Held(secrets.token_hex(16), uploaded.name, uploaded.size)
    PENDING.put(file.key, File(uploaded.name, uploaded.getvalue()), uploaded.size)
    del st.session_state[uploader_key(slot)]
    st.session_state[f"held_{slot}"] = file
    st.session_state[f"taken_{slot}"] = st.session_state.get(f"taken_{slot}", 0) + 1
    if (main := held(MAIN)) and (linked := upload_link.corrections_for(main.name)):
        _set_corrections(linked)
    internals.forget_upload(uploaded.file_id)


def remove(slot: str) -> None:
    kept = (
        Corrections()
        if slot == MAIN
        else replace(corrections(), name_column=None, group_column=None, items_sheet=None, items_encoding=None)
    )
    _set_corrections(kept)
    if file := st.session_state.pop(f"held_{slot}", None):
        PENDING.drop(file.key)


def corrections() -> Corrections:
    return st.session_state.get("corrections", Corrections())


def correct(**changes: object) -> None:
    current = corrections()
    cleared = {follower: None for name in changes for follower in _FOLLOWERS.get(name, ())}
    # Choosing a column that has another role frees that role.
    chosen = [value for name, value in changes.items() if name in _COLUMNS[:4] and value != "none"]
    cleared |= {name: None for name in _COLUMNS[:4] if getattr(current, name) in chosen}
    _set_corrections(replace(current, **(cleared | changes)))  # type: ignore[arg-type]


def reset_corrections() -> None:
    _set_corrections(Corrections())


def revision() -> int:
    """Goes up with every change to the files or the corrections."""
    return st.session_state.get("upload_revision", 0)


def _set_corrections(new: Corrections) -> None:
    PENDING.drop(_task_key("preview"))
    UPLOADS.drop(_task_key("dataset"))
    st.session_state.update(corrections=new, upload_revision=revision() + 1, upload_building=False)


def _task_key(what: str) -> tuple[object, ...]:
    return what, held(MAIN), held(ITEMS), corrections()


def preview_task() -> Task[Preview]:
    keys, chosen = _file_keys(), corrections()
    return Task(
        _task_key("preview"),
        "your file",
        lambda progress: preview(*_fetch(keys), chosen, progress),
        lambda found: found.nbytes,
        PENDING,
    )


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
    """Tasks hold keys, not files, so that a waiting task keeps nothing alive."""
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
