"""Parquet, Feather and Arrow tables. A record inside a column gives a column for each field."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pyarrow as pa

from .. import limits
from ..files.archives import damage_reported
from ..tables.cells import as_lists, is_list, is_string, list_lengths
from ..tables.table import WIDEST_LIST, NoRows, Parts, Pause, Rows, Table
from .arrow_types import plain, plain_type

Step = Callable[[pa.Array], pa.Array]

_ROWS_PER_PART = 2**20
_CELLS_PER_STRIPE = 2**23


def read_parquet(data: bytes, bounds: limits.Limits, pause: Pause) -> Table:
    import pyarrow.parquet as pq

    with damage_reported("a Parquet file"):
        file = pq.ParquetFile(pa.BufferReader(data))
        schema, about = file.schema_arrow, file.metadata
        groups = [about.row_group(group) for group in range(about.num_row_groups)]
        rows, names = sum(group.num_rows for group in groups), schema.names
        limits.check_rows(rows)
        limits.check_unpacked_size(sum(group.total_byte_size for group in groups), bounds)
        if len(names) > WIDEST_LIST:
            limits.check_matrix(rows * (len(names) - 1), lambda: _filled_cells(groups))
        else:
            for leaf in range(about.num_columns):  # a list's entries each become a row
                limits.check_rows(sum(group.column(leaf).num_values for group in groups))
        texts = [field.name for field in schema if is_string(field.type)]
        texts = texts and sorted(set(texts) & _stored_as_codes(groups))
        file = pq.ParquetFile(pa.BufferReader(data), metadata=about, read_dictionary=texts, pre_buffer=False)
        width = max(1, _CELLS_PER_STRIPE // max(rows, 1))

        @lru_cache(maxsize=2)
        def stripe(number: int) -> pa.Table:
            return file.read(names[number * width : (number + 1) * width], use_threads=False)

        def parts(position: int) -> Iterator[pa.Array]:
            with damage_reported("a Parquet file"):
                name, done = names[position], 0
                twin = names[:position].count(name) if len(names) <= WIDEST_LIST else 0
                if len(names) > WIDEST_LIST:  # a matrix's columns are too many to fetch one by one
                    batches = [stripe(position // width)]
                else:
                    size = _ROWS_PER_PART // (64 if pa.types.is_nested(schema.field(position).type) else 1)
                    batches = file.iter_batches(size, columns=[name], use_threads=False)
                for batch in batches:
                    column = batch.column(batch.schema.get_all_field_indices(name)[twin])
                    column.validate(full=True)
                    done += len(column)
                    if done <= rows:
                        yield from map(plain, getattr(column, "chunks", [column]))
                if done != rows:
                    raise ValueError("the rows are not as many as recorded")

        return _table(schema, rows, parts, pause)


def _stored_as_codes(groups: Sequence[Any]) -> set[str]:
    """The columns that are best read as dictionaries, so that a repeated text is not spelt out on every row."""
    chunks = (group.column(leaf) for group in groups for leaf in range(group.num_columns))
    return {chunk.path_in_schema for chunk in chunks if chunk.total_uncompressed_size < 6 * chunk.num_values}


def _filled_cells(groups: Sequence[Any]) -> int:
    chunks = (group.column(leaf) for group in groups for leaf in range(group.num_columns))
    return sum(chunk.num_values - ((chunk.is_stats_set and chunk.statistics.null_count) or 0) for chunk in chunks)


def read_feather(data: bytes, bounds: limits.Limits, pause: Pause) -> Table:
    kept, rows, size = [], 0, 0
    for batch in _feather_batches(data):
        pause()
        rows, size = rows + len(batch), size + batch.get_total_buffer_size()  # `nbytes` fails on views in PyArrow 18
        limits.check_rows(rows)
        limits.check_unpacked_size(size, bounds)
        kept.append(batch)
    with damage_reported("a Feather file"):
        return read_arrow(pa.Table.from_batches(kept) if kept else pa.table({}), pause)


def read_arrow(table: pa.Table, pause: Pause) -> Table:
    """Read an Arrow table that is in memory."""
    limits.check_rows(len(table))
    columns = [[plain(chunk) for chunk in column.chunks] for column in table.columns]
    return _table(table.schema, len(table), lambda position: iter(columns[position]), pause)


def _feather_batches(data: bytes) -> Iterator[pa.RecordBatch]:
    with damage_reported("a Feather file"):
        if data.startswith(b"ARROW1"):
            file = pa.ipc.open_file(data)
            batches = map(file.get_batch, range(file.num_record_batches))
        else:
            batches = pa.ipc.open_stream(data)
        for batch in batches:
            batch.validate(full=True)
            yield batch


def _table(schema: pa.Schema, rows: int, parts: Callable[[int], Iterator[pa.Array]], pause: Pause) -> Table:
    if not rows or not schema.names:
        raise NoRows("The file has no rows. Export it again.", code="no-rows")
    # pandas stores its index last or, if it is a range, only describes it.
    index = (schema.pandas_metadata or {}).get("index_columns", [])
    sources: list[tuple[str, Parts]] = [
        (str(each["name"] or "index"), partial(_range_column, int(each["start"]), int(each["step"]), rows))
        for each in index
        if isinstance(each, dict)
        and (each["name"] or each["start"] or each["step"] != 1)
        and len(range(each["start"], each["stop"], each["step"])) == rows
    ]
    for position, field in sorted(enumerate(schema), key=lambda pair: pair[1].name not in index):
        for name, steps in _leaves(field.name.strip(), plain_type(field.type), ()):
            sources.append((name, partial(_with_steps_applied, partial(parts, position), steps)))
    return Table.of(Rows.numbered(rows, pause), sources)


def _range_column(start: int, step: int, rows: int) -> list[pa.Array]:
    return [pa.array(start + step * np.arange(rows))]


def _with_steps_applied(parts: Parts, steps: Sequence[Step]) -> Iterator[pa.Array]:
    for part in filter(len, parts()):
        for step in steps:
            part = step(part)
        yield part


def _leaves(name: str, kind: pa.DataType, steps: tuple[Step, ...]) -> Iterator[tuple[str, tuple[Step, ...]]]:
    """Each plain column or list of plain values inside a column, with the steps that lead to it."""
    if pa.types.is_struct(kind):
        for at, field in enumerate(kind):
            yield from _leaves(f"{name}.{field.name}", field.type, (*steps, partial(_field, at)))
    elif is_list(kind) and pa.types.is_struct(kind.value_type):
        for at, field in enumerate(kind.value_type):
            step = partial(_in_each_entry, partial(_field, at))
            yield from _leaves(f"{name}.{field.name}", pa.list_(field.type), (*steps, step))
    elif is_list(kind) and is_list(kind.value_type):  # pairs of item and score
        for at in range(2):
            step = partial(_in_each_entry, partial(_element, at))
            yield from _leaves(f"{name}.{at + 1}", kind.value_type, (*steps, step))
    else:
        yield name, steps


def _field(position: int, records: pa.Array) -> pa.Array:
    return records.flatten()[position]


def _element(position: int, lists: pa.Array) -> pa.Array:
    lengths = list_lengths(lists)
    return lists.flatten().take(pa.array(np.cumsum(lengths) - lengths + position, mask=lengths <= position))


def _in_each_entry(step: Step, lists: pa.Array) -> pa.Array:
    return as_lists(step(lists.flatten()), list_lengths(lists))
