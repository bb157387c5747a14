"""Telling a file's format from its first bytes, and turning it into a `Grid`."""

import io
import json
import math
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from verfair_core.request import Progress

from ..base.errors import InputError
from . import delimited, limits, vocabulary
from .archives import File, damage_reported
from .corrections import SEPARATORS, Corrections
from .decoding import to_utf8
from .findings import Findings, counted, listed, quoted
from .table import Block, Grid

Blocks = Iterator[tuple[Block, float]]  # each with the share of the file read so far

_CELLS_PER_BLOCK = 100_000
_CELLS_PER_SLOW_BLOCK = 5_000
_WIDEST_LIST = 200  # a wider table is taken for a matrix, so that its size can be checked before it is read
# A record may follow a few other lines. Unless they are comments, they are then reported as broken JSON.
_JSON = re.compile(rb'\s*(\[\s*)?\{\s*["}]|(?:.*\n){1,5}\{ *"[^"\n]*" *:.*\}\s*(\n|$)')
_UNREADABLE = [
    (rb"\xd0\xcf\x11\xe0", "an old or password-protected Excel workbook. Save it as .xlsx or CSV, with no password"),
    (rb"\x80[\x02-\x05]", "a Python pickle, which could run code if opened. Save the table as CSV or Parquet"),
    (rb"%PDF-", "a PDF. Export the table itself as CSV or .xlsx"),
    (
        rb"SQLite format|(?s:.*\n)?(?i:-- \w+ (database |sql )?dump|insert into \S+ ?(\(|values)|create table .+\()",
        "a database or its SQL dump. Export the table as CSV",
    ),
    (
        rb'(\xef\xbb\xbf)?\s*[\[(]\s*([\[(]|("[^"]*"|\x27[^\x27]*\x27|-?[0-9.]+) *,)',
        'made of lists in brackets. Write each row as {"user": …, "item": …}, or save the table as CSV',
    ),
    (
        rb"BZh[1-9]1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|(?s:.{257})ustar[\0 ]",
        "packed in a way that cannot be read. Unpack it, or use .zip or .gz",
    ),
    (rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml|table)", "a web page or XML. Save the table as CSV or .xlsx"),
    (rb"%%MatrixMarket", "a Matrix Market file. Delete the lines above the first entry, and it can be read"),
]


def read_grid(file: File, corrections: Corrections, findings: Findings, progress: Progress) -> Grid:
    data, separator, place, named = file.data, "", "row", False
    for signature, what in _UNREADABLE:
        if re.match(signature, data[:300]):
            raise InputError(f"The file is {what}.")
    if is_workbook(file):
        blocks = _sheet_blocks(data, corrections.sheet, findings)
    elif corrections.sheet is not None:
        raise InputError(
            f"The file is not a workbook, so it has no sheet {quoted(corrections.sheet)}. Name none (--sheet)."
        )
    elif data.startswith(b"PAR1") and b"\0" in data:
        blocks, named = _parquet_blocks(data), True
    elif is_array(file):
        array = read_array(file)
        blocks, named = _array_blocks(array), array.dtype.names is not None
    else:
        data, place = to_utf8(data, corrections.encoding, findings), "line"
        limits.check_rows(data.count(b"\n") - 1)
        if _JSON.match(data):
            data, remarks = re.subn(rb"(?m)^(?:#|//|```).*", b"", data)
            if remarks:
                findings.notes.append(f"Ignored {counted(remarks, 'line')} of comment.")
            blocks, named = _json_blocks(data), True
            place = "record" if re.match(rb"\s*\[", data) else "line"
        else:
            separator = delimited.find_separator(data, corrections.separator)
            findings.chosen["separator"] = {text: name for name, text in SEPARATORS.items()}.get(separator, separator)
            if separator != " " and data.count(separator.encode(), data.rfind(b"\n", 0, -1) + 1) > _WIDEST_LIST:
                limits.check_matrix(
                    data.count(separator.encode()) - data.count(separator.encode(), 0, data.find(b"\n"))
                )
            blocks = delimited.blocks(data, separator)
    tidy = _tidied(blocks, findings, progress)
    return Grid(sorted(tidy, key=lambda block: block.lines[0]), separator, place, named)


