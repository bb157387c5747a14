"""A log's cells as numbers, with bad and repeated rows dealt with."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from verfair_core.arrays import Flags, Floats, Ints

from ...base.messages import Flag, Message
from ...base.options import flag
from ...base.text import count
from ..context import Context
from ..findings import quoted
from ..tables.cells import is_missing, is_number
from ..tables.numbers import Clues, all_numbers, find_decimal, to_numbers, truth_values
from ..tables.table import Column, RowCheck
from .log import Slots, combined

_LAST_POSITION = 30_000


def read_slots(columns: dict[str, Column], check: RowCheck, context: Context) -> Slots:
    """Read every row but for its day. `check` then knows which are good."""

    def numbers(role: str, lowest: float) -> Floats | None:
        if (column := columns.get(role)) is None:
            return None
        values = _numbers(column, role, context)
        wanted = "a number of at least 0" if lowest == 0 else "a number"
        reject(np.isinf(values) | (values < lowest), role, wanted)
        return np.nan_to_num(values, posinf=0, neginf=0)

    def reject(rows: Flags, role: str, wanted: str) -> None:
        column = columns[role]
        check.reject(
            rows,
            lambda row: (
                f"has {quoted(cell) if (cell := column.cell(row)) else 'nothing'} in {quoted(column.label)}, "
                f"in place of {wanted}"
            ),
            Message("Correct the file, or choose another column.", Flag(flag(f"{role}_column"))),
        )

    item = places(columns["item"])
    times = numbers("impressions", 0)
    times = np.ones(len(item), np.uint8) if times is None else times
    is_shown = times > 0  # any other row only holds a consumer's totals
    reject(is_shown & (item < 0), "item", "an item")
    rank = np.zeros(len(item), np.int16)
    if "position" in columns:
        position = _numbers(columns["position"], "position", context)
        is_place = (position >= 0) & (position <= _LAST_POSITION) & (position == np.floor(position))
        reject(is_shown & ~is_place, "position", "a position such as 0, 1 or 2")
        is_place &= is_shown & check.good
        first = 0 if (position[is_place] == 0).any() else 1
        context.findings.note(f"Position {first} is taken as the top of a list.", code="first-position")
        rank[is_place] = position[is_place] - first
    ids = columns.get("consumer") or columns.get("request")
    unit = _numbered(ids) if ids else np.zeros(len(item), np.int32)
    return Slots(item, rank, times, unit, None, numbers("outcome", 0), numbers("revenue", -np.inf))


def places(column: Column) -> Ints:
    """Give each row's place among the cells that are not empty, or -1. An empty cell sorts first."""
    return column.codes - (column.distinct - column.filled_distinct)


def _numbers(column: Column, role: str, context: Context) -> Floats:
    """Read numbers, or yes and no, with NaN for an empty cell and infinity for one that is neither."""
    if not column.rows.separator and (is_number(column.type) or pa.types.is_boolean(column.type)):
        parts = (part.cast(pa.int8()) if pa.types.is_boolean(part.type) else part for part in column.parts())
        return all_numbers(parts, len(column.rows), "point")
    cells, codes = column.coded
    if (values := truth_values(cells)) is None:
        clues = Clues(column.rows.separator, counts=role != "revenue")
        values = to_numbers(cells, find_decimal(lambda: [cells], context.corrections.decimal, clues, context.findings))
    return values[codes]


def _numbered(ids: Column) -> Ints:
    """Number ids from 1, with 0 for none. They may be millions, and need neither the text nor the order of `codes`."""
    parts = list(ids.parts())
    if len({part.type for part in parts}) == 1 and is_number(parts[0].type):
        return (pd.factorize(pa.chunked_array(parts).to_pandas())[0] + 1).astype(np.int32)
    is_nobody = np.array([is_missing(cell) for cell in ids.uniques.to_pylist()])
    return np.where(is_nobody, 0, np.arange(1, ids.distinct + 1, dtype=np.int32))[ids.codes]


def with_lists_told_apart(
    slots: Slots, arm: Ints, columns: dict[str, Column], check: RowCheck, notes: list[str]
) -> Slots:
    """Find the rows of each list, where the log shows that. A slot that one request has twice counts once."""
    if "impressions" in columns:
        return slots
    request = None
    if "request" in columns:
        request = _numbered(columns["request"]) if "consumer" in columns else slots.unit
    # Requests may be numbered afresh for each consumer, day or arm.
    showing = combined(slots.unit, request, slots.day, arm)
    is_told = check.good & ((slots.unit if request is None else request) > 0)
    keys = combined(showing, slots.rank, slots.item)
    repeats = _repeats(keys[is_told])
    if request is None:
        if repeats or "consumer" not in columns:
            words = "With no request's id, every row counts as a slot shown, even if it repeats another."
            notes.append(Message(words, Flag("--request-column"), code="repeats-counted"))
        are_lists = is_told.all() and "position" in columns and not _repeats(combined(showing, slots.rank))
        return replace(slots, showing=showing) if are_lists else slots
    if repeats:
        rows = np.flatnonzero(is_told)
        gains = [-each[rows] for each in (slots.revenue, slots.outcome) if each is not None]
        rows = rows[np.lexsort((*gains, keys[rows]))]
        check.good[rows[1:][np.diff(keys[rows]) == 0]] = False
        words = (
            f"Left out {count(repeats, 'repeated row')}, with the same {quoted(columns['request'].label)}, position "
            "and item as another. The highest outcome counts. If they were shown again, read the log with no requests."
        )
        notes.append(Message(words, Flag("--request-column none"), code="repeated-rows"))
    return replace(slots, showing=np.where(request > 0, showing, np.arange(len(showing))))


def _repeats(keys: Ints) -> int:
    keys = np.sort(keys)
    return int(np.count_nonzero(keys[1:] == keys[:-1]))
