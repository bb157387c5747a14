"""The tables of several part files as one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath
from urllib.parse import unquote

import numpy as np
import pyarrow as pa

from ...base.errors import InputError
from .. import limits
from ..findings import listed, quoted
from ..tables.table import Column, Table, in_memory, labels


def joined(tables: Sequence[tuple[str, Table]]) -> Table:
    """Join the parts, given as names and tables. Columns are matched by their labels."""
    names = [name for name, _ in tables]
    parts = [_with_folder_columns(name, table) for name, table in tables]
    first = parts[0]
    for at, part in enumerate(parts):  # cutting a file in pieces leaves its header with the first
        if not part.has_header and len(part.columns) == len(first.columns):
            pairs = zip(part.columns, first.columns, strict=True)
            parts[at] = replace(part, columns=[replace(own, label=named.label) for own, named in pairs])
    starts = np.cumsum([0, *(len(part.rows) for part in parts)])
    limits.check_rows(int(starts[-1]))
    by_label = [{column.label: column for column in part.columns} for part in parts]
    for name, columns in zip(names, by_label, strict=True):
        if columns.keys() != by_label[0].keys():
            raise InputError(
                f"The parts are not of one table: {quoted(names[0])} has the columns {listed(labels(first.columns))} "
                f"and {quoted(name)} has {listed(list(columns))}. Use only files with the same columns."
            )

    def where(row: int) -> str:
        at = int(starts.searchsorted(row, "right")) - 1
        return f"{parts[at].rows.where(row - int(starts[at]))} of {quoted(names[at])}"

    def chained(label: str) -> Iterator[pa.Array]:
        for name, columns in zip(names, by_label, strict=True):
            if columns[label].holds_lists != by_label[0][label].holds_lists:
                raise InputError(f"Only some parts have lists in {quoted(label)}. Export {quoted(name)} again.")
            yield from columns[label].source()

    rows = replace(first.rows, count=int(starts[-1]), where=where)
    merged = [replace(each, rows=rows, source=partial(chained, each.label)) for each in first.columns]
    table = Table(rows, merged, first.has_header)
    lengths = [part.lengths for part in parts if part.lengths is not None]
    overlong = [part.overlong for part in parts if part.overlong is not None]
    if len(lengths) < len(parts):
        return table
    return replace(table, lengths=np.concatenate(lengths), overlong=np.concatenate(overlong))


def _with_folder_columns(name: str, table: Table) -> Table:
    """Add the columns that Spark and Hive keep in the folders' names, as in model=als/."""
    columns = list(table.columns)
    for folder in PurePosixPath(name).parent.parts:
        key, is_split, value = map(unquote, folder.partition("="))
        if is_split and key not in labels(columns):
            cells = pa.DictionaryArray.from_arrays(np.zeros(len(table.rows), np.int8), [value])
            columns.append(Column(table.rows, columns[-1].position + 1, key, key, in_memory(cells)))
    return replace(table, columns=columns)
