"""Gathering the values of a table with one row per consumer and item."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from verfair_core.problem import Flags, Floats, Ints

from ..base.errors import InputError
from . import repeats, vocabulary
from .corrections import Corrections
from .findings import Findings, counted, quoted
from .kinds import guess_kind
from .layout import Roles
from .numbers import BAD, Clues, find_decimal, to_numbers, truth_values
from .observed import Observed
from .pairs import Pairs
from .table import Column, RowCheck, Table, flags


def read_long(table: Table, roles: Roles, corrections: Corrections, findings: Findings) -> tuple[Observed, Flags]:
    """The values, and which of the table's rows were used."""
    check = RowCheck(table.grid, corrections.skip_bad_rows, findings)
    check.reject_overlong(table)
    for column in (roles.consumer, roles.item):
        _check_ids(column, check)
    values = _values(roles.value, check, corrections, findings) if roles.value else np.ones(len(table.grid))
    used = check.good & ~np.isnan(values)
    rows: Ints = np.flatnonzero(used).astype(np.int32)
    consumers, consumer_codes = _ids_in(roles.consumer, rows)
    items, item_codes = _ids_in(roles.item, rows)

    order, consumer_codes, item_codes = _by_pair(consumer_codes, item_codes, roles.item.pause)
    rows = order if used.all() else rows[order]
    values = values[rows]
    roles.item.pause()
    is_first = np.append(True, (consumer_codes[1:] != consumer_codes[:-1]) | (item_codes[1:] != item_codes[:-1]))
    per_consumer = np.bincount(consumer_codes[is_first])
    kind = corrections.kind or (
        guess_kind(roles.value.name, values, per_consumer, len(items)) if roles.value else "implicit"
    )
    if roles.value is None and kind not in ("implicit", "counts"):
        raise InputError(
            "There is no column of values. Choose one (--value-column), or implicit feedback (--kind implicit)."
        )

    how, by_time = corrections.repeats or ("sum" if kind in ("counts", "implicit") else "last"), None
    if roles.time and kind in ("ratings", "counts", "implicit"):
        by_time = repeats.split_by_time(values, is_first, rows, how, roles.time)
    if not is_first.all():
        findings.chosen["repeats"] = how
        outcome = {"sum": "They were added up", "mean": "The mean counts", "last": "The last value in the file counts"}[
            how
        ]
        if how == "last" and roles.time:
            outcome = f"The latest by {quoted(roles.time.label)} counts"
        first = table.grid.where(int(rows[~is_first].min()))
        findings.notes.append(
            f"Found {counted(int((~is_first).sum()), 'repeat')} of a consumer and item pair, starting at {first}. "
            f"{outcome} (--repeats)."
        )
        values = repeats.merge(values, is_first, rows, how, roles.time)
        consumer_codes, item_codes = consumer_codes[is_first], item_codes[is_first]
    pairs = Pairs(consumer_codes, item_codes, values, (len(consumers), len(items)))
    return Observed(consumers, items, pairs, kind, by_time), used


def _check_ids(column: Column, check: RowCheck) -> None:
    ids, codes = column.coded
    empty = flags(pc.equal(ids, ""))[codes]
    hint = " (an id is needed on every row, not once in a merged cell)" if empty.mean() > 0.3 else ""
    check.reject(empty, lambda row: f"has nothing in the column {quoted(column.label)}{hint}")
    if separator := column.grid.separator.strip(" "):
        swallowed = flags(pc.match_substring(ids, "\n")) & (pc.count_substring(ids, separator).to_numpy() > 1)
        check.reject(swallowed[codes], lambda row: "has a quote that runs on into the next rows")


def _values(column: Column, check: RowCheck, corrections: Corrections, findings: Findings) -> Floats:
    """NaN where a row has none."""
    grid = column.grid
    values = None if column.is_numeric else truth_values(column.cells)
    if values is None:
        clues = Clues(
            grid.separator, vocabulary.mentions(column.name, vocabulary.COUNT) or corrections.kind == "counts"
        )
        decimal = find_decimal(column.parts, corrections.decimal, clues, findings)
        values = np.concatenate([to_numbers(part, decimal) for part in column.parts()])
    else:
        findings.notes.append(f"In {quoted(column.label)}, yes or true was read as 1, and no or false as 0.")
    if (values == BAD).all():
        raise InputError(
            f"The column {quoted(column.label)} holds no numbers: {grid.where(0)} has "
            f"{quoted(column.cells[0].as_py())}. "
            "Write the values as numbers, or choose another column or none (--value-column)."
        )
    check.reject(
        values == BAD,
        lambda row: (
            f"has {quoted(column.cells[row].as_py())} in the column {quoted(column.label)}, which is not a usable "
            "number"
        ),
    )
    if corrections.zero_is_missing:
        values[values == 0] = np.nan
    missing = np.isnan(values) & check.good
    if missing.sum() == check.good.sum():
        raise InputError(
            f"The column {quoted(column.label)} holds no values. Choose another column or none (--value-column)."
            + " If it was made with formulas, open the file and save it again."
            * (not grid.separator and not grid.named)
        )
    if missing.any():
        findings.notes.append(
            f"Left out {counted(int(missing.sum()), 'row')} with no value{' or 0' * corrections.zero_is_missing} in "
            f"{quoted(column.label)}, starting at {grid.where(int(missing.argmax()))}."
        )
    return values


def _ids_in(column: Column, rows: Ints) -> tuple[pa.Array, Ints]:
    """The ids that these rows have, and each row's place among them."""
    ids, codes = column.coded
    if len(rows) == len(codes):
        return ids, codes
    present = np.bincount(codes[rows], minlength=len(ids)) > 0
    return ids.filter(present), (np.cumsum(present, dtype=np.int32) - 1)[codes[rows]]


def _by_pair(consumers: Ints, items: Ints, pause: Callable[[], None]) -> tuple[Ints, Ints, Ints]:
    """The order that sorts rows by consumer, then item, then their place in the file, and both in that order."""
    item_bits, row_bits = int(items.max()).bit_length(), len(items).bit_length()
    if int(consumers.max()).bit_length() + item_bits + row_bits > 63:
        order = np.lexsort((items, consumers))
        return order, consumers[order], items[order]
    # Sorting all three packed into one number is several times quicker than a stable argsort.
    keys = consumers.astype(np.int64)
    for bits, part in ((item_bits, items), (row_bits, np.arange(len(keys), dtype=np.int32))):
        keys <<= bits
        keys |= part
    pause()
    keys.sort()
    unpacked = [np.empty(len(keys), np.int32) for _ in range(3)]
    for bits, part in zip((row_bits, item_bits, 31), unpacked, strict=True):
        pause()
        np.bitwise_and(keys, (1 << bits) - 1, out=part, casting="unsafe")
        keys >>= bits
    return unpacked[0], unpacked[2], unpacked[1]