def _tidied(blocks: Blocks, findings: Findings, progress: Progress) -> list[Block]:
    """Without spaces round cells and without blank rows."""
    kept, rows, size, trimmed = [], 0, 0, False
    for block, done in blocks:
        progress(done)
        cells = pc.utf8_trim_whitespace(block.cells)
        trimmed = trimmed or not cells.equals(block.cells)
        block = Block(cells, block.lengths, block.lines)
        block = block.only(np.bincount(block.filled()[0], minlength=len(block)) > 0)
        rows, size = rows + len(block), size + (pc.sum(pc.binary_length(cells)).as_py() or 0) + len(cells)
        limits.check_rows(rows - 1)
        limits.check_unpacked_size(size)
        kept += [block] if len(block) else []
    if not kept:
        raise InputError("The file is empty. It needs a row for each consumer and item, or a matrix of values.")
    if trimmed:
        findings.notes.append("Spaces at the start and end of cells were ignored.")
    return kept


def _row_blocks(rows: Iterable[tuple[int, Sequence[object], float]]) -> Blocks:
    """From each row's number, its values, and the share of the file read."""
    lines, texts, cells = [], [], 0
    for line, values, done in rows:
        lines.append(line)
        texts.append([_as_text(value) for value in values])
        cells += len(values) + 1
        if cells >= _CELLS_PER_SLOW_BLOCK:
            yield Block.of(texts, lines), done
            lines, texts, cells = [], [], 0
    yield Block.of(texts, lines), 1.0


def _as_text(value: object) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(value).removesuffix(".0")
    return "" if value is None else value.hex() if isinstance(value, bytes) else str(value)


def _column_block(columns: Sequence[pa.Array], first_line: int) -> Block:
    def as_text(column: pa.Array) -> pa.Array:
        try:
            text = column.cast(pa.string()).fill_null("")
            text.validate(full=True)
            return text
        except pa.ArrowException:
            return pa.array([_as_text(value) for value in column.to_pylist()], pa.string())

    rows, width = len(columns[0]), len(columns)
    by_row = np.arange(rows * width).reshape(width, rows).T.ravel()
    cells = pa.concat_arrays([as_text(column) for column in columns]).take(by_row)
    return Block(cells, np.full(rows, width, np.int32), np.arange(first_line, first_line + rows, dtype=np.int32))


def is_workbook(file: File) -> bool:
    """Any other zip has been unpacked by now."""
    return file.data.startswith(b"PK\3\4")


def _sheet_blocks(data: bytes, wanted: str | None, findings: Findings) -> Blocks:
    import openpyxl

    with damage_reported("an Excel workbook"):
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheets = {sheet.title: sheet for sheet in workbook.worksheets}
        findings.offered["sheet"] = list(sheets)
        heights = {name: sheet.max_row or 1 for name, sheet in sheets.items()}
        for sheet in sheets.values():
            sheet.reset_dimensions()  # some programs record them wrongly
        name = max(sheets, key=lambda name: _promise(sheets[name])) if wanted is None else wanted
        if name not in sheets:
            raise InputError(f"There is no sheet {quoted(name)}. Choose from {listed(list(sheets), 12)} (--sheet).")
        findings.chosen["sheet"] = name
        if wanted is None and len(sheets) > 1:
            findings.notes.append(f"Read the sheet {quoted(name)}, one of {len(sheets)} (--sheet).")
        rows = enumerate(sheets[name].iter_rows(values_only=True), 1)
        yield from _row_blocks((line, _to_last_value(row), min(1, line / heights[name])) for line, row in rows)


def _to_last_value(row: Sequence[object]) -> Sequence[object]:
    """A cell that is merely formatted can stretch a row to 16,384 columns."""
    filled = len(row) - row.count(None)
    return row[:filled] if None not in row[:filled] else row


def _promise(sheet: Any) -> tuple[bool, ...]:
    """How likely a sheet is to be the one with the values. Among equals the first wins."""
    rows = [[_as_text(value) for value in row[:50]] for row in islice(sheet.iter_rows(values_only=True), 20)]
    return (
        sum(sum(map(bool, row)) > 1 for row in rows) > 1,
        sheet.sheet_state == "visible",
        vocabulary.is_ratings_file(sheet.title),
        any(map(vocabulary.names_consumer_and_item, rows)),
        not vocabulary.is_items_file(sheet.title),
        sum(cell[:1].isdigit() for row in rows for cell in row) > 3,
    )


