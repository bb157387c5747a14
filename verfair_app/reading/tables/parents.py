"""Cells that an export writes only once: a buyer on an order's first line, or a vendor on a product's first variant."""

from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc

from verfair_core.problem import Ints

from ..findings import Findings, listed, quoted
from .table import Column, labels


def with_gaps_filled(columns: Sequence[Column], keys: Sequence[Column], findings: Findings) -> list[Column]:
    """Fill the columns' gaps from each row's parent, if one of `keys` shows which row that is."""
    gappy = [column for column in columns if column.filled_distinct and column.is_blank.any()]
    for key in keys if gappy else ():
        if key.mentions(("parent",)) and (parents := _rows_referred_to(key, keys)) is not None:
            heirs = [each for each in gappy if each is not key and (each.is_blank & ~each.is_blank[parents]).any()]
        elif (parents := _first_rows_alike(key)) is not None:
            is_first = parents == np.arange(len(parents))
            heirs = [each for each in gappy if each.is_blank[~is_first].all()]
            # A few cells could be on first rows by chance.
            heirs = heirs if any(each.is_blank[parents[~is_first]].mean() <= 0.2 for each in heirs) else []
        else:
            continue
        if heirs:
            findings.note(
                f"Empty cells in {listed(labels(heirs), 3)} were filled from the main row of their "
                f"{quoted(key.label)}.",
                code="filled-from-parent",
            )
            return [_inheriting(column, parents) if column in heirs else column for column in columns]
    return list(columns)


def _first_rows_alike(key: Column) -> Ints | None:
    """For each row, the first of its run. None unless the key's values come in runs, and several runs are long."""
    head = key.head(1000)
    if "" in head or len(set(head)) != 1 + sum(map(str.__ne__, head, head[1:])):
        return None
    starts = np.flatnonzero(np.diff(key.codes, prepend=-1))
    lengths = np.diff(starts, append=len(key.rows))
    return starts.repeat(lengths) if len(starts) == key.filled_distinct and (lengths > 1).sum() > 1 else None


def _rows_referred_to(key: Column, columns: Sequence[Column]) -> Ints | None:
    """For each row, the one whose id is in its `key`, or else itself. WooCommerce writes a SKU there, or id:12."""
    wanted, own = pc.replace_substring_regex(key.uniques, "^id:", ""), np.arange(len(key.rows))
    parents = own
    for column in columns:
        if column is not key and column.filled_distinct == np.count_nonzero(~column.is_blank):
            found = pc.index_in(wanted, column.uniques.take(column.codes)).fill_null(-1).to_numpy()[key.codes]
            parents = np.where((found >= 0) & ~key.is_blank & (parents == own), found, parents)
    return parents if (parents != own).any() else None


def _inheriting(column: Column, parents: Ints) -> Column:
    return column.recoded(np.where(column.is_blank, column.codes[parents], column.codes))
