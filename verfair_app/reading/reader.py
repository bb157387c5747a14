"""The steps from a file to labelled values, in order."""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import PurePath

import pyarrow as pa
import pyarrow.compute as pc

from verfair_core.request import Progress, no_progress

from ..base.errors import InputError
from ..base.messages import Flag, Message, message_of
from . import limits, vocabulary
from .consumer_numbers import consumer_numbers
from .context import Context
from .corrections import Corrections
from .files.archives import File, is_workbook, unpack
from .files.decoding import ENCODINGS
from .findings import Findings, listed, quoted
from .items.catalogue import describe_items, is_items_header, items_source
from .items.item_table import ItemTable
from .items.source import Source
from .observed import Observed, sampled
from .rescaling import Reversal
from .row_form import RowForm
from .side_files import read_side_table
from .stages import read_values
from .tables.table import CHECK_THE_LAYOUT, BadRows, Pause


@dataclass(frozen=True, eq=False)
class Reading:
    """What a file holds, before the values become relevance."""

    file_name: str
    items_name: str | None
    corrections: Corrections
    observed: Observed
    item_table: ItemTable
    groups: list[str] | None
    notes: tuple[str, ...] = ()
    sampling: str = ""
    labels: tuple[str, str] = ("", "")  # what the file calls its consumers and its items
    bounds: limits.Limits = limits.COMMAND
    sampled_from: tuple[tuple[int, int], int] | None = None  # the shape of the whole, and its number of values
    value_label: str = ""
    row_form: RowForm = field(default_factory=RowForm)
    reversal: Reversal | None = None  # what made the lowest value the highest
    item_notes: tuple[str, ...] = ()  # those of the notes that another items file would replace
    items_file: File | None = None  # kept on a server, for the next data
    consumer_numbers: dict[str, pa.Array] = field(default_factory=dict)  # such as visits, by label

    @property
    def titles(self) -> list[str]:
        return self.item_table.titles[: self.observed.shape[1]]

    @property
    def nbytes(self) -> int:
        return self.observed.nbytes + self.item_table.nbytes + (len(self.items_file.data) if self.items_file else 0)

    def items_to_keep(self) -> File | None:
        """Give the items file for other data: as it was uploaded, or else as it was understood."""
        return self.items_file or self.item_table.as_file(self.items_name or "items.csv", from_main_file=False)


def read(
    file: File,
    items_file: File | None,
    corrections: Corrections,
    bounds: limits.Limits,
    findings: Findings | None = None,
    progress: Progress = no_progress,
    kept_items: File | None = None,
) -> Reading:
    """Read a file and any items file. After an `InputError`, `findings` holds what was understood up to there.

    `kept_items` is an earlier items file, which is used if no other comes with this file.
    """
    context = Context(corrections, bounds, findings or Findings(), _never_falling(progress))
    try:
        return _read(file, items_file, kept_items, context)
    finally:
        pa.default_memory_pool().release_unused()


def with_other_items(reading: Reading, file: File, corrections: Corrections, findings: Findings) -> Reading:
    """Put another items file in the place of a reading's own. What the main file said of the items stays."""
    context, items = Context(corrections, reading.bounds, findings), reading.observed.items
    limits.check_file_size(len(file.data), reading.bounds)
    sources = [read_items(file, corrections.items_sheet, items, context)]
    if own := reading.item_table.only(range(len(items))).as_file(reading.file_name, from_main_file=True):
        found = read_items(own, None, items, Context(Corrections(), reading.bounds, Findings()))
        sources.append(replace(found, is_from_main_file=True))
    table, groups = _described(sources, items, context)
    notes = (*(note for note in reading.notes if note not in reading.item_notes), *findings.notes)
    reading = replace(reading, items_name=file.name, corrections=corrections, item_table=table, groups=groups)
    return replace(reading, notes=notes, item_notes=tuple(findings.notes))


def _described(sources: list[Source], items: pa.Array, context: Context) -> tuple[ItemTable, list[str] | None]:
    table = describe_items(sources, items, context.corrections, context.findings)
    return table, table.groups(table.group_column, len(items), context.findings.notes) if table.group_column else None


