"""The steps from a file to labelled values, in order."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from verfair_core.request import Progress, no_progress

from ..base.errors import InputError
from . import formats, limits, vocabulary
from .archives import File, unpack
from .catalogue import Source, describe_items, items_source
from .corrections import Corrections
from .decoding import ENCODINGS
from .findings import Findings, listed, quoted
from .header import find_table
from .item_table import ItemTable
from .layout import Roles, find_roles, guess_layout, is_index
from .long_form import read_long
from .matrix_form import read_bare_array, read_matrix
from .observed import Observed, sampled
from .table import Table, labels

_MOST_COLUMNS_OFFERED = 200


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

    @property
    def titles(self) -> list[str]:
        return self.item_table.titles[: self.observed.shape[1]]

    @property
    def nbytes(self) -> int:
        return self.observed.nbytes + self.item_table.nbytes


def read(
    file: File,
    items_file: File | None,
    corrections: Corrections,
    bounds: limits.Limits,
    findings: Findings | None = None,
    progress: Progress = no_progress,
) -> Reading:
    """Raises `InputError` if the files cannot be used. `findings` then holds what was understood up to there."""
    findings = Findings() if findings is None else findings
    limits.check_file_size(max(len(each.data) for each in (file, items_file) if each), bounds)
    main, beside = unpack(file, corrections.member, findings, lambda done: progress(0.1 * done))
    pause = _creeping(progress, 0.5, 50 + len(main.data) // 50_000)
    observed, sources = _read_values(
        main, corrections, bounds, findings, lambda done: progress(0.1 + 0.4 * done), pause
    )
    findings.chosen["kind"] = observed.kind
    _check_ranks(observed)
    all_items, whole = observed.items, (observed.shape, observed.known.size)
    observed, sampling = sampled(observed, corrections.sample_consumers, corrections.top_items)

    sheet = corrections.items_sheet
    if items_file is None and formats.is_workbook(main):
        others = findings.offered["items_sheet"] = [
            name for name in findings.offered["sheet"] if name != findings.chosen["sheet"]
        ]
        sheet = sheet or next(filter(vocabulary.is_items_file, others), None)
        beside = main if sheet else beside
    if described_in := items_file or beside:
        try:
            sources.insert(0, _read_items(described_in, sheet, all_items, corrections, findings, pause))
        except InputError as error:
            if items_file or corrections.items_sheet:
                raise
            findings.notes.append(f"{error} It was not used.")  # the user did not ask for it
    table = describe_items(sources, observed.items, corrections, findings)
    groups = table.groups(table.group_column, len(observed.items), findings.notes) if table.group_column else None
    for what, ids in (("Item ids", observed.items), ("Consumer ids", observed.consumers[:100_000])):
        _note_lookalikes(what, ids.to_pylist(), findings)
        _note_rounded(what, ids, findings)
    progress(1)
    items_name = items_file.name if items_file else None
    named = (findings.chosen.get("consumer_column", ""), findings.chosen.get("item_column", ""))
    named = named[::-1] if findings.chosen["layout"] == "transposed" else named
    notes, sampled_from = tuple(findings.notes), whole if sampling else None
    return Reading(
        file.name,
        items_name,
        corrections,
        observed,
        table,
        groups,
        notes,
        sampling,
        named,
        bounds,
        sampled_from,
        findings.chosen.get("value_column", ""),
    )


def _creeping(progress: Progress, start: float, expected_calls: int) -> Callable[[], None]:
    """Progress for steps whose number is not known beforehand: each call moves a little closer to the end."""
    left = 1 - start

    def pause() -> None:
        nonlocal left
        left *= 1 - 2 / expected_calls
        progress(1 - left)

    return pause


def _read_values(
    file: File,
    corrections: Corrections,
    bounds: limits.Limits,
    findings: Findings,
    progress: Progress,
    pause: Callable[[], None],
) -> tuple[Observed, list[Source]]:
    if formats.is_array(file):
        array = formats.read_array(file)
        if (
            array.dtype.kind in "biuf"
            and corrections.layout != "long"
            and (corrections.layout or not _may_be_pairs(array))
        ):
            return read_bare_array(array, corrections, bounds, findings), []
    grid = formats.read_grid(file, corrections, findings, progress)
    table = find_table(grid, corrections.header_line, findings, pause)
    for role in ("consumer_column", "item_column", "value_column", "time_column"):
        findings.offered[role] = labels(table.columns[:_MOST_COLUMNS_OFFERED])
    layout = findings.chosen["layout"] = guess_layout(table, corrections)
    if layout != "long":
        return read_matrix(table, layout, corrections, bounds, findings), []
    roles = find_roles(table, corrections, findings)
    taken = (roles.consumer, roles.item, roles.value, roles.time)
    spare = [
        column
        for column in table.columns[:_MOST_COLUMNS_OFFERED]
        if column not in taken and not is_index(column, table)
    ]
    findings.notes.append(_mapping(table, roles) + (f" Other columns: {listed(labels(spare))}." if spare else ""))
    observed, used = read_long(table, roles, corrections, findings)
    return observed, [Source(table, roles.item, spare, used, False)]


def _may_be_pairs(array: np.ndarray) -> bool:
    with np.errstate(all="ignore"):
        return array.shape[1] in (2, 3, 4) and array.dtype != bool and bool((array[:, :2] % 1 == 0).all())


def _mapping(table: Table, roles: Roles) -> str:
    values = f"values from {quoted(roles.value.label)}" if roles.value else "no column of values"
    opening = "Read" if table.has_header else "There is no header. Read"
    return (
        f"{opening} consumers from {quoted(roles.consumer.label)}, items from {quoted(roles.item.label)} and {values}."
    )


def _check_ranks(observed: Observed) -> None:
    if observed.kind == "ranks" and (lowest := observed.known.min()) < 0:
        raise InputError(f"The values go down to {lowest:g}, so they are not ranks. Choose another kind (--kind).")


def _read_items(
    file: File,
    sheet: str | None,
    items: pa.Array,
    corrections: Corrections,
    findings: Findings,
    pause: Callable[[], None],
) -> Source:
    own, place = Findings(), f"Items file {quoted(PurePath(file.name).name)}"
    try:
        file, _ = unpack(file, None, own, lambda done: pause(), for_items=True)
        encoding = corrections.items_encoding
        grid = formats.read_grid(file, Corrections(sheet=sheet, encoding=encoding), own, lambda done: pause())
        source = items_source(grid, items, corrections.skip_bad_rows, own, pause)
    except InputError as error:
        raise type(error)(f"{place}: {_for_items(str(error))}") from None
    finally:
        findings.offered["items_encoding"] = [] if "sheet" in own.offered else list(ENCODINGS)
        if "sheet" in own.offered:
            findings.offered.setdefault("items_sheet", own.offered["sheet"])
    if "sheet" in own.chosen:
        findings.chosen["items_sheet"] = own.chosen["sheet"]
        place += f", sheet {quoted(own.chosen['sheet'])}"
    findings.notes += [f"{place}: {_for_items(note)}" for note in own.notes]
    return source


def _for_items(message: str) -> str:
    return re.sub(r"\(--(sheet|encoding)\)", r"(--items-\1)", message).replace(" (--header-line)", "")


def _note_rounded(what: str, ids: pa.Array, findings: Findings) -> None:
    if rounded := ids.filter(pc.match_substring_regex(ids, r"^[1-9]([.,][0-9]{1,5})?E\+[0-9]{2}$")):
        findings.notes.append(
            f"{what} such as {quoted(rounded[0].as_py())} look rounded by a spreadsheet, which can merge different "
            "ones. Export them again as text."
        )


def _note_lookalikes(what: str, ids: Sequence[str], findings: Findings) -> None:
    seen: dict[str, str] = {}
    for text in ids:
        other = seen.setdefault(vocabulary.plain_spelling(text), text)
        if other != text:
            findings.notes.append(f"{what} that look alike, such as {listed([other, text])}, were kept apart.")
            return
