"""Gathering the values of a matrix, with or without labels."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa

from ...base.errors import InputError
from .. import remedies, vocabulary
from ..context import Context
from ..corrections import NONE, Corrections
from ..findings import PREVIEW_COLUMNS, PREVIEW_ROWS, Findings, counted, listed, quoted
from ..formats.header import reads_as_labels
from ..observed import Observed
from ..pairs import Pairs
from ..tables.grid import Block
from ..tables.numbers import BAD, LARGEST, MASKED, Clues, find_decimal, to_numbers
from ..tables.table import Column, RowCheck, Table, is_index, labels
from .layout import named_labels
from .matrix_cells import Tile, gather_tiles, label_cells

_CELLS_PER_TILE = 2**20


def read_matrix(table: Table, layout: str, context: Context) -> Observed:
    corrections, findings = context.corrections, context.findings
    rows, label = table.rows, _label_column(table, corrections)
    findings.chosen["consumer_column"] = label.label if label else NONE
    columns = [column for column in table.columns if column is not label]
    if label and columns[0].position < label.position:
        is_serial = vocabulary.squashed(columns[0].name) == "id" and columns[0].is_unique
        columns = columns[1:] if is_serial or is_index(columns[0], table) else columns
    last_label = label.cell(len(rows) - 1) if label else ""
    # pandas calls both its margins "All", which alone could be a name.
    totals = (*vocabulary.TOTALS, *(["all"] if columns and last_label == columns[-1].name else []))
    remarks = [column for column in dict.fromkeys([*columns[:5], *columns[-5:]]) if column.is_text]
    if remarks and 2 * sum(not column.is_time for column in remarks) < len(columns):
        findings.note(f"Left out the text in {listed(labels(remarks))}.", code="left-out")
        columns = [column for column in columns if column not in remarks]
    if len(columns) > 1 and vocabulary.squashed(columns[-1].name) in totals:
        findings.note(f"Left out the last column, {quoted(columns.pop().name)}, as a summary of the others.")
    if not columns:
        raise InputError("The matrix has labels but no values. Check the layout.", remedies.LAYOUT)

    check = RowCheck(table, corrections.skip_bad_rows, findings)
    if rows.separator and (lengths := table.lengths) is not None:
        needed = columns[-1].position + 1
        check.reject(
            lengths < needed, lambda row: f"has {counted(int(lengths[row]), 'cell')} where the matrix has {needed}"
        )
        if lengths.sum() < len(rows) * len(columns) / 2:
            raise InputError("Most rows are shorter than the header. Check the header line.", remedies.HEADER_LINE)
    if label:
        _check_labels(label, check)
        if len(rows) > 1 and vocabulary.squashed(last_label) in totals:
            findings.note(f"Left out the last row, {quoted(last_label)}, as a summary of the others.", code="left-out")
            check.good[-1] = False
    column_ids = _column_ids(columns) if table.has_header else _numbered(len(columns))

    clues = Clues(rows.separator, corrections.kind == "counts")
    pieces = partial(_pieces, table, columns)
    decimal = find_decimal(lambda: (cells for *_, cells in pieces()), corrections.decimal, clues, findings)
    tiles = ((row, column, to_numbers(cells, decimal).reshape(-1, width)) for row, column, width, cells in pieces())
    first_bad = np.full(len(rows), len(columns), np.int32)
    cells = gather_tiles(_noting_bad(tiles, first_bad), (len(rows), len(columns)), layout, context)

    def bad_cell(row: int) -> str:
        column = columns[first_bad[row]]
        cell = quoted(column.cell(row))
        return f"has {cell} in the matrix's column {quoted(column.label)}, which is not a usable number"

    check.reject(first_bad < len(columns), bad_cell)
    if not isinstance(cells, Pairs) and _starts_with_a_tally(cells):
        findings.note(f"Left out {quoted(columns[0].label)}, which counts the values in each row.", code="left-out")
        cells, column_ids = cells[:, 1:], column_ids[1:] if table.has_header else column_ids[:-1]
    _describe(layout, label is not None, table.has_header, findings)
    row_ids = label.uniques.take(label.codes) if label else _numbered(len(rows))
    return label_cells(cells, (row_ids, column_ids), check.good, layout, context)


def _pieces(table: Table, columns: list[Column]) -> Iterator[tuple[int, int, int, pa.Array]]:
    """Cells row by row, each lot with its first row, its first column and its width."""
    blocks = [block for block in table.grid.blocks if isinstance(block, Block)] if table.grid else []
    if sum(map(len, blocks)) == len(table.rows):
        row, positions = 0, np.array([column.position for column in columns])
        for block in blocks:
            table.rows.pause()
            yield row, 0, len(columns), block.take(positions)
            row += len(block)
        return
    for at, column in enumerate(columns):
        row = 0
        for part in filter(len, column.parts()):
            yield row, at, 1, part
            row += len(part)


def _noting_bad(tiles: Iterator[Tile], first_bad: np.ndarray) -> Iterator[Tile]:
    """Pass the tiles on, keeping in `first_bad` each row's first column that is not a number."""
    for row, column, tile in tiles:
        if (bad := tile == BAD).any():
            so_far = first_bad[row : row + len(tile)]
            np.minimum(so_far, bad.argmax(axis=1) + column, out=so_far, where=bad.any(axis=1), casting="unsafe")
        yield row, column, tile


