"""A visitor's uploaded data sets, and what a link says about one: its files' names, how it was read, and a check."""

import copy
import hashlib
import json
from dataclasses import dataclass, replace
from pathlib import PurePath
from weakref import WeakKeyDictionary

import streamlit as st

from ...analysis import scenarios, targets
from ...analysis.settings import Settings
from ...base import text
from ...base.options import bad_link_note
from ...base.store import PENDING, UPLOADS
from ...data.dataset import Dataset
from ...reading.corrections import Corrections
from . import dataset_state, link, session, upload_keys
from .dataset_state import Choices, DatasetState
from .session import UPLOAD

# So that a reload also finds the pins and choices of the uploads that the link is not about.
_STATES: WeakKeyDictionary[Dataset, DatasetState] = WeakKeyDictionary()


@dataclass(frozen=True)
class UploadInfo:
    label: str
    name: str
    items: str
    read: Corrections
    check: str

    @property
    def files(self) -> str:
        return f"{self.name} with the items file {self.items}" if self.items else self.name


def uploads() -> dict[str, UploadInfo]:
    """The visitor's uploads by key, and under `UPLOAD` one that a link asks for and that is not here."""
    if "uploads" not in st.session_state:
        st.session_state.uploads = {}
        for key, dataset in upload_keys.of_type(Dataset).items():
            st.session_state.uploads[key] = _describe(dataset)
            dataset_state.all_states()[key] = copy.deepcopy(_STATES.get(dataset, DatasetState(Choices.own(dataset))))
    return st.session_state.uploads


def linked() -> str:
    """The upload that the opening address is about: one that this browser holds, or else `UPLOAD`."""
    name = text.shortened(link.take("file") or "an uploaded file", 255)
    check, written = link.take("check") or "", link.take("read") or "{}"
    try:
        read = Corrections(**json.loads(written))
    except (ValueError, TypeError, RecursionError):
        read = Corrections()
        session.note(bad_link_note("read", written))
    items = text.shortened(link.take("items") or "", 255)
    newest_first = list(uploads().items())[::-1]
    for key, held in sorted(newest_first, key=lambda pair: pair[1].items != items):  # older links name no items file
        if (held.name, held.read) == (name, read) and check in ("", held.check) and items in ("", held.items):
            return key
    uploads()[UPLOAD] = UploadInfo(name, name, items, read, check)
    return UPLOAD


def keep_in_link(described: UploadInfo) -> None:
    link.keep("file", described.name)
    link.keep("items", described.items, default="")
    link.keep("read", json.dumps(described.read.given(), separators=(",", ":"), ensure_ascii=False), default="{}")
    link.keep("check", described.check, default="")


def remember_state(dataset: Dataset) -> None:
    _STATES[dataset] = dataset_state.current()


def awaited() -> UploadInfo | None:
    """The chosen data set, if it is an upload that is not here."""
    option = st.session_state.get("data", "")
    return None if option in UPLOADS else uploads().get(option)


def corrections_for(name: str) -> Corrections | None:
    """How the file of this name was read, if it is the one that the view is waiting for."""
    wanted = awaited()
    return wanted.read if wanted and wanted.name == name else None


def use(dataset: Dataset) -> None:
    """Make this the visitor's data set from the next rerun on. Their other uploads stay."""
    state, wanted, found = st.session_state, awaited(), _describe(dataset)
    made = DatasetState(Choices.own(dataset), scenarios.from_link(dataset.saved.pins) if dataset.saved else [])
    replaced = [key for key, other in uploads().items() if replace(other, label="") == replace(found, label="")]
    if wanted and (wanted.name == found.name or wanted.check == found.check or state.data == UPLOAD):
        replaced.append(state.data)
        if wanted.check not in ("", found.check):
            state.link_notes = [
                f"This is not the data that the link was made on ({wanted.files}), so the figures will differ. Check "
                "that the file, any items file and the corrections are the same."
            ]
    is_awaited = bool(wanted) and state.data in replaced
    for key in dict.fromkeys(replaced):
        earlier = dataset_state.all_states().pop(key, None)
        if earlier and (not dataset.saved or is_awaited):  # a link's pins and choices go to the file brought for it
            made.pins = list({pin.name: pin for pin in [*made.pins, *earlier.pins]}.values())[: scenarios.MAX_SCENARIOS]
            chosen = (earlier.choices.modelling.given(), earlier.choices.policy.given(), dict(earlier.choices.sides))
            made.target = earlier.target
            made.proposals = [each for each in chosen if each] + earlier.proposals
        del uploads()[key]
        upload_keys.release(key)
    if dataset.saved and not is_awaited:
        state.next_settings = Settings.from_query(dataset.saved.settings)[0]
        made.target = targets.stored(dataset.saved.settings)
    upload_keys.hold(dataset, dataset.nbytes, dataset.key)
    uploads()[dataset.key], dataset_state.all_states()[dataset.key] = _describe(dataset), made
    state.next_data = dataset.key


def forget(key: str) -> None:
    """Take an upload out of the server's memory."""
    for side in dataset_state.all_states().pop(key, DatasetState()).choices.sides.values():
        upload_keys.release(side.key)
        PENDING.drop(side.file_key)
    upload_keys.release(key)
    del uploads()[key]


def _describe(dataset: Dataset) -> UploadInfo:
    reading, labels = dataset.reading, {each.label for each in st.session_state.uploads.values()}
    name = PurePath(reading.file_name).name if reading else dataset.name
    numbered = (f"{name} ({number})" for number in range(2, len(labels) + 3))
    label = next(label for label in (name, *numbered) if label not in labels)
    items = PurePath(reading.items_name).name if reading and reading.items_name else ""
    read = reading.corrections if reading and not dataset.saved else Corrections()
    return UploadInfo(label, name, items, read, _fingerprint(dataset))


def _fingerprint(dataset: Dataset) -> str:
    problem = dataset.problem
    merit = problem.owners("group" if dataset.has_groups else "item").merit
    # Few digits, so that another machine's rounding does not count as a difference.
    figures = [f"{value:.4g}" for value in (*merit[:20], problem.mean_relevance.std())]
    summary = [(problem.n_consumers, problem.n_items), *figures]
    return hashlib.sha256(repr(summary).encode()).hexdigest()[:8]
