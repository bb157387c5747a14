"""The tables of several part files as one."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import PurePosixPath
from urllib.parse import unquote

import numpy as np
import pyarrow as pa

from ...base.errors import InputError
from .. import limits, remedies, vocabulary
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
    every = {
        label: next(each[label] for each in by_label if label in each) for label in dict.fromkeys(chain(*by_label))
    }
    shared = [label for label in every if all(label in columns for columns in by_label)]
    may_differ = all(part.of_records for part in parts) and vocabulary.has_id(shared, vocabulary.CONSUMER)
    if len(shared) < len(every) and not may_differ:
        raise _not_one_table(names, [list(columns) for columns in by_label])

    def where(row: int) -> str:
        at = int(starts.searchsorted(row, "right")) - 1
        return f"{parts[at].rows.where(row - int(starts[at]))} of {quoted(names[at])}"

    def chained(label: str) -> Iterator[pa.Array]:
        for name, part, columns in zip(names, parts, by_label, strict=True):
            if label not in columns:
                yield pa.nulls(len(part.rows), every[label].type)
                continue
            if columns[label].holds_lists != every[label].holds_lists:
                raise InputError(f"Only some parts have lists in {quoted(label)}. Export {quoted(name)} again.")
            yield from columns[label].source()

    rows = replace(first.rows, count=int(starts[-1]), where=where)
    merged = [replace(each, rows=rows, source=partial(chained, label)) for label, each in every.items()]
    merged = [replace(each, position=at) for at, each in enumerate(merged)] if may_differ else merged
    table = Table(rows, merged, first.has_header)
    lengths = [part.lengths for part in parts if part.lengths is not None]
    overlong = [part.overlong for part in parts if part.overlong is not None]
    if len(lengths) < len(parts):
        return table
    return replace(table, lengths=np.concatenate(lengths), overlong=np.concatenate(overlong))


def _not_one_table(names: list[str], columns: list[list[str]]) -> InputError:
    """Advise choosing one file only if no two are alike, since one of several parts is not the data."""
    sorts = [frozenset(each) for each in columns]
    usual = sorts.index(Counter(sorts).most_common(1)[0][0])
    odd = [at for at, sort in enumerate(sorts) if sort != sorts[usual]]
    cause = (
        f"The files are not of one table: {quoted(names[usual])} has the columns {listed(columns[usual])} and "
        f"{quoted(names[odd[0]])} has {listed(columns[odd[0]])}."
    )
    remedy = "If all of them hold your data, give them the same columns."
    if len(set(sorts)) == len(sorts):
        return InputError(f"{cause} {remedy} If one holds it all, choose that one.", remedies.WHICH_MEMBER)
    return InputError(f"{cause} {remedy} If not, take out {listed([names[at] for at in odd])}.", code="not-one-table")


def _with_folder_columns(name: str, table: Table) -> Table:
    """Add the columns that Spark and Hive keep in the folders' names, as in model=als/."""
    columns = list(table.columns)
    for folder in PurePosixPath(name).parent.parts:
        key, is_split, value = map(unquote, folder.partition("="))
        if is_split and key not in labels(columns):
            cells = pa.DictionaryArray.from_arrays(np.zeros(len(table.rows), np.int8), [value])
            columns.append(Column(table.rows, columns[-1].position + 1, key, key, in_memory(cells)))
    return replace(table, columns=columns)
