"""Cutting delimited text into cells."""

import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from verfair_core.problem import Ints

from ...base.errors import InputError
from .. import limits
from ..tables.grid import Block, Blocks, TypedBlock
from ..tables.table import WIDEST_LIST

_PARSERS = 2
_BLOCK_BYTES = 2**19
_QUOTED_BLOCK_BYTES = 2**17
_LONGEST_BLOCK = 2**24 + _BLOCK_BYTES
_MOST_QUOTING_LINES_IN_A_CELL = 2_000


def blocks(data: bytes, separator: str) -> Blocks:
    """Cut text into blocks of rows. Arrow parses the regular ones, but not titles, footers or loose quotes."""
    _check_size(data, separator.encode())
    chunks, done = _chunks(data), 0

    def block_of(chunk: bytes, lines: Ints) -> Block | TypedBlock:
        typed = _parsed(chunk, separator, lines)
        return typed or _split_block(chunk.decode().removesuffix("\n"), separator, int(lines[0]))

    with ThreadPoolExecutor(_PARSERS) as pool:  # Arrow lets other threads run while it parses
        while some := list(islice(chunks, 4 * _PARSERS)):
            for (chunk, _), block in zip(some, pool.map(block_of, *zip(*some, strict=True)), strict=True):
                done += len(chunk)
                yield block, done / len(data)


def _chunks(data: bytes) -> Iterator[tuple[bytes, Ints]]:
    """Cut the data at line ends into chunks, each with the numbers of its lines."""
    start, line = 0, 1
    while start < len(data):
        end = _block_end(data, start)
        if end - start > _LONGEST_BLOCK:
            raise InputError(
                f"A line at or after line {line:,} is over 16 MB long. Write one row per consumer and item."
            )
        chunk = data[start:end]
        lines = count_lines(chunk)
        yield chunk, np.arange(line, line + lines, dtype=np.int32)
        start, line = end, line + lines


