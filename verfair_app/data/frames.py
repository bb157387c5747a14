"""Tables in memory, from pandas, Polars or Arrow, as files that the reader takes."""

import sys
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from ..base.errors import InputError
from ..reading import vocabulary
from ..reading.corrections import Corrections
from ..reading.files.archives import File
from ..reading.formats.arrow_types import plain
from ..reading.reader import Reading
from ..reading.tables.cells import as_text, is_list, text_of

if TYPE_CHECKING:
    import pandas as pd

_ROWS_PER_BATCH = 2**20


@dataclass(frozen=True)
class FrameFile(File):
    """A table in Arrow's format, with what that format loses."""

    columns: dict[str, Any] = field(repr=False)  # as they were given, by name
    header: dict[str, object] = field(repr=False)  # the columns' own labels, which may be numbers
    layout: dict[str, Any]  # corrections, if it is plainly a matrix

    def corrected(self, corrections: Corrections) -> Corrections:
        is_open = not (corrections.layout or corrections.item_column or corrections.value_column)
        return replace(corrections, **self.layout | corrections.given()) if is_open else corrections

    def originals(self, label: str) -> dict[str, object]:
        """Give the values of a column, by the text that the reader makes of them."""
        if (column := self.columns.get(label)) is None:
            return {}
        if not isinstance(column, pa.ChunkedArray):
            if not pa.types.is_nested(_array(column[:100]).type):
                distinct = column.dropna().drop_duplicates()
                return dict(zip(as_text(plain(_array(distinct))).to_pylist(), distinct.tolist(), strict=True))
            column = pa.chunked_array([_array(column)])
        found: dict[str, object] = {}
        for part in map(plain, column.chunks):
            part = part.flatten() if is_list(part.type) else part
            if not pa.types.is_nested(part.type):
                found |= zip(as_text(distinct := part.unique()).to_pylist(), distinct.to_pylist(), strict=True)
        return found


def frame_file(frame: Any, keyword: str) -> FrameFile:
    """Turn a table into a file. `keyword` is the argument of `load` that it was given as."""
    pandas, layout = sys.modules.get("pandas"), {}
    if pandas and isinstance(frame, pandas.DataFrame | pandas.Series):
        frame = frame.to_frame("value" if frame.name is None else frame.name) if frame.ndim == 1 else frame
        if frame.shape[1] > 2 and all(kind.kind == "b" for kind in frame.dtypes):  # a matrix of yes and no
            frame = frame.astype(float)
        labels, index = _labels(frame.columns), _index_columns(frame)
        header, layout = {text_of(label).strip(): label for label in labels}, _layout(frame, list(index))
        named = [*index.items(), *zip(map(text_of, labels), (cells for _, cells in frame.items()), strict=True)]
        table = pa.Table.from_arrays([_array(cells) for _, cells in named], [name for name, _ in named])
    else:
        table, header = _arrow_table(frame, keyword), {}
        named = list(zip(table.column_names, table.columns, strict=True))
    name = "DataFrame" if keyword == "source" else f"{keyword} DataFrame"
    if not table.num_rows or not table.num_columns:
        raise InputError(f"The {name} is empty. Give one with rows.", code="no-rows")
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table, _ROWS_PER_BATCH)
    return FrameFile(name, sink.getvalue().to_pybytes(), {name.strip(): cells for name, cells in named}, header, layout)


def own_ids(source: File, items: File | None, reading: Reading) -> dict[str, dict[str, object]]:
    """Give what each consumer's, item's and group's id was before it became text, if it came in a table."""
    frames = [each for each in (source, items) if isinstance(each, FrameFile)]
    group_column = reading.item_table.group_column or ""
    found = {"group": {text: value for each in frames for text, value in each.originals(group_column).items()}}
    if isinstance(source, FrameFile):
        for role, label in zip(("consumer", "item"), reading.labels, strict=True):
            found[role] = source.originals(label) if label else source.header
    return found


def _arrow_table(frame: Any, keyword: str) -> pa.Table:
    if hasattr(frame, "collect_schema") and hasattr(frame, "collect"):  # a LazyFrame
        frame = frame.collect()
    try:
        if hasattr(frame, "__arrow_c_stream__"):
            return pa.table(frame)
    except (pa.ArrowException, TypeError):
        pass  # a single column, or a type that Arrow cannot take
    raise InputError(
        f"The {keyword} argument must be a path, or a pandas, Polars or Arrow table, and this "
        f"{type(frame).__name__} cannot be read as one. Make it a pandas.DataFrame.",
        code="not-a-table",
    )


def _labels(columns: "pd.Index") -> list[object]:
    """Give each column one label. Of several levels, as a pivot or an aggregation leaves, keep those that differ."""
    if columns.nlevels == 1:
        return columns.tolist()
    parts = [[part for part in label if part != ""] for label in columns]
    tops = Counter(each[0] for each in parts if len(each) > 1)
    if len(tops) == 1 and tops.total() > 1:
        parts = [each[1:] or each for each in parts]
    elif len(tops) == tops.total():
        parts = [each[:1] for each in parts]
    return [each[0] if len(each) == 1 else " ".join(map(text_of, each)) for each in parts]


def _index_columns(frame: "pd.DataFrame") -> dict[str, "pd.Series"]:
    """Give the levels of the index as columns, unless they only number the rows or repeat a column."""
    index, found = frame.index, {}
    for level, name in enumerate(index.names):
        cells = index.get_level_values(level).to_series()
        if name is None and cells.dtype.kind in "iu":
            is_default = index.nlevels == 1 and cells.is_monotonic_increasing and cells.max() == len(cells) - 1
            has_ids = vocabulary.names_consumer_and_item(
                [text_of(each) for each in (*index.names, *frame.columns[:200])]
            )
            if frame.shape[1] > 1 and (has_ids or (index.nlevels == 1 and (is_default or not cells.is_unique))):
                continue
        label = text_of(name) if name is not None else "index" if index.nlevels == 1 else f"index {level + 1}"
        if name is None or name not in frame.columns.tolist():
            found[label] = cells
    return found


def _layout(frame: "pd.DataFrame", index: list[str]) -> dict[str, Any]:
    """Know a matrix by its labelled rows, and columns that a pivot has named or that are labelled by ids."""
    columns = frame.columns
    across = text_of(columns.names[-1])
    are_ids = columns.dtype.kind in "iu" and columns.tolist() != list(range(len(columns)))
    if len(index) != 1 or not (across or are_ids) or any(kind.kind not in "biuf" for kind in frame.dtypes):
        return {}
    is_transposed = vocabulary.has_id(index, vocabulary.ITEM) or vocabulary.has_id([across], vocabulary.CONSUMER)
    return {"layout": "transposed" if is_transposed else "matrix", "consumer_column": index[0]}


def _array(cells: "pd.Series") -> pa.Array:
    if hasattr(cells, "sparse"):
        cells = cells.sparse.to_dense()
    if hasattr(cells, "cat") and cells.cat.categories.dtype.name.startswith(("interval", "period")):
        cells = cells.cat.rename_categories(str)  # Arrow cannot read such categories back
    try:
        array = pa.array(cells, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError):  # such as numbers among text
        return pa.array([text_of(cell) for cell in cells.astype(object).where(cells.notna(), None)], pa.string())
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
