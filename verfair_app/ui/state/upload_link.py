"""A visitor's uploaded data sets, and what a link says about one: its files' names, how it was read, and checks."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import PurePath

import streamlit as st

from ...analysis.work import AnySideFile, SideFileReference, Work
from ...base import text
from ...base.options import bad_link_note
from ...base.store import DERIVED, PENDING, UPLOADS
from ...data.dataset import Dataset
from ...data.projects.archive import is_project
from ...data.samples import SAMPLES
from ...reading.corrections import Corrections
from . import dataset_state, session, upload_keys
from .session import UPLOAD


@dataclass(frozen=True)
class UploadInfo:
    label: str
    name: str
    items: str
    read: Corrections
    check: str
    items_check: str  # covers a project's saved work too. Older links have none

    @property
    def files(self) -> str:
        return f"{self.label} with the items file {self.items}" if self.items else self.label

    def is_data_of(self, link: "UploadInfo") -> bool:
        return link.check in ("", self.check) and link.items_check in ("", self.items_check)

    def to_query(self) -> dict[str, str]:
        read = self.read.given() and json.dumps(self.read.given(), separators=(",", ":"), ensure_ascii=False)
        query = {"file": self.name, "items": self.items, "read": read, "check": self.check}
        return {"data": UPLOAD} | {
            name: value for name, value in (query | {"items_check": self.items_check}).items() if value
        }


def uploads() -> dict[str, UploadInfo]:
    """The visitor's uploads by key, and under `UPLOAD` one that a link asks for and that is not here."""
    if "uploads" not in st.session_state:
        st.session_state.uploads = {}
        for key, dataset in upload_keys.of_type(Dataset).items():
            st.session_state.uploads[key] = _describe(dataset)
    return st.session_state.uploads


def linked(query: Mapping[str, str], notes: list[str]) -> str:
    """The upload that an address is about: one that this browser holds, or else `UPLOAD`."""
    name = text.shortened(query.get("file") or "an uploaded file", 255)
    items = text.shortened(query.get("items", ""), 255)
    try:
        read = Corrections(**json.loads(query.get("read", "{}")))
    except (ValueError, TypeError, RecursionError):
        read = Corrections()
        notes.append(bad_link_note("read", query["read"]))
    wanted = UploadInfo(name, name, items, read, query.get("check", ""), query.get("items_check", ""))
    newest_first = list(uploads().items())[::-1]
    for key, held in sorted(newest_first, key=lambda pair: pair[1].items != items):  # older links name no items file
        if (held.name, held.read) == (name, read) and held.is_data_of(wanted) and items in ("", held.items):
            return key
    uploads()[UPLOAD] = wanted
    return UPLOAD


def awaited() -> UploadInfo | None:
    """The chosen data set, if it is an upload that is not here."""
    data = dataset_state.work().data
    return None if data in UPLOADS else uploads().get(data)


def use(dataset: Dataset, work: Work, corrected: str = "") -> None:
    """Make this the visitor's data set, with the `work` that it takes over. It replaces one that it has `corrected`."""
    visit, wanted, found = dataset_state.visit(), awaited(), _describe(dataset)
    is_linked = wanted and (not dataset.saved or (is_project(wanted.name, b"") and found.is_data_of(wanted)))
    if dataset.saved and not is_linked:
        work = Work.saved_with(dataset)
    elif wanted and not found.is_data_of(wanted):
        visit.notes.append(not_the_same(wanted.files) + " Check the file, any items file and the corrections.")
    twins = [key for key, other in uploads().items() if replace(other, label="") == replace(found, label="")]
    if twins and work.data in SAMPLES:  # the same data comes back, so its work does too
        work = dataset_state.work_on(twins[0])
    replaced = [key for key in (corrected, visit.work.data if wanted else "", *twins) if key in uploads()]
    earlier = work.earlier if work.data in replaced else work.data
    for key in dict.fromkeys(replaced):
        dataset_state.shelf().file_keys[dataset.key] += _drop(key)
    upload_keys.hold(dataset, dataset.nbytes, dataset.key)
    uploads()[dataset.key] = _describe(dataset)
    dataset_state.restore(work.changed(data=dataset.key, earlier=earlier))
    visit.is_on_new_data = True


