"""The main file's columns of numbers that follow the consumer, such as how often each comes."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .items.source import Source
from .tables.table import Column

_ROWS_TRIED = 5_000
_MOST_SLIPS = 0.2  # of the consumers


def consumer_numbers(sources: list[Source], consumers: pa.Array) -> dict[str, pa.Array]:
    """Give each such column's cell for each of the consumers, with "" for none and "3 and 5" if their rows differ."""
    found = {}
    for source in sources:
        if (ids := source.consumers) is not None:
            for column in source.columns:
                if column.is_numeric and _seems_to_follow(column, ids) and (cells := _cells(column, ids)):
                    found[column.label] = cells.take(pc.index_in(consumers, ids.uniques))
    return found


def _seems_to_follow(column: Column, ids: Column) -> bool:
    """Try the first rows, which rule out most columns without reading them whole."""
    pairs = {pair for pair in zip(ids.head(_ROWS_TRIED), column.head(_ROWS_TRIED), strict=True) if pair[1]}
    return len(pairs) <= 1 + (1 + _MOST_SLIPS) * len({consumer for consumer, _ in pairs})


def _cells(column: Column, ids: Column) -> pa.Array | None:
    is_filled = ~column.is_blank
    owners, codes = ids.codes[is_filled], column.codes[is_filled]
    last, other = np.full((2, ids.distinct), -1)
    last[owners] = codes
    differs = last[owners] != codes
    other[owners[differs]] = codes[differs]
    if np.count_nonzero(other >= 0) > max(1, _MOST_SLIPS * ids.distinct):
        return None
    texts = np.array([*column.uniques.to_pylist(), ""], object)
    return pa.array(np.where(other < 0, texts[last], texts[other] + " and " + texts[last]), pa.string())