def count_lines(data: bytes) -> int:
    """Count the lines, several times as fast as `bytes.count`."""
    pieces = np.array_split(np.frombuffer(data, np.uint8), len(data) // 2**18 + 1)
    return sum(int(np.count_nonzero(piece == ord("\n"))) for piece in pieces) + (not data.endswith(b"\n"))


def _check_size(data: bytes, separator: bytes) -> None:
    if separator != b" " and data.count(separator, data.rfind(b"\n", 0, -1) + 1) > WIDEST_LIST:
        if len(data) <= limits.COMMAND.cells:
            return
        cells = data.count(separator, data.find(b"\n") + 1)
        # Two separators in a row enclose a gap. Counting them does not overlap, so it finds at least half.
        limits.check_matrix(cells, lambda: cells - 2 * data.count(2 * separator))


def _parsed(chunk: bytes, separator: str, lines: Ints) -> TypedBlock | None:
    start = chunk[: chunk.find(b"\n") + 1 or None]
    if len(separator.encode()) > 1 or start.count(separator.encode()) >= WIDEST_LIST:
        return None
    if separator == " " and any(gap in b"\n" + chunk + b"\n" for gap in (b"\t", b"  ", b"\n ", b" \n")):
        return None
    if b'"' in chunk:
        mark = f"\\x{ord(separator):02x}"
        cell = rf'(?:"(?:[^"\n]|"")*"|[^"\n{mark}]*)'
        if not pc.match_substring_regex(pa.scalar(chunk), rf"^{cell}(?:[\n{mark}]{cell})*$").as_py():
            return None
    first = next(split_rows(start.decode(), separator, 1, strict=False))[1]
    if len(first) < 2:
        return None
    # Fractions stay text until their decimal mark is known, and because an id such as 1.10 is not 1.1.
    texts = [pa.string()] * len(first)
    typed = texts if b'"' in chunk else list(map(_type_of, first))
    for types in (typed, texts) if typed != texts else (texts,):
        columns = _columns(chunk, separator, types)
        # Blank lines would put the numbering out, and 007 must not become 7.
        if columns is None or len(columns[0]) != len(lines):
            continue
        if types == texts or _length_as_text(columns) == len(chunk) + (not chunk.endswith(b"\n")):
            return TypedBlock(columns, lines)
    return None


def _type_of(cell: str) -> pa.DataType:
    return pa.string() if not cell.isdigit() else pa.int32() if len(cell) < 7 else pa.int64()


def _columns(chunk: bytes, separator: str, types: list[pa.DataType]) -> list[pa.Array] | None:
    names = [str(position) for position in range(len(types))]
    try:
        table = csv.read_csv(
            pa.BufferReader(chunk),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=len(chunk) + 1),
            csv.ParseOptions(delimiter=separator),
            csv.ConvertOptions(column_types=dict(zip(names, types, strict=True)), null_values=[], check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    return [column.chunk(0) if column.num_chunks == 1 else column.combine_chunks() for column in table.columns]


def _length_as_text(columns: list[pa.Array]) -> int:
    """The bytes that the columns take as text, with plain digits and one separator or line end after each cell."""
    length = len(columns) * len(columns[0])
    for column in columns:
        if pa.types.is_string(column.type):
            length += pc.sum(pc.binary_length(column)).as_py()
        else:
            numbers = column.to_numpy()
            powers = range(1, len(str(numbers.max())))
            length += len(numbers) + sum(int(np.count_nonzero(numbers >= 10**power)) for power in powers)
    return length


def _split_block(text: str, separator: str, line: int) -> Block:
    if (block := _split_plainly(text, separator, line)) is not None:
        return block
    lines, rows = zip(*split_rows(text, separator, line, strict=True), strict=True)
    return Block.of(rows, lines)


def _block_end(data: bytes, start: int) -> int:
    """A line end about a block further on that is not inside a quoted cell."""
    size = _BLOCK_BYTES if data.find(b'"', start, start + _BLOCK_BYTES) < 0 else _QUOTED_BLOCK_BYTES
    first = end = data.find(b"\n", start + size) + 1 or len(data)
    if data.find(b'"', start, end) < 0:
        return end
    quotes = data.count(b'"', start, end)
    for _ in range(_MOST_QUOTING_LINES_IN_A_CELL):
        if end - start > _LONGEST_BLOCK:
            break
        if quotes % 2 == 0:
            return end
        if (quote := data.find(b'"', end, start + _LONGEST_BLOCK)) < 0:
            break
        previous, end = end, data.find(b"\n", quote) + 1 or len(data)
        quotes += data.count(b'"', previous, end)
    return first  # the odd quote is an inch mark or the like


def _split_plainly(text: str, separator: str, line: int) -> Block | None:
    """Split text the quick way, or give None if quotes hold separators, line ends or other quotes."""
    lines = pc.split_pattern(pa.array([text], pa.string()), "\n").flatten()
    if separator == " ":
        rows = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(lines))
    else:
        rows = pc.split_pattern(lines, separator)
    cells = rows.flatten()
    if '"' in text:
        if not pc.all(pc.match_substring_regex(cells, r'^(?:"[^"]*"|[^"]*)$')).as_py():
            return None
        cells = pc.ascii_trim(cells, '"')
    return Block(cells, pc.list_value_length(rows).to_numpy(), np.arange(line, line + len(rows), dtype=np.int32))


def split_rows(text: str, separator: str, line: int, *, strict: bool) -> Iterator[tuple[int, list[str]]]:
    """Yield each row's line and cells. Unlike `csv`, it allows padded or stray quotes and longer separators."""
    ending = r"[ \t]*+\n|[ \t]*+\Z|[ \t]++" if separator == " " else rf"{re.escape(separator)}|\n|\Z"
    padding = "" if separator == " " else " *+"
    cell_pattern = re.compile(rf'(?: *+"((?:[^"]++|"")*+)"{padding}| *+(.*?))({ending})')
    row: list[str] = []
    first_line = line
    for in_quotes, plain, end in (match.groups() for match in cell_pattern.finditer(text)):
        if in_quotes is not None:
            row.append(in_quotes.replace('""', '"'))
            line += in_quotes.count("\n")
        elif strict and plain.startswith('"') and plain.count('"') == 1:
            raise InputError(f"Line {line:,} opens a quote that is not closed. Close it or take it out.")
        else:
            row.append(plain)
        if "\n" in end or not end:
            yield first_line, row
            line += 1
            row, first_line = [], line