def not_the_same(files: str) -> str:
    return f"This is not the data that the link was made on ({files}), so the figures will differ."


def delete(key: str) -> str:
    """Take an upload out of the server's memory, with its files and the visitor's work on it, and say what went."""
    visit, files = dataset_state.visit(), uploads()[key].files
    sides = (visit.work if visit.work.data == key else dataset_state.work_on(key)).side_references
    if visit.work.data == key:
        dataset_state.switch(session.default_data())
    file_keys = _drop(key)
    PENDING.drop_where(lambda held: (held[0] if isinstance(held, tuple) else held) in file_keys)  # and their previews
    visit.held_keys += [each for each in file_keys if each in UPLOADS and each not in visit.held_keys]  # other tabs'
    went, stay = release_unused_sides(), [side.name for side in sides if side_key(side)]
    kept = f" Other data of yours still uses {text.listing(stay)}." if stay else ""
    return f"Deleted from the server: {text.listing([files, *went, 'your settings for it'])}.{kept}"


def side_key(side: SideFileReference) -> str | None:
    """Find a side file among the visitor's uploads."""
    held = upload_keys.of_type(object).items()
    return next((key for key, file in held if isinstance(file, AnySideFile) and side.stands_for(file)), None)


def release_unused_sides() -> list[str]:
    """Drop the side files that no work uses any more, with what was made from them, and give their names."""
    visit, went = dataset_state.visit(), []
    works = dataset_state.shelf().works | visit.works | {visit.work.data: visit.work}
    used = [side for work in works.values() for side in work.side_references]
    for key, file in upload_keys.of_type(object).items():
        if isinstance(file, AnySideFile) and not any(side.stands_for(file) for side in used):
            upload_keys.release(key)
            went.append(file)
    DERIVED.drop_where(lambda key: any(file.digest in repr(key) for file in went))  # data under a policy that has it
    return [file.name for file in went]


def _drop(key: str) -> list[str]:
    """Forget an upload and the steps taken on it, and give the keys of its files."""
    visit, shelf = dataset_state.visit(), dataset_state.shelf()
    visit.history = [each for each in visit.history if each.data != key]
    visit.drawn = None if visit.drawn and visit.drawn.data == key else visit.drawn
    for by_data in (uploads(), visit.works, shelf.works, shelf.digests):
        by_data.pop(key, None)
    upload_keys.release(key)
    return shelf.file_keys.pop(key, [])


def _describe(dataset: Dataset) -> UploadInfo:
    reading, labels = dataset.reading, {each.label for each in st.session_state.uploads.values()}
    name = PurePath(reading.file_name).name if reading else dataset.name
    numbered = (f"{name} ({number})" for number in range(2, len(labels) + 3))
    label = next(label for label in (name, *numbered) if label not in labels)
    items = PurePath(reading.items_name).name if reading and reading.items_name and not dataset.saved else ""
    read = reading.corrections if reading and not dataset.saved else Corrections()
    table = dataset.item_table
    items_check = table.digest if table and table.columns else ""
    if dataset.saved:  # a later save of the same data is another project
        items_check = hashlib.sha256(f"{items_check} {Work.saved_with(dataset).to_query()}".encode()).hexdigest()[:8]
    return UploadInfo(label, name, items, read, _fingerprint(dataset), items_check)


def _fingerprint(dataset: Dataset) -> str:
    problem = dataset.problem
    merit = problem.owners("group" if dataset.has_groups else "item").merit
    # Few digits, so that another machine's rounding does not count as a difference.
    figures = [f"{value:.4g}" for value in (*merit[:20], problem.mean_relevance.std())]
    summary = [(problem.n_consumers, problem.n_items), *figures]
    return hashlib.sha256(repr(summary).encode()).hexdigest()[:8]