def _read(file: File, items_file: File | None, kept_items: File | None, context: Context) -> Reading:
    corrections, findings, progress = context.corrections, context.findings, context.progress
    limits.check_file_size(max(len(each.data) for each in (file, items_file) if each), context.bounds)
    parts, beside = unpack(file, replace(context, progress=lambda done: progress(0.1 * done)))
    pause = open_ended_progress(progress, 0.5, 50 + sum(len(part.data) for part in parts) // 50_000)
    context = replace(context, progress=lambda done: progress(0.1 + 0.4 * done), pause=pause)
    observed, sources = read_values(parts, context)
    all_items, whole = observed.items, (observed.shape, observed.known.size)
    observed, sampling = sampled(observed, corrections.sample_consumers, corrections.top_items)

    sheet = corrections.items_sheet
    if items_file is None and len(parts) == 1 and is_workbook(parts[0].data):
        others = [name for name in findings.offered["sheet"] if name != findings.chosen["sheet"]]
        findings.offered["items_sheet"] = others
        sheet = sheet or next(filter(vocabulary.is_items_file, others), None)
        beside = parts[0] if sheet else beside
    items_file, earlier_notes = items_file or (None if beside else kept_items), len(findings.notes)
    if described_in := items_file or beside:
        try:
            sources.insert(0, read_items(described_in, sheet, all_items, context))
        except InputError as error:
            if items_file or corrections.items_sheet:
                raise
            findings.note(error.message, " It was not used.")  # the user did not ask for it
    table, groups = _described(sources, observed.items, context)
    item_notes = tuple(findings.notes[earlier_notes:])
    for what, ids in (("Item ids", observed.items), ("Consumer ids", observed.consumers[:100_000])):
        _note_lookalikes(what, ids, findings)
        _note_rounded(what, ids, findings)
    progress(1)
    items_name = items_file.name if items_file else None
    named = (findings.chosen.get("consumer_column", ""), findings.chosen.get("item_column", ""))
    named = named[::-1] if findings.chosen["layout"] == "transposed" else named
    sampled_from, value_label = whole if sampling else None, findings.chosen.get("value_column", "")
    reading = Reading(file.name, items_name, corrections, observed, table, groups, tuple(findings.notes), sampling)
    reading = replace(
        reading, row_form=RowForm.of(findings, corrections), reversal=findings.reversal, item_notes=item_notes
    )
    reading = replace(reading, consumer_numbers=consumer_numbers(sources, observed.consumers))
    return replace(reading, labels=named, bounds=context.bounds, sampled_from=sampled_from, value_label=value_label)


def _never_falling(progress: Progress) -> Progress:
    """Keep progress from going back when each part of a table goes through the early steps again."""
    most = 0.0

    def report(done: float) -> None:
        nonlocal most
        progress(most := max(most, done))

    return report


def open_ended_progress(progress: Progress, start: float, expected_calls: int) -> Pause:
    """Progress for steps whose number is not known beforehand: each call moves a little closer to the end."""
    left = 1 - start

    def pause() -> None:
        nonlocal left
        left *= 1 - 2 / expected_calls
        progress(1 - left)

    return pause


def read_items(file: File, sheet: str | None, items: pa.Array, context: Context) -> Source:
    """Read an items file, and match its rows to `items`."""
    corrections, findings = context.corrections, context.findings
    own, place = Findings(), f"Items file {quoted(PurePath(file.name).name)}"
    try:
        its_corrections = Corrections(sheet=sheet, encoding=corrections.items_encoding)
        its_own = replace(context, corrections=its_corrections, findings=own)
        table = read_side_table(file, partial(is_items_header, items=items), its_own)
        source = replace(items_source(table, items, corrections.skip_bad_rows, own), is_from_main_file=False)
    except InputError as error:
        raise (BadRows if isinstance(error, BadRows) else InputError)(_for_items(place, error.message)) from None
    finally:
        findings.offered["items_encoding"] = [] if "sheet" in own.offered else list(ENCODINGS)
        if "sheet" in own.offered:
            findings.offered.setdefault("items_sheet", own.offered["sheet"])
    if "sheet" in own.chosen:
        findings.chosen["items_sheet"] = own.chosen["sheet"]
        place += f", sheet {quoted(own.chosen['sheet'])}"
    findings.notes += [_for_items(place, note) for note in own.notes]
    return source


def _for_items(place: str, note: str) -> Message:
    """Reword a message for the items file, which only has flags for its sheet and its encoding."""
    message, theirs = message_of(note), {"--sheet": "--items-sheet", "--encoding": "--items-encoding"}
    parts = [Flag(theirs[part]) if part in theirs else part for part in message.parts]
    kept = (part for part in parts if part not in ("--header-line", "--member") and part not in CHECK_THE_LAYOUT.parts)
    return Message(f"{place}: ", *kept, code=message.code)


def _note_rounded(what: str, ids: pa.Array, findings: Findings) -> None:
    if rounded := ids.filter(pc.match_substring_regex(ids, r"^[1-9]([.,][0-9]{1,5})?E\+[0-9]{2}$")):
        findings.note(
            f"{what} such as {quoted(rounded[0].as_py())} look rounded by a spreadsheet, which can merge different "
            "ones. Export them again as text."
        )


def _note_lookalikes(what: str, ids: pa.Array, findings: Findings) -> None:
    if pc.all(pc.ascii_is_decimal(ids)).as_py():
        return
    seen: dict[str, str] = {}
    for text in ids.to_pylist():
        other = seen.setdefault(vocabulary.plain_spelling(text), text)
        if other != text:
            findings.note(f"{what} that look alike, such as {listed([other, text])}, were kept apart.")
            return