def _parquet_blocks(data: bytes) -> Blocks:
    import pyarrow.parquet as pq

    with damage_reported("a Parquet file"):
        file = pq.ParquetFile(pa.BufferReader(data))
        rows, groups = file.metadata.num_rows, range(file.metadata.num_row_groups)
        limits.check_rows(rows)
        limits.check_unpacked_size(sum(file.metadata.row_group(group).total_byte_size for group in groups))
        # pandas stores its index last or, if it is a plain range, only describes it.
        index = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
        ranges = [each for each in index if isinstance(each, dict) and (each["name"] or each["start"])]
        names = file.schema_arrow.names
        if len(names) > _WIDEST_LIST:
            limits.check_matrix(rows * (len(names) - 1))
        order = sorted(range(len(names)), key=lambda position: names[position] not in index)
        header = [str(each["name"] or "index") for each in ranges] + [names[position] for position in order]
        yield Block.of([header], [0]), 0.0
        done = 0
        for batch in file.iter_batches(max(200, _CELLS_PER_BLOCK // len(names)), use_threads=False):
            numbers = [pa.array(each["start"] + each["step"] * np.arange(done, done + len(batch))) for each in ranges]
            yield _column_block(numbers + [batch.column(position) for position in order], done + 1), done / max(rows, 1)
            done += len(batch)


def is_array(file: File) -> bool:
    return file.data.startswith(b"\x93NUMPY")


def read_array(file: File) -> np.ndarray:
    """A view of the file's own bytes, so a header that overstates the size allocates nothing."""
    with damage_reported("a NumPy file"), warnings.catch_warnings(action="ignore"):
        stream, npy = io.BytesIO(file.data), np.lib.format
        read_header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
        shape, by_column, dtype = read_header(stream)
        if dtype.hasobject:
            raise InputError(
                "The array holds pickled objects, which could run code if opened. Save it with dtype=float."
            )
        if len(shape) != (1 if dtype.names else 2) or min(shape) < 1 or dtype.kind not in "biufUV":
            raise InputError(f"The array has shape {shape} and type {dtype}. Save real numbers, consumers by items.")
        limits.check_rows(shape[0])
        values = np.frombuffer(file.data, dtype, math.prod(shape), stream.tell())
        return values.reshape(shape, order="F" if by_column else "C")


def _array_blocks(array: np.ndarray) -> Blocks:
    with damage_reported("a NumPy file"):
        columns = [array[name] for name in array.dtype.names] if array.dtype.names else list(array.T)
        if array.dtype.names:
            yield Block.of([array.dtype.names], [0]), 0.0
        step = max(200, _CELLS_PER_BLOCK // len(columns))
        for start in range(0, len(array), step):
            parts = [column[start : start + step] for column in columns]
            parts = [part.astype(int) if part.dtype == bool else part for part in parts]
            yield _column_block([pa.array(part.tolist()) for part in parts], start + 1), start / len(array)


def _json_blocks(data: bytes) -> Blocks:
    """The header is known only at the end, since any record may bring a new key. It is numbered 0."""
    positions: dict[str, int] = {}

    def rows() -> Iterator[tuple[int, list[object], float]]:
        for line, record, done in _json_records(data):
            if not isinstance(record, dict):
                raise InputError(f'Record {line:,} is not a JSON object. Write each as {{"user": …, "item": …}}.')
            for key in record:
                positions.setdefault(key, len(positions))
            if len(positions) > 100 * max(len(record), 10):
                raise InputError(
                    f'Record {line:,} has few keys in common with the rest. Write each as {{"user": …, "item": …}}.'
                )
            yield line, [_unwrapped(record.get(key)) for key in positions], done

    with damage_reported("JSON"):
        yield from _row_blocks(rows())
        yield Block.of([[key.strip() or "index" for key in positions]], [0]), 1.0


def _unwrapped(value: object) -> object:
    """An object that stands for one value: {"id": 7, …}, or MongoDB's {"$oid": …} and {"$date": …}."""
    while isinstance(value, dict) and (key := next((each for each in value if each == "id" or each[:1] == "$"), "")):
        value = value[key]
    return value


def _json_records(data: bytes) -> Iterator[tuple[int, object, float]]:
    """JSON Lines, or one JSON list. Numbers stay text, so that ids stay as typed."""
    text, decode = data.decode(), json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str).raw_decode
    is_list = re.match(r"\s*\[", text)
    between = re.compile(r"[\s,]*+(?:\]\s*\Z)?" if is_list else r"[\s,]*")
    position, number = is_list.end() if is_list else 0, 0 if is_list else 1
    previous = position
    if is_list and not text.rstrip().endswith("]"):
        raise InputError("The JSON list is not closed, so the file may be cut short. Export it again.")
    while (gap := between.match(text, position)) and gap.end() < len(text):
        number += 1 if is_list else text.count("\n", previous, gap.end())
        previous = gap.end()
        try:
            record, position = decode(text, gap.end())
        except json.JSONDecodeError as error:
            line = text.count("\n", 0, gap.end()) + 1
            raise InputError(
                f"The record on line {line:,} is not valid JSON ({error.msg}). Correct or remove it."
            ) from None
        yield number, record, position / len(text)
