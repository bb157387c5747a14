"""Small tables that go with a data set."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..base.errors import InputError
from . import limits, vocabulary
from .context import Context
from .corrections import Corrections
from .files.archives import File, unpack
from .findings import Findings, listed, quoted
from .formats.header import find_table
from .formats.tables import as_table, read_table_or_array
from .tables.cells import NUMBER
from .tables.numbers import Clues, find_decimal
from .tables.table import RowCheck, Table, is_index, labels, names_of

_WEIGHT = ("weight", "share", "target", "quota")


def read_side_table(file: File, is_header: Callable[[list[str]], bool], context: Context) -> Table:
    """Read a small table. `is_header` tells whether a first row holds names, in formats that do not say."""
    context = replace(context, progress=lambda done: context.pause())
    files, _ = unpack(file, context, for_items=True)
    return as_table(read_table_or_array(files, partial(find_table, is_header=is_header), context), context.pause)


def read_weights(file: File) -> list[tuple[str, float]]:
    """The rows of a table of owners and their weights, with NaN where a weight is missing."""
    findings = Findings()
    table = read_side_table(file, _ends_in_a_name, Context(Corrections(), limits.DASHBOARD, findings))
    RowCheck(table, False, findings)  # which refuses rows that are too long
    columns = [column for column in table.columns if len(table.columns) == 2 or not is_index(column, table)]
    named = vocabulary.find(names_of(columns[1:]), _WEIGHT, loosely=True)
    if len(columns) < 2 or (len(columns) > 2 and named is None):
        raise InputError(f"It has the columns {listed(labels(columns))}. Give it two: the owner and then its weight.")
    owners, weights, rows = columns[0], columns[1 + (named or 0)], table.rows
    values = weights.numbers(find_decimal(weights.parts, None, Clues(rows.separator), findings))
    if (bad := np.isinf(values)).any():
        row = int(bad.argmax())
        place = rows.where(row).capitalize()
        raise InputError(f"{place} has {quoted(weights.cell(row))} for a weight. Write a number.", code="not-numbers")
    return list(zip(owners.head(len(rows)), values.tolist(), strict=True))


def read_columns(file: File, bounds: limits.Limits) -> dict[str, list[str]]:
    """Read a table with a header and at least two columns, as text."""
    findings = Findings()
    table = read_side_table(file, lambda row: True, Context(Corrections(), bounds, findings))
    RowCheck(table, False, findings)  # which refuses rows that are too long
    columns = [column for column in table.columns if not column.holds_lists]
    if len(columns) < 2:
        raise InputError(f"It has only the column {listed(labels(table.columns))}.", code="one-column")
    return {column.label: column.head(len(table.rows)) for column in columns}


def _ends_in_a_name(row: list[str]) -> bool:
    return bool(row[-1]) and not NUMBER.fullmatch(row[-1])
