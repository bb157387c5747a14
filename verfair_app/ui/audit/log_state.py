"""A browser's log and its choices about it. They are kept as any upload is, so that a reload loses nothing."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import streamlit as st

from verfair_core.request import Progress

from ...analysis.audit.catalogue import Budget
from ...base.background import Task, room_for
from ...base.errors import InputError
from ...base.messages import for_page
from ...base.store import PENDING, RESULTS, UPLOADS
from ...data.preview import reading_bytes
from ...data.projects.archive import is_project
from ...reading import limits
from ...reading.context import Context
from ...reading.corrections import OF_THE_ITEMS, Corrections
from ...reading.files.archives import File, join_parts
from ...reading.findings import Findings
from ...reading.logs.choices import LogChoices
from ...reading.logs.log import Log
from ...reading.logs.reader import read_log
from ..state import link, session, upload_keys, upload_state

LOG, ITEMS = "log", "catalogue"
SYNTHETIC = "synthetic"  # in a link, in place of the log's name


class HeldFile(NamedTuple):
    key: str  # in `PENDING`
    name: str


@dataclass
class LogWork:
    """It holds keys and no data."""

    files: dict[str, HeldFile] = field(default_factory=dict)  # by slot
    corrections: dict[str, Any] = field(default_factory=dict)  # the fields of `Corrections` and `LogChoices`
    is_synthetic: bool = False
    is_against_policy: bool | None = None  # None until the visitor says
    budget: Budget | None = None
    refusal: str = ""
    revision: str = ""  # new with each change of the files or the corrections


class Attempt(NamedTuple):
    """A log as read, or else why it could not be."""

    findings: Findings
    log: Log | None
    error: InputError | None = None


def work() -> LogWork:
    """Give the browser's work, or else an empty one that is not kept."""
    return next((UPLOADS.get(key) for key in upload_keys.of_type(LogWork)), None) or LogWork()


def change(**changes: Any) -> None:
    if not upload_keys.of_type(LogWork):
        upload_keys.hold(LogWork(), 2_000)
    vars(work()).update(changes)


def follow_the_link() -> None:
    """Start the simulated test if the link asks for it, and say so if a log that was here has gone."""
    wanted = link.take("log")
    if wanted == SYNTHETIC:
        change(is_synthetic=True)
    mine, earlier = work(), wanted or st.session_state.get("log_name")
    name = SYNTHETIC if mine.is_synthetic else mine.files[LOG].name if LOG in mine.files else None
    if name is None and earlier not in (None, SYNTHETIC):
        session.note(
            f"The log ({earlier[:100]}) is not in the server's memory, and no link carries it. Upload it again."
        )
    st.session_state.log_name = name
    link.keep("log", name)


def take(slot: str) -> None:
    """Take the files out of an uploader."""
    if files := upload_state.taken(slot):
        try:
            limits.check_file_size(sum(len(file.data) for file in files), limits.DASHBOARD)
            hold(slot, join_parts(files))
        except InputError as error:
            change(refusal=for_page(error))


def hold(slot: str, file: File) -> None:
    if is_project(file.name, file.data):
        raise InputError("That is a project. Open it on the Data page, and then add the log here.")
    earlier = work().files.get(slot)
    # A file that was dropped to make room, and comes back, keeps its corrections.
    kept = work().corrections if earlier and earlier.name == file.name and earlier.key not in PENDING else {}
    remove(slot)
    held = HeldFile(secrets.token_hex(16), file.name)
    PENDING.put(held.key, file, len(file.data))
    change(files=work().files | {slot: held}, corrections=work().corrections | kept)
    change(is_synthetic=False, is_against_policy=None)


def remove(slot: str) -> None:
    if file := work().files.pop(slot, None):
        PENDING.drop(file.key)
    st.session_state.log_name = None
    correct(dict.fromkeys(work().corrections if slot == LOG else OF_THE_ITEMS))


def correct(changes: Mapping[str, Any]) -> None:
    """Change how the files are read, and delete all that was made from them before."""
    mine = work()
    # Choosing a column that has another role frees that role.
    chosen = [value for name, value in changes.items() if name.endswith("_column") and value != "none"]
    kept = {name: value for name, value in mine.corrections.items() if value not in chosen}
    kept = kept | {"control": None} if "arm_column" in changes else kept
    corrections = {name: value for name, value in (kept | dict(changes)).items() if value not in (None, "")}
    try:
        _options(corrections)
    except InputError as error:
        change(refusal=for_page(error))
        return
    for store in (UPLOADS, RESULTS) if mine.revision else ():
        store.drop_where(lambda key: isinstance(key, tuple) and mine.revision in key)
    change(corrections=corrections, refusal="", revision=secrets.token_hex(16))


def _options(corrections: Mapping[str, Any]) -> tuple[Corrections, LogChoices]:
    own = {name: value for name, value in corrections.items() if name in LogChoices.declared()}
    return Corrections(**{name: value for name, value in corrections.items() if name not in own}), LogChoices(**own)


def reading_task() -> Task[Attempt]:
    mine = replace(work(), files=dict(work().files))
    corrections, choices = _options(mine.corrections)
    for held in mine.files.values():
        PENDING.get(held.key)  # which counts as use, so that a correction still finds it

    def read(progress: Progress) -> Attempt:
        context, files = Context(corrections, limits.DASHBOARD, progress=progress), {}
        try:
            for slot, held in mine.files.items():
                if (file := PENDING.get(held.key)) is None:
                    raise InputError(f"{held.name} is no longer in the server's memory. Upload it again to go on.")
                files[slot] = file
            with room_for(reading_bytes(files[LOG]), progress):
                return Attempt(context.findings, read_log(files[LOG], files.get(ITEMS), choices, context))
        except InputError as error:
            error.__context__ = error.__cause__ = None  # these and the traceback would keep the file alive
            return Attempt(context.findings, None, error.with_traceback(None))

    return Task(
        (mine.revision,), "your log", read, lambda found: 50_000 + (found.log.nbytes if found.log else 0), UPLOADS
    )