def _starts_with_a_tally(matrix: np.ndarray) -> bool:
    """Whether the first column counts each row's values, as in the Jester data. Gaps may still be a code."""
    tally, rest = matrix[:200, 0], matrix[:200, 1:]
    if len(tally) < 5 or rest.shape[1] < 5 or len(set(tally)) < 2:
        return False
    codes = (np.fmax.reduce(rest, None), np.fmin.reduce(rest, None), 0, np.nan)
    return any(((~np.isnan(rest) & (rest != code)).sum(axis=1) == tally).all() for code in codes)


def read_bare_array(array: np.ndarray, context: Context) -> Observed:
    """Read a NumPy matrix, which needs no parsing."""
    findings = context.findings
    layout = findings.chosen["layout"] = context.corrections.layout or "matrix"
    corner = array[:PREVIEW_ROWS, :PREVIEW_COLUMNS].T
    findings.preview = {f"column {number}": [str(cell) for cell in cells] for number, cells in enumerate(corner, 1)}
    (findings.rows, width), step = array.shape, _CELLS_PER_TILE // array.shape[1] + 1

    def tiles() -> Iterator[Tile]:
        for start in range(0, len(array), step):
            with np.errstate(all="ignore"):
                tile = array[start : start + step].astype(np.float64)
            if (unusable := tile > LARGEST).any():
                row, column = np.argwhere(unusable)[0]
                cause = f"The array has {tile[row, column]:g} at [{start + row}, {column}]."
                raise InputError(f"{cause} Use finite values, and NaN for gaps.", code="not-numbers")
            tile[tile < -LARGEST] = MASKED
            yield start, 0, tile

    cells = gather_tiles(tiles(), (len(array), width), layout, context)
    _describe(layout, False, False, findings)
    ids = _numbered(len(array)), _numbered(width)
    return label_cells(cells, ids, np.ones(len(array), bool), layout, context)


def _label_column(table: Table, corrections: Corrections) -> Column | None:
    if (wanted := corrections.consumer_column) is not None:
        return None if wanted == NONE else table.need(wanted, "--consumer-column")
    first, second = table.columns[:2]
    if is_index(first, table):
        is_named = vocabulary.has_id([second.name], vocabulary.CONSUMER)
        return second if len(table.columns) > 2 and (is_named or not second.is_numeric) else first
    if (not first.is_numeric and not first.is_time) or (table.has_header and not first.name):
        return first
    if named := named_labels(table):
        return named
    is_corner = vocabulary.squashed(first.name) in ("id", "name", *vocabulary.PIVOT_CORNER)
    is_named = is_corner or vocabulary.has_id([first.name])
    if not first.is_numeric or (is_named and (first.is_unique or not vocabulary.has_id([first.name], vocabulary.ITEM))):
        return first
    if first.has_fractions or not first.is_unique:
        return None
    beside = [cell for column in table.columns[1:50] for cell in column.head(200) if cell]
    return first if reads_as_labels(first.head(1000), beside) else None


def _check_labels(label: Column, check: RowCheck) -> None:
    codes = label.codes
    check.reject(label.is_blank, lambda row: "has no label")
    is_repeat = np.ones(len(codes), bool)
    is_repeat[np.unique(codes, return_index=True)[1]] = False
    check.reject(
        is_repeat, lambda row: f"repeats the label {quoted(label.cell(row))}, where a matrix has one row for each"
    )


def _column_ids(columns: list[Column]) -> pa.Array:
    times_named = Counter(column.name for column in columns)
    for column in columns:
        if not column.name:
            raise InputError(
                f"Column {column.position + 1} of the matrix has values but no label. Give it one or remove it."
            )
        if times_named[column.name] > 1:
            cause = f"The matrix has {times_named[column.name]} columns labelled {quoted(column.name)}."
            raise InputError(f"{cause} Give each its own label, or choose another header line.", remedies.HEADER_LINE)
    return pa.array([column.name for column in columns], pa.string())


def _numbered(count: int) -> pa.Array:
    return pa.array(np.arange(count)).cast(pa.string())


def _describe(layout: str, rows_labelled: bool, columns_labelled: bool, findings: Findings) -> None:
    down, across = ("item", "consumer") if layout == "transposed" else ("consumer", "item")
    findings.note(f"Read as a matrix with a row for each {down} and a column for each {across}.", remedies.LAYOUT)
    sides = {f"{down}s": rows_labelled, f"{across}s": columns_labelled}
    if unlabelled := [side for side, is_labelled in sides.items() if not is_labelled]:
        findings.note(f"The {' and '.join(unlabelled)} have no labels, so they are numbered from 0.", code="no-labels")
