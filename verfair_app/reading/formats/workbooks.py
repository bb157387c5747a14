"""Sheets of .xlsx, .xls and .ods workbooks."""

import io
import re
import zipfile
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa

from ...base.errors import InputError
from .. import limits, remedies, vocabulary
from ..files.archives import chunks_of, damage_reported
from ..findings import Findings, listed, quoted
from ..tables.cells import text_of
from ..tables.grid import Block, Blocks, TypedBlock
from ..tables.table import WIDEST_LIST

_CELLS_PER_BLOCK = 20_000
_BYTES_PER_CELL = 32  # what calamine sets aside for each cell up to the last, empty or not
_FAR_COLUMN = re.compile(rb' r="([A-Z]{2,})[0-9]+"[^>]*(?<!/)>')
_ROW = re.compile(rb'row r="([0-9]{1,18})"[^>]*(?<!/)>')
_FAR_ROW = re.compile(rb' r="[A-Z]+([0-9]{8,18})')


def sheet_blocks(data: bytes, wanted: str | None, bounds: limits.Limits, findings: Findings) -> Blocks:
    import python_calamine as calamine

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("The workbook has a password. Save it without one.", code="password")
    with damage_reported("a workbook"):
        if data.startswith(b"PK"):
            _check_extents(zipfile.ZipFile(io.BytesIO(data)), bounds)
        elif not any(name.encode("utf-16-le") in data for name in ("Workbook", "Book", "WORKBOOK")):
            raise InputError("The file is an old Office document with no workbook in it. Save it as .xlsx or CSV.")
        try:
            workbook = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        except calamine.PasswordError:
            raise InputError("The workbook has a password. Save it without one.", code="password") from None
        worksheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet]
        is_shown = {sheet.name: sheet.visible == calamine.SheetVisibleEnum.Visible for sheet in worksheets}
        names = findings.offered["sheet"] = list(is_shown)
        sheet_of = lru_cache(maxsize=2)(workbook.get_sheet_by_name)
        if wanted is None:
            wanted = max(names, key=lambda name: _values_likelihood(sheet_of(name), is_shown[name]))
            if len(names) > 1:
                findings.note(f"Read the sheet {quoted(wanted)}, one of {len(names)}.", remedies.WHICH_SHEET)
        if wanted not in names:
            raise InputError(
                f"There is no sheet {quoted(wanted)}. Choose from {listed(names, 12)}.", remedies.WHICH_SHEET
            )
        findings.chosen["sheet"] = wanted
        rows = sheet_of(wanted).to_python(skip_empty_area=False)
    step = max(1, _CELLS_PER_BLOCK // max(1, len(rows[0]) if rows else 1))
    for start in range(0, len(rows), step):
        some, end = rows[start : start + step], min(start + step, len(rows))
        # Titles and footers are told by being shorter than the table's rows.
        if start and end < len(rows) and len(some[0]) <= WIDEST_LIST:
            columns = [_column(cells) for cells in zip(*some, strict=True)]
            yield TypedBlock(columns, np.arange(start + 1, end + 1, dtype=np.int32)), end / len(rows)
        else:
            yield Block.of([_to_last_value(row) for row in some], range(start + 1, end + 1)), end / len(rows)


def _check_extents(archive: zipfile.ZipFile, bounds: limits.Limits) -> None:
    """Refuse a sheet with a stray cell so far from the rest that reading it would exhaust the memory."""
    for name in archive.namelist():
        if not re.search(r"(?i)sheets?[^/]*(/[^/]*)?\.xml$", name):
            continue
        rows, columns, before = 1, 26, b""
        for chunk in chunks_of(archive, name):
            text, before = before + chunk, chunk[-200:]
            rows = max(rows, *map(int, [0, *_ROW.findall(text), *_FAR_ROW.findall(text)]))
            columns = max([columns, *map(_column_number, set(_FAR_COLUMN.findall(text)))])
        if rows * columns * _BYTES_PER_CELL > max(bounds.unpacked_bytes, limits.UNPACKED_BYTES):
            raise InputError(
                f"A sheet reaches to row {rows:,} and column {columns:,}, which is too large to read. "
                "Delete any stray cells far from the table, or save the table as CSV."
            )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters[:6])))


def _column(cells: Sequence[object]) -> pa.Array:
    if set(map(type, cells)) == {float}:
        return pa.array(cells, pa.float64())
    return pa.array([text_of(cell) for cell in cells], pa.string())


def _to_last_value(row: Sequence[object]) -> list[str]:
    texts = [text_of(cell) for cell in row]
    while texts and not texts[-1]:
        texts.pop()
    return texts


def _values_likelihood(sheet: Any, is_shown: bool) -> tuple[bool, ...]:
    """How likely a sheet is to be the one with the values. Among equals the first wins."""
    rows = [_to_last_value(row[:50]) for row in sheet.to_python(nrows=20)]
    return (
        sum(sum(map(bool, row)) > 1 for row in rows) > 1,
        is_shown,
        vocabulary.is_ratings_file(sheet.name),
        any(map(vocabulary.names_consumer_and_item, rows)),
        not vocabulary.is_items_file(sheet.name),
        sum(cell[:1].isdigit() for row in rows for cell in row) > 3,
    )
