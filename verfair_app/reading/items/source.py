"""Columns beside the items' ids, and the evidence on whether each describes the item or the consumer."""

from dataclasses import dataclass, field

import numpy as np
import pyarrow.compute as pc

from verfair_core.problem import Flags, Ints

from .. import vocabulary
from ..tables.cells import flags
from ..tables.table import Column, Table

_ROWS_CHECKED = 200_000


@dataclass(frozen=True, eq=False)
class Source:
    """Columns that may describe items."""

    table: Table
    ids: Column
    columns: list[Column]
    rows: Flags  # those that count
    consumers: Column | None  # None in an items file
    spellings: dict[str, str] = field(default_factory=dict)  # by item, its id here if that is written differently
    unmatched: list[str] = field(default_factory=list)  # the ids here that no item of the data has
    is_from_main_file: bool = True

    @property
    def is_items_file(self) -> bool:
        return self.consumers is None


def may_describe_items(source: Source, column: Column) -> bool:
    """Whether the column has one value per item. The first rows rule out most, which saves reading all."""
    cells = dict.fromkeys(zip(*(each.head(20_000) for each in (source.ids, column)), strict=True))
    is_steady = len(cells) <= 1.25 * len({item for item, _ in cells}) or not column.is_numeric
    return is_steady and not column.is_time and is_one_per_item(source, column)


def is_one_per_item(source: Source, column: Column) -> bool:
    """Whether each item has one value, apart from a few slips, which are reported if the column is used."""
    if column.distinct > 10 * source.ids.distinct:
        return False
    ids, cells, _ = combinations(source, column)
    return int(values_per_id(ids, cells, column).sum()) <= 1.25 * source.ids.distinct and _follows_the_item(
        source, column
    )


def _follows_the_item(source: Source, column: Column) -> bool:
    """Whether different consumers of an item agree on the cell, at least as well as one consumer's items do.

    Where most items come up once, or most cells are empty, even a buyer's name has one value per item.
    """
    by_item, by_consumer = _shares_differing(source, column)
    if by_item is not None:
        return by_item <= min(0.5, 1 if by_consumer is None else by_consumer)
    is_named = column.mentions((*vocabulary.ITEM, *vocabulary.GROUP, "title", "price"))
    return is_named or (by_consumer is not None and by_consumer > 0.5 and not column.is_blank.any())


def follows_the_consumer(source: Source, column: Column) -> bool:
    """Whether each consumer has one cell, while an item's consumers have several."""
    by_item, by_consumer = _shares_differing(source, column)
    return not by_consumer and by_item is not None and by_item > (0.5 if by_consumer is None else 0.1)


def _shares_differing(source: Source, column: Column) -> tuple[float | None, float | None]:
    """Of the pairs whose item has come up before, the share with a new cell, or None. Then the same for consumers."""
    assert source.consumers
    consumers, items, cells = (each.codes[:_ROWS_CHECKED] for each in (source.consumers, source.ids, column))
    rows = np.flatnonzero(~column.is_blank[:_ROWS_CHECKED])
    rows = rows[np.unique(consumers[rows].astype(np.int64) * source.ids.distinct + items[rows], return_index=True)[1]]

    def share(owners: Ints) -> float | None:
        keys = np.sort(owners[rows].astype(np.int64) * column.distinct + cells[rows])
        is_repeat = np.diff(keys // column.distinct) == 0
        return float(np.mean(np.diff(keys)[is_repeat] > 0)) if is_repeat.any() else None

    return share(items), share(consumers)


def values_per_id(ids: Ints, cells: Ints, column: Column) -> Ints:
    """For each id's code, how many different values it has. Acme and ACME are one."""
    if (counts := np.bincount(ids)).max(initial=0) < 2:
        return counts
    plain = np.array([vocabulary.plain_spelling(cell) for cell in column.uniques.to_pylist()], object)
    looks = np.unique(plain, return_inverse=True)[1]
    return np.bincount(np.unique(np.stack([ids, looks[cells]]), axis=1)[0])


def combinations(source: Source, column: Column) -> tuple[Ints, Ints, Ints]:
    """Each id and non-empty cell that come together, as codes, and how often they do."""
    cells, codes = column.coded
    rows = source.rows & flags(pc.not_equal(cells, ""))[codes]
    keys, times = np.unique(source.ids.codes[rows].astype(np.int64) * len(cells) + codes[rows], return_counts=True)
    return keys // len(cells), keys % len(cells), times
