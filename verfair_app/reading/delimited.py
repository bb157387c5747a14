"""Cutting delimited text into cells."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..base.errors import InputError
from . import vocabulary
from .corrections import SEPARATORS
from .table import Block

_BLOCK_BYTES = 2**19
_QUOTED_BLOCK_BYTES = 2**17
_LONGEST_BLOCK = 2**24 + _BLOCK_BYTES
_MOST_LINES_IN_A_CELL = 200


def find_separator(data: bytes, given: str | None) -> str:
    if given is not None:
        separator = SEPARATORS.get(given, given.replace("\\t", "\t"))
        if not separator or not separator.replace("\t", " ").isprintable() or '"' in separator:
            raise InputError(f"The separator must be one of {', '.join(SEPARATORS)}, or other text without quotes.")
        return separator
    if declared := re.match(rb'"?sep=([\t -!#-~])"?\n', data):  # Excel's way to say
        return declared[1].decode()
    start = data[: 2**17].decode(errors="ignore")
    start = start.rpartition("\n")[0] or start if len(data) > 2**17 else start
    evenness = {}
    for separator in SEPARATORS.values():
        rows = [row for _, row in islice(_rows(start, separator, 1, strict=False), 100) if any(map(str.strip, row))]
        if separator != " " and any(len(row) < 100 and vocabulary.names_consumer_and_item(row) for row in rows[:20]):
            return separator
        widths = Counter(len(row) for row in rows if len(row) > 1)
        evenness[separator] = max(widths.values(), default=0) / max(len(rows), 1)
    # Commas and spaces also turn up inside cells, so the rarer separators get the benefit of the doubt.
    best = max(share for separator, share in evenness.items() if separator != " ")
    if best < 0.5 and evenness[" "] > best:
        return " "
    return next(separator for separator, share in evenness.items() if share >= 0.85 * best) if best else ","


def blocks(data: bytes, separator: str) -> Iterator[tuple[Block, float]]:
    """Each block, with the share of the file read so far."""
    start, line = 0, 1
    while start < len(data):
        end = _block_end(data, start)
        if end - start > _LONGEST_BLOCK:
            raise InputError(
                f"A line at or after line {line:,} is over 16 MB long. Write one row per consumer and item."
            )
        text = data[start:end].decode().removesuffix("\n")
        block = _split_plainly(text, separator, line)
        if block is None:
            lines, rows = zip(*_rows(text, separator, line, strict=True), strict=True)
            block = Block.of(rows, lines)
        yield block, end / len(data)
        start, line = end, line + text.count("\n") + 1


def _block_end(data: bytes, start: int) -> int:
    """A line end about a block further on that is not inside a quoted cell."""
    size = _BLOCK_BYTES if data.find(b'"', start, start + _BLOCK_BYTES) < 0 else _QUOTED_BLOCK_BYTES
    first = end = data.find(b"\n", start + size) + 1 or len(data)
    quotes = data.count(b'"', start, end)
    for _ in range(_MOST_LINES_IN_A_CELL):
        if end - start > _LONGEST_BLOCK:
            break
        if quotes % 2 == 0:
            return end
        previous, end = end, data.find(b"\n", end) + 1 or len(data)
        quotes += data.count(b'"', previous, end)
    return first  # the odd quote is an inch mark or the like


def _split_plainly(text: str, separator: str, line: int) -> Block | None:
    """The quick way, which serves unless quotes hold separators, line ends or other quotes."""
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


def _rows(text: str, separator: str, line: int, *, strict: bool) -> Iterator[tuple[int, list[str]]]:
    """Unlike the csv module, this allows spaces round quotes, longer separators, and quotes that are plain text."""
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
