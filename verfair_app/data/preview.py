"""Reading an upload: first a trial that is small enough to keep and show, then the data set."""

import sys
from dataclasses import dataclass

from verfair_core.request import Progress

from ..base.background import room_for
from ..base.errors import InputError
from ..base.messages import for_page
from ..reading import limits
from ..reading.corrections import Corrections
from ..reading.doubts.question import Choice, Question
from ..reading.files.archives import File
from ..reading.findings import Findings
from ..reading.reader import read
from ..reading.tables.table import BadRows
from ..relevance.treatment import plan_treatment
from .building import build_dataset
from .dataset import Dataset
from .projects.archive import is_project
from .projects.contents import read_project


@dataclass(frozen=True)
class Preview:
    findings: Findings
    error: str = ""
    can_skip_rows: bool = False
    sample_offer: tuple[int, int] | None = None  # consumers and items, if the whole is too large
    doubts_format: bool = False  # the remedy is a choice of encoding, separator, decimal mark or header
    consumers: int = 0
    items: int = 0
    groups: int = 0
    values: int = 0
    treatment: str = ""
    notes: tuple[str, ...] = ()
    is_project: bool = False
    readings: tuple[Choice, ...] = ()  # if the error is a question, its answers

    @property
    def density(self) -> float:
        return self.values / (self.consumers * self.items)

    @property
    def nbytes(self) -> int:
        findings = self.findings
        lists = (*findings.offered.values(), *findings.preview.values(), findings.notes, self.notes)
        return sum(sys.getsizeof(text) + 8 for texts in lists for text in texts)


def preview(file: File, items_file: File | None, corrections: Corrections, progress: Progress) -> Preview:
    findings = Findings()
    try:
        if is_project(file.name, file.data):
            return _of_project(upload_dataset(file, items_file, corrections, progress))
        with room_for(reading_bytes(file), progress):
            reading = read(file, items_file, corrections, limits.DASHBOARD, findings, progress)
        treatment = plan_treatment(reading.observed, corrections, bounds=limits.DASHBOARD)
    except InputError as error:
        return Preview(
            findings,
            error=for_page(error.doubt if isinstance(error, Question) else error),
            can_skip_rows=isinstance(error, BadRows),
            sample_offer=(error.sample_consumers, error.top_items) if isinstance(error, limits.TooManyCells) else None,
            doubts_format=error.code in ("encoding", "separator", "decimal-mark", "header-line"),
            notes=tuple(map(for_page, findings.notes)),
            is_project=is_project(file.name, file.data),
            readings=tuple(error.readings) if isinstance(error, Question) else (),
        )
    return Preview(
        findings,
        consumers=reading.observed.shape[0],
        items=reading.observed.shape[1],
        groups=len(set(reading.groups or ())),
        values=reading.observed.known.size,
        treatment=for_page(treatment.summary),
        notes=tuple(for_page(note) for note in (reading.sampling, *reading.notes, *treatment.notes) if note),
    )


def _of_project(dataset: Dataset) -> Preview:
    groups = len(dataset.problem.owners("group")) if dataset.has_groups else 0
    note = f"This is a project, made from {dataset.name}. It opens with its own relevance, settings and pins."
    return Preview(
        Findings(),
        treatment=for_page(dataset.treatment),
        notes=(note,),
        is_project=True,
        consumers=len(dataset.consumers),
        items=len(dataset.items),
        groups=groups,
        values=dataset.values_given,
    )


def upload_dataset(file: File, items_file: File | None, corrections: Corrections, progress: Progress) -> Dataset:
    with room_for(reading_bytes(file), progress):
        if is_project(file.name, file.data):
            if items_file:
                raise InputError("A project has its own items. Remove the items file.")
            return read_project(file, limits.DASHBOARD)
        reading = read(file, items_file, corrections, limits.DASHBOARD, progress=lambda done: progress(0.15 * done))
    return build_dataset(reading, lambda done: progress(0.15 + 0.8 * done))


def reading_bytes(file: File) -> int:
    """Roughly the memory that reading needs while it lasts. Packed formats hold far more than their size."""
    return len(file.data) * (25 if file.data.startswith((b"PK", b"PAR1", b"\x1f\x8b", b"ARROW")) else 6)
