"""Arrow's many types as the few that the reader knows: numbers, text, times, and lists and records of them."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .. import limits
from ..tables.cells import as_lists, is_list, is_string, list_lengths, text_of


def plain(cells: pa.Array, depth: int = 0) -> pa.Array:
    """Give the same values in a plain type. The type that comes out depends only on the type that goes in."""
    kind, types = cells.type, pa.types
    limits.check_nesting(depth)
    limits.check_rows(len(cells))
    if isinstance(kind, pa.BaseExtensionType):
        return _texts(cells) if kind.extension_name == "arrow.uuid" else plain(cells.storage, depth + 1)
    if types.is_run_end_encoded(kind):
        runs = cells.run_ends.to_numpy().searchsorted(cells.offset + np.arange(len(cells)), "right")
        return plain(cells.values, depth + 1).take(runs)
    if types.is_dictionary(kind):
        values = plain(cells.dictionary, depth + 1)
        if is_string(values.type):  # which is quicker to read than the texts spelt out
            return pa.DictionaryArray.from_arrays(cells.indices.cast(pa.int32()), values, safe=False)
        return values.take(cells.indices)
    if types.is_struct(kind) and kind.num_fields:
        fields = [plain(each, depth + 1) for each in cells.flatten()]
        return pa.StructArray.from_arrays(fields, [field.name for field in kind])
    if types.is_map(kind):
        entries = pa.struct([kind.key_field.with_name("key"), kind.item_field.with_name("value")])
        return plain(cells.view(pa.list_(pa.field("entries", entries, nullable=False))), depth)
    if is_list(kind) or types.is_list_view(kind) or types.is_large_list_view(kind):
        lengths = list_lengths(cells)
        limits.check_rows(int(lengths.sum(dtype=np.int64)))
        return as_lists(plain(cells.flatten(), depth + 1), lengths)
    return _plain_values(cells)


def plain_type(kind: pa.DataType) -> pa.DataType:
    return plain(pa.nulls(0, kind)).type


def _plain_values(cells: pa.Array) -> pa.Array:
    kind, types = cells.type, pa.types
    if types.is_float16(kind):
        return cells.cast(pa.float32())
    if types.is_string_view(kind) or types.is_null(kind):
        return cells.cast(pa.large_string())
    if types.is_binary_view(kind):
        return cells.cast(pa.large_binary())
    if types.is_decimal(kind):
        return _without_trailing_zeros(cells)
    if types.is_timestamp(kind) and kind.tz:  # its zone may be unknown here, and only the order of times matters
        return cells.view(pa.timestamp(kind.unit))
    return _texts(cells) if types.is_nested(kind) or types.is_interval(kind) else cells


def _without_trailing_zeros(decimals: pa.Array) -> pa.Array:
    """Write decimals as text, so that no digit of a long id is lost and 6.000 is 6."""
    if decimals.type.scale < 0:
        decimals = decimals.cast(pa.decimal256(76, 0))
    texts = decimals.cast(pa.string())
    if not decimals.type.scale:
        return texts
    trimmed = pc.ascii_rtrim(pc.ascii_rtrim(texts, "0"), ".")
    return pc.if_else(pc.starts_with(texts, "0E"), "0", pc.if_else(pc.match_substring(texts, "E"), texts, trimmed))


def _texts(cells: pa.Array) -> pa.Array:
    return pa.array(map(text_of, cells.to_pylist()), pa.string())
