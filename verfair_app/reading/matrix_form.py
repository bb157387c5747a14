"""Gathering the values of a matrix, with or without labels."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from verfair_core.problem import Floats

from ..base.errors import InputError
from . import limits, vocabulary
from .corrections import NONE, Corrections
from .findings import PREVIEW_COLUMNS, PREVIEW_ROWS, Findings, counted, listed, quoted
from .header import reads_as_labels
from .kinds import guess_kind
from .layout import is_index, named_labels
from .numbers import BAD, LARGEST, Clues, find_decimal, to_numbers
from .observed import Observed, pairs_of
from .table import Column, RowCheck, Table, flags, labels, natural_order


def read_matrix(
    table: Table, layout: str, corrections: Corrections, bounds: limits.Limits, findings: Findings
) -> Observed:
    grid, label = table.grid, _label_column(table, corrections)
    findings.chosen["consumer_column"] = label.label if label else NONE
    columns = [column for column in table.columns if column is not label]
    if label and columns[0].position < label.position:
        is_serial = vocabulary.squashed(columns[0].name) == "id" and columns[0].is_unique
        columns = columns[1:] if is_serial or is_index(columns[0], table) else columns
    last_label = label.cells[len(grid) - 1].as_py() if label else ""
    # pandas calls both its margins "All", which alone could be a name.
    totals = (*vocabulary.TOTALS, *(["all"] if columns and last_label == columns[-1].name else []))
    remarks = [column for column in dict.fromkeys([*columns[:5], *columns[-5:]]) if column.is_text]
    if remarks and 2 * sum(not column.is_time for column in remarks) < len(columns):
        findings.notes.append(f"Left out the text in {listed(labels(remarks))}.")
        columns = [column for column in columns if column not in remarks]
    if len(columns) > 1 and vocabulary.squashed(columns[-1].name) in totals:
        findings.notes.append(f"Left out the last column, {quoted(columns.pop().name)}, as a summary of the others.")
    if not columns:
        raise InputError("The matrix has labels but no values. Check the layout (--layout).")
    _check_size((len(grid), len(columns)), layout, corrections, bounds)

    check = RowCheck(grid, corrections.skip_bad_rows, findings)
    check.reject_overlong(table)
    if grid.separator:
        needed = columns[-1].position + 1
        check.reject(
            grid.lengths < needed,
            lambda row: f"has {counted(int(grid.lengths[row]), 'cell')} where the matrix has {needed}",
        )
    if label:
        _check_labels(label, check)
        if len(grid) > 1 and vocabulary.squashed(last_label) in totals:
            findings.notes.append(f"Left out the last row, {quoted(last_label)}, as a summary of the others.")
            check.good[-1] = False
    column_ids = _column_ids(columns) if table.has_header else None

    positions = np.array([column.position for column in columns])

    def parts() -> Iterator[pa.Array]:
        for block in grid.blocks:
            columns[0].pause()
            yield block.take(positions)

    if grid.separator and grid.lengths.sum() < len(grid) * len(columns) / 2:
        raise InputError("Most rows are shorter than the header. Check the header line and the layout (--header-line).")
    decimal = find_decimal(parts, corrections.decimal, Clues(grid.separator, corrections.kind == "counts"), findings)
    matrix, start = np.empty((len(grid), len(columns))), 0
    for part in parts():
        matrix.ravel()[start : start + len(part)] = to_numbers(part, decimal)
        start += len(part)

    def bad_cell(row: int) -> str:
        column = columns[int((matrix[row] == BAD).argmax())]
        cell = quoted(column.cells[row].as_py())
        return f"has {cell} in the matrix's column {quoted(column.label)}, which is not a usable number"

    check.reject((matrix == BAD).any(axis=1), bad_cell)
    row_ids = label.cells.combine_chunks() if label else _numbered(len(grid))
    if not check.good.all():
        matrix, row_ids = matrix[check.good], row_ids.filter(check.good)
    _describe(layout, label is not None, table.has_header, findings)
    return _observed(
        matrix, row_ids, _numbered(len(columns)) if column_ids is None else column_ids, layout, corrections, findings
    )


def read_bare_array(array: np.ndarray, corrections: Corrections, bounds: limits.Limits, findings: Findings) -> Observed:
    """A NumPy matrix needs no parsing."""
    layout = findings.chosen["layout"] = corrections.layout or "matrix"
    corner = array[:PREVIEW_ROWS, :PREVIEW_COLUMNS].T
    findings.preview = {f"column {number}": [str(cell) for cell in cells] for number, cells in enumerate(corner, 1)}
    findings.rows = len(array)
    _check_size((array.shape[0], array.shape[1]), layout, corrections, bounds)
    with np.errstate(all="ignore"):
        matrix = array.astype(np.float64, order="C")
    if (unusable := (matrix > LARGEST) | (matrix < -LARGEST)).any():
        row, column = np.unravel_index(unusable.argmax(), matrix.shape)
        raise InputError(
            f"The array has {matrix[row, column]:g} at [{row}, {column}]. Use finite values, and NaN for gaps."
        )
    _describe(layout, False, False, findings)
    return _observed(matrix, _numbered(array.shape[0]), _numbered(array.shape[1]), layout, corrections, findings)


def _check_size(shape: tuple[int, int], layout: str, corrections: Corrections, bounds: limits.Limits) -> None:
    limits.check_matrix(shape[0] * shape[1])
    if not (corrections.sample_consumers or corrections.top_items):
        limits.check_cells((shape[1], shape[0]) if layout == "transposed" else shape, bounds)


def _label_column(table: Table, corrections: Corrections) -> Column | None:
    if corrections.consumer_column is not None:
        return (
            None
            if corrections.consumer_column == NONE
            else table.need(corrections.consumer_column, "--consumer-column")
        )
    first, second = table.columns[:2]
    nouns = (*vocabulary.CONSUMER, *vocabulary.ITEM)
    if is_index(first, table):
        is_second = len(table.columns) > 2 and (
            not second.is_numeric or vocabulary.find_id([second.name], vocabulary.CONSUMER) is not None
        )
        return second if is_second else first
    if (not first.is_numeric and not first.is_time) or (table.has_header and not first.name):
        return first
    if named := named_labels(table):
        return named
    is_named = (
        vocabulary.squashed(first.name) in ("id", "name", *vocabulary.PIVOT_CORNER)
        or vocabulary.find_id([first.name], nouns) is not None
    )
    if not first.is_numeric or (
        is_named and (first.is_unique or vocabulary.find_id([first.name], vocabulary.ITEM) is None)
    ):
        return first
    if first.has_fractions:
        return None
    beside = [cell for _, row in islice(table.grid.rows(), 200) for cell in row[second.position : 50] if cell]
    return first if first.is_unique and reads_as_labels(first.cells[:1000].to_pylist(), beside) else None


def _check_labels(label: Column, check: RowCheck) -> None:
    ids, codes = label.coded
    check.reject(flags(pc.equal(ids, ""))[codes], lambda row: "has no label")
    is_repeat = np.ones(len(codes), bool)
    is_repeat[np.unique(codes, return_index=True)[1]] = False
    check.reject(
        is_repeat,
        lambda row: f"repeats the label {quoted(label.cells[row].as_py())}, where a matrix has one row for each",
    )


def _column_ids(columns: list[Column]) -> pa.Array:
    times_named = Counter(column.name for column in columns)
    for column in columns:
        if not column.name:
            raise InputError(
                f"Column {column.position + 1} of the matrix has values but no label. Give it one or remove it."
            )
        if times_named[column.name] > 1:
            raise InputError(
                f"The matrix has {times_named[column.name]} columns labelled {quoted(column.name)}. "
                "Give each its own label, or choose another header line (--header-line)."
            )
    return pa.array([column.name for column in columns], pa.string())


def _numbered(count: int) -> pa.Array:
    return pa.array(np.arange(count)).cast(pa.string())


def _describe(layout: str, rows_labelled: bool, columns_labelled: bool, findings: Findings) -> None:
    down, across = ("item", "consumer") if layout == "transposed" else ("consumer", "item")
    findings.notes.append(f"Read as a matrix with a row for each {down} and a column for each {across} (--layout).")
    if unlabelled := [
        f"{noun}s" for noun, labelled in ((down, rows_labelled), (across, columns_labelled)) if not labelled
    ]:
        findings.notes.append(f"The {' and '.join(unlabelled)} have no labels, so they are numbered from 0.")


def _observed(
    matrix: Floats, row_ids: pa.Array, column_ids: pa.Array, layout: str, corrections: Corrections, findings: Findings
) -> Observed:
    consumers, items = row_ids, column_ids
    if layout == "transposed":
        matrix, consumers, items = np.ascontiguousarray(matrix.T), column_ids, row_ids
    if corrections.zero_is_missing:
        matrix[matrix == 0] = np.nan
        findings.notes.append("Every 0 was read as a missing value.")
    known = ~np.isnan(matrix)
    if not known.any():
        raise InputError("The matrix holds no values. If it was made with formulas, open it and save it again.")
    orders = []
    for noun, ids, across in (("consumer", consumers, 1), ("item", items, 0)):
        order, has_values = natural_order(ids), np.asarray(known.any(axis=across))
        orders.append(order[has_values[order]])
        if not has_values.all():
            first = quoted(ids[int(has_values.argmin())].as_py())
            findings.notes.append(
                f"Left out {counted(int((~has_values).sum()), noun)} with no values, starting with {first}."
            )
    if any(len(order) < size or (np.diff(order) < 0).any() for order, size in zip(orders, matrix.shape, strict=True)):
        matrix = matrix[np.ix_(*orders)]
    consumers, items = consumers.take(orders[0]), items.take(orders[1])
    if known.sum() == matrix.size:
        return Observed(consumers, items, matrix, corrections.kind or "scores")
    pairs = pairs_of(matrix)
    return Observed(
        consumers, items, pairs, corrections.kind or guess_kind("", pairs.values, np.bincount(pairs.rows), len(items))
    )
