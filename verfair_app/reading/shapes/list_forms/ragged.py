"""Text whose lines are not a table's rows: adjacency lists, and ratings in blocks under each item."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ... import remedies, vocabulary
from ...findings import Findings, quoted
from ...formats.header import show_rows, table_of
from ...tables.cells import NUMBER, as_lists, as_text, flags
from ...tables.grid import Block, Grid, TypedBlock
from ...tables.table import Column, Pause, Rows, Table, in_memory

_ROWS_CHECKED = 200
_SCORED = re.compile(r"[^:]+:-?[0-9]*\.[0-9]+(e-?[0-9]+)?")  # as in LIBSVM's format
_HEADING = r"^[^\s:]+:$"


def ragged_table(
    grid: Grid, layout: str | None, header_line: int | None, findings: Findings, pause: Pause
) -> Table | None:
    """Make a table of adjacency lists or of lines under headings. None if the lines are an ordinary table's."""
    if not grid.separator or layout not in (None, "lists", "long"):
        return None
    first = next(grid.rows())[1]
    has_scores = len(first) > 2 and all(map(_SCORED.fullmatch, first[1:]))
    if not has_scores and all((block.lengths == len(first)).all() for block in grid.blocks):
        return None
    if len(rows := [row for _, row in islice(grid.rows(), _ROWS_CHECKED)]) < 3:
        return None
    show_rows(findings, rows)
    if layout != "lists" and not header_line and _has_headings(grid, rows):
        return _under_headings(grid, findings, pause)
    if header_line is None and vocabulary.has_id([rows[0][0].lstrip("# ")], vocabulary.CONSUMER):
        header_line = int(grid.lines[0])
    if header_line:
        if len(rows[0]) >= grid.lengths.max() or grid.lines[-1] <= header_line:
            return None
        grid, rows = grid.only(grid.lines > header_line), rows[int((grid.lines <= header_line).sum()) :]
    if layout == "lists" or (layout is None and (has_scores or _is_adjacency(rows))):
        findings.chosen["header_line"] = str(header_line or 0)
        findings.note("Each line was read as a consumer and then their items.", remedies.LAYOUT)
        sources = [
            ("", lambda: (pc.utf8_rtrim(as_text(part), ":") for part in grid.column(0))),
            ("items used", lambda: map(as_text, _items_per_line(grid)) if has_scores else _items_per_line(grid)),
        ]
        return Table.of(Rows.of(grid, pause), sources, has_header=False)
    return None


def _is_adjacency(rows: list[list[str]]) -> bool:
    """Whether the lines are of many lengths, each for another consumer, with ids that seldom repeat in one."""
    lengths = Counter(map(len, rows))
    if len(rows) < 3 or len(lengths) < 2 or len({row[0] for row in rows}) < len(rows):
        return False
    # Lines nearly all of one length are more likely a table with a title or a bad line.
    is_even = max(lengths.values()) > 0.9 * len(rows) or (len(lengths) < 3 and min(lengths.values()) < 2)
    if is_even and (len(rows) < 8 or lengths.most_common(1)[0][0] < 5):
        return False
    cells = [cell for row in rows for cell in row[1:200]]
    if not all(cells) or any(NUMBER.fullmatch(cell) and not cell.isdigit() for cell in cells):
        return False
    has_digits = sum(re.search("[0-9]", cell) is not None for cell in cells)
    is_of_one_sort = has_digits == len(cells) or (not has_digits and len(set(cells)) < 0.8 * len(cells))
    return is_of_one_sort and sum(len(set(row[1:200])) for row in rows) >= (1 if is_even else 0.85) * len(cells) > 0


def _items_per_line(grid: Grid) -> Iterator[pa.Array]:
    for block in grid.blocks:
        if isinstance(block, TypedBlock):
            by_row = np.arange(len(block) * len(block.columns)).reshape(-1, len(block)).T.ravel()
            block = Block(pa.concat_arrays([*map(as_text, block.columns)]).take(by_row), block.lengths, block.lines)
        is_item = np.ones(len(block.cells), bool)
        is_item[block.starts] = False
        yield as_lists(block.cells.filter(is_item), block.lengths - 1)


def _has_headings(grid: Grid, rows: list[list[str]]) -> bool:
    """Whether lines such as '12:' head the rows, as in Netflix's data. A lone one must be a number."""
    is_heading = len(rows[0]) == 1 and re.match(_HEADING, rows[0][0]) and re.search("[0-9]", rows[0][0])
    if not is_heading or len(rows[1]) < 2 or vocabulary.names_consumer_and_item(rows[1]):
        return False
    return rows[0][0][:-1].isdigit() or (grid.lengths == 1).sum() > 1


def _under_headings(grid: Grid, findings: Findings, pause: Pause) -> Table:
    firsts = pa.chunked_array(map(as_text, grid.column(0)))
    is_heading = (grid.lengths == 1) & flags(pc.match_substring_regex(firsts, _HEADING))
    headings = pc.utf8_rtrim(firsts.filter(is_heading).combine_chunks(), ":")
    findings.note(f"A line such as {quoted(firsts[0].as_py())} was read as the item of the lines below it.")
    body = grid.only(~is_heading)
    table = table_of(body, [""] * int(np.bincount(body.lengths).argmax()), False, pause)
    items = pa.DictionaryArray.from_arrays((np.cumsum(is_heading, dtype=np.int32) - 1)[~is_heading], headings)
    item = Column(table.rows, table.columns[-1].position + 1, "item", "heading", in_memory(items))
    return replace(table, columns=[replace(table.columns[0], name="user"), *table.columns[1:], item], grid=None)
