"""A trial reading, small enough to keep and show, whether or not it succeeded."""

import sys
from dataclasses import dataclass

from verfair_core.request import Progress

from ..base.errors import InputError
from ..reading import limits
from ..reading.archives import File
from ..reading.corrections import Corrections
from ..reading.findings import Findings, without_flags
from ..reading.reader import read
from ..reading.table import BadRows
from ..relevance.treatment import plan_treatment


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
        reading = read(file, items_file, corrections, limits.DASHBOARD, findings, progress)
        treatment = plan_treatment(reading.observed, corrections)
    except InputError as error:
        offer = (error.sample_consumers, error.top_items) if isinstance(error, limits.TooManyCells) else None
        notes = tuple(map(without_flags, findings.notes))
        doubts_format = any(
            flag in str(error) for flag in ("-encoding)", "(--separator", "(--decimal", "(--header-line")
        )
        return Preview(
            findings, without_flags(str(error)), isinstance(error, BadRows), offer, doubts_format, notes=notes
        )
    return Preview(
        findings,
        consumers=reading.observed.shape[0],
        items=reading.observed.shape[1],
        groups=len(set(reading.groups or ())),
        values=reading.observed.known.size,
        treatment=without_flags(treatment.summary),
        notes=tuple(without_flags(note) for note in (reading.sampling, *reading.notes, *treatment.notes) if note),
    )
