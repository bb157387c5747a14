"""Fields that a file keeps inside one column, as columns that can be chosen.

A database writes an event's properties as JSON in a cell, or as a list of keys beside a list of values.
"""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .. import limits, vocabulary
from ..corrections import Corrections
from ..formats.records import columns_of
from ..tables.cells import as_text, flags, is_missing, list_lengths
from ..tables.table import WIDEST_LIST, Column, Parts, Table, names_of
from .list_forms.cell_lists import record_in

_ROWS_CHECKED = 500
_MOST_FIELDS = 100


def with_fields_opened(table: Table, corrections: Corrections) -> Table:
    """Give each field its column, such as properties.product_id. That is slow, so a field must be of some use."""
    if len(table.columns) > WIDEST_LIST:
        return table
    is_wanted = _wanted(table, corrections)
    if is_wanted is None:
        return table
    columns = list(table.columns)
    for column in table.columns:
        if column.holds_lists:
            stem = column.label.removesuffix(".key")
            values = [each for each in table.columns if re.match(rf"{re.escape(stem)}\.value(\.|$)", each.label)]
            keys = _keys(column) if values and stem != column.label else []
            fields: list[tuple[str, Parts]] = [
                (f"{stem}.{key}", partial(_values_at, key, column, values)) for key in keys
            ]
            opened, sources = [column, *values], fields if is_wanted([name for name, _ in fields]) else []
        else:
            names = [] if vocabulary.is_id(column.name) else _field_names(column)
            opened, sources = [column], columns_of(_records(column.label, _cells(column))) if is_wanted(names) else []
        if sources:
            start = columns[-1].position + 1
            added = [Column(table.rows, at, name, name, source) for at, (name, source) in enumerate(sources, start)]
            columns = [*(each for each in columns if each not in opened), *added]
    return table if columns == table.columns else replace(table, columns=columns, grid=None)


def _wanted(table: Table, corrections: Corrections) -> Callable[[Sequence[str]], bool] | None:
    """A test of whether some fields add an id, a value or a column that the user names. None if none could."""
    names = names_of([column for column in table.columns if not re.search(r"\.(key|value)(\.|$)", column.name)])
    asked = " ".join(each for each in corrections.given().values() if isinstance(each, str))
    has_pair = vocabulary.names_consumer_and_item(names)
    if "." not in asked and has_pair and any(map(vocabulary.is_plain_value, names)):
        return None

    def is_wanted(fields: Sequence[str]) -> bool:
        own = [field.rpartition(".")[2] for field in fields]
        has_ids = any(
            vocabulary.is_id(name) or name.lower() in vocabulary.ITEM_CODES for name in own if vocabulary.has_id([name])
        )
        is_named = any(field in asked for field in fields if not field.endswith((".key", ".value")))
        # With no column of items, the keys may be items, and 'Star Wars' is no rating.
        has_value = any(map(vocabulary.is_plain_value, own)) or (has_pair and bool(vocabulary.rank_values(own)))
        return has_ids or is_named or has_value

    return is_wanted


def _field_names(column: Column) -> list[str]:
    """The fields in the first cells, if those are records in braces and their keys are few enough not to be items."""
    filled = [cell for cell in column.head(_ROWS_CHECKED) if not is_missing(cell)]
    if not all(cell.startswith("{") and cell.endswith("}") for cell in filled):
        return []
    records = list(_records(column.label, filled))
    return [name for name, _ in columns_of(records)] if len({*chain(*records)}) <= _MOST_FIELDS else []


def _cells(column: Column) -> Iterator[str]:
    return (cell for part in column.parts() for cell in as_text(part).to_pylist())


def _records(label: str, cells: Iterable[str]) -> Iterator[dict[str, Any]]:
    for cell in cells:
        try:
            record = json.loads(cell, parse_int=str, parse_float=str, parse_constant=str)
        except ValueError:  # as Python or Athena prints one
            record = record_in(cell[1:-1])
        except RecursionError:
            raise limits.TooDeep from None
        # Field by field, since a record of nothing but numbers would be taken for items and their scores.
        yield {f"{label}.{key}": value for key, value in record.items()} if isinstance(record, dict) else {}


def _keys(lists: Column) -> list[str]:
    """The keys in a column of lists, or none if they are too many to be the names of fields."""
    keys: dict[str, None] = {}
    for part in lists.parts():
        keys |= dict.fromkeys(pc.unique(as_text(part.flatten()))[: _MOST_FIELDS + 1].to_pylist())
        if len(keys) > _MOST_FIELDS:
            return []
    return list(keys)


def _values_at(key: str, keys: Column, values: Sequence[Column]) -> Iterator[pa.Array]:
    """Yield each row's value for a key. Google Analytics has a list of values for each type, with one filled."""
    for names, *lists in zip(keys.source(), *(each.source() for each in values), strict=True):
        entries, lengths = np.flatnonzero(flags(pc.equal(as_text(names.flatten()), key))), list_lengths(names)
        places = np.full(len(names), -1)
        places[lengths.cumsum().searchsorted(entries, "right")] = entries
        cells = pa.repeat("", len(names))
        for each in lists:
            if (list_lengths(each) == lengths).all():
                found = as_text(each.flatten().take(pa.array(places, mask=places < 0)))
                cells = pc.if_else(pc.equal(cells, ""), found, cells)
        yield cells
