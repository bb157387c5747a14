"""Cells of any type as text, and what text cells look like."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from verfair_core.problem import Flags, Ints

from .. import vocabulary

NUMBER = re.compile(r"['$€£]?[-+−]?[$€£]?([0-9][0-9.,'’\s]*|[.,][0-9]+)([eE][-+]?[0-9]+)?\s?[%$€£]?")
_MONTH = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
MOMENT = re.compile(
    rf"([0-9]{{1,4}}([-/.])[0-9]{{1,2}}\2[0-9]{{2,4}}|[0-9]{{1,2}}[- /]{_MONTH}[- /][0-9]{{2,4}}"
    rf"|{_MONTH} [0-9]{{1,2}},? [0-9]{{4}})([T ].*)?|([89][0-9]{{8}}|[12][0-9]{{9}}([0-9]{{3}})*)(\.[0-9]+)?"
)
_WHOLE = re.compile(r"[0-9]+([.,]0+)?")
_SCIENTIFIC = re.compile(r"[0-9](\.[0-9]+)?[eE]\+?[0-9]{1,2}")
_LARGEST_WHOLE = 2.0**63
_ROWS_PER_RUN = 2**23


def flags(array: pa.Array | pa.ChunkedArray) -> Flags:
    return np.asarray(array.to_numpy(zero_copy_only=False), dtype=bool)


def is_whole(cell: str) -> bool:
    """Whether a cell is a whole number: 7, 7.0, or 7.000e+00 as NumPy writes it."""
    return bool(_WHOLE.fullmatch(cell) or (_SCIENTIFIC.fullmatch(cell) and float(cell).is_integer()))


def is_missing(cell: str) -> bool:
    return cell.lower() in vocabulary.MISSING or cell.lower() in vocabulary.MASKED


def is_string(kind: pa.DataType) -> bool:
    return pa.types.is_string(kind) or pa.types.is_large_string(kind)


def is_number(kind: pa.DataType) -> bool:
    return pa.types.is_integer(kind) or pa.types.is_floating(kind)


def is_list(kind: pa.DataType) -> bool:
    return pa.types.is_list(kind) or pa.types.is_large_list(kind) or pa.types.is_fixed_size_list(kind)


def list_lengths(lists: pa.Array) -> Ints:
    return pc.list_value_length(lists).fill_null(0).to_numpy()


def as_lists(entries: pa.Array, lengths: Ints) -> pa.Array:
    return pa.LargeListArray.from_arrays(np.append(0, np.cumsum(lengths, dtype=np.int64)), entries)


def text_of(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        is_id = value.is_integer() and abs(value) < _LARGEST_WHOLE
        return "" if math.isnan(value) else str(int(value)) if is_id else repr(value)
    return "" if value is None else value.hex() if isinstance(value, bytes) else str(value)


def as_text(part: pa.Array) -> pa.Array:
    """Turn cells into text: whole numbers as digits, a list as a|b, and a missing value as empty."""
    if pa.types.is_dictionary(part.type):
        if len(part) < len(part.dictionary):
            return as_text(part.dictionary_decode())
        return as_text(part.dictionary).take(part.indices).fill_null("")
    if is_list(part.type):
        return pc.binary_join(as_lists(as_text(part.flatten()), list_lengths(part)), "|")
    if pa.types.is_floating(part.type):
        values = part.to_numpy(zero_copy_only=False)
        with np.errstate(all="ignore"):
            whole = (np.abs(values) < _LARGEST_WHOLE) & (values == np.rint(values))
        digits = pa.array(np.where(whole, values, 0).astype(np.int64)).cast(pa.string())
        return pc.if_else(np.isnan(values), "", pc.if_else(whole, digits, part.cast(pa.string())))
    with suppress(pa.ArrowException):
        text = part.cast(pa.string()).fill_null("")
        text.validate(full=True)
        return pc.utf8_trim_whitespace(text)
    values = part.cast(pa.large_binary()) if is_string(part.type) else part
    return pa.array([text_of(value) for value in values.to_pylist()], pa.string())


def has_spaces_round(part: pa.Array) -> bool:
    """Whether any of the first cells is text with a space at either end, as a fixed-width column has."""
    cells = (part.dictionary if pa.types.is_dictionary(part.type) else part)[:100_000]
    return is_string(cells.type) and any(pc.any(test(cells, " ")).as_py() for test in (pc.starts_with, pc.ends_with))


def natural_order(ids: pa.Array) -> Ints:
    """The order that sorts ids alphabetically, except that u2 comes before u10."""
    plain = pc.replace_substring_regex(ids, r"\.0+$", "")  # 2.0 comes before 10.0 too
    keys = pa.table({"stem": pc.utf8_rtrim(plain, "0123456789"), "length": pc.binary_length(plain), "id": ids})
    return pc.sort_indices(keys, [(name, "ascending") for name in keys.column_names]).to_numpy().astype(np.intp)


def encode(parts: Iterable[pa.Array], count: int) -> tuple[pa.Array, Ints]:
    """The distinct cells as text in natural order, and each row's place among them. Only they become text."""
    codes, texts, row, known = np.empty(count, np.int32), [], 0, 0
    for run in _runs(parts):
        encoded = _with_one_dictionary(run)
        distinct = encoded.chunk(0).dictionary
        for chunk in encoded.chunks:
            codes[row : row + len(chunk)] = chunk.indices.cast(pa.int32()).fill_null(len(distinct)).to_numpy() + known
            row += len(chunk)
        texts += [as_text(distinct), pa.array([""])]
        known += len(distinct) + 1
    pieces = np.array_split(codes, count // 2**20 + 1)
    is_used = np.zeros(known, bool)
    for piece in pieces:
        is_used[piece] = True
    merged = _without_exponents(pa.concat_arrays(texts).filter(is_used)).dictionary_encode()
    order = natural_order(merged.dictionary)
    places = np.zeros(known, np.int32)
    places[is_used] = np.argsort(order)[merged.indices.to_numpy()]
    for piece in pieces:
        piece[:] = places[piece]
    return merged.dictionary.take(order), codes


def _with_one_dictionary(run: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_dictionary(run.type):
        return run.unify_dictionaries()
    if pa.types.is_integer(run.type) and not run.null_count:
        low, high = pc.min_max(run).as_py().values()
        if low >= 0 and high < len(run) / 4:  # small ids are their own codes, which saves hashing them
            every = pa.array(np.arange(high + 1))
            return pa.chunked_array([pa.DictionaryArray.from_arrays(part, every, safe=False) for part in run.chunks])
    return run.dictionary_encode()


def _runs(parts: Iterable[pa.Array]) -> Iterator[pa.ChunkedArray]:
    """Group the parts into runs of one type, each small enough to hold at once."""
    run: list[pa.Array] = []
    rows = 0
    for part in filter(len, parts):
        is_coded = pa.types.is_dictionary(part.type) and not part.dictionary.null_count
        if not (is_coded or is_string(part.type) or is_number(part.type) or pa.types.is_temporal(part.type)):
            part = as_text(part)
        if run and (part.type != run[0].type or rows >= _ROWS_PER_RUN):
            yield pa.chunked_array(run)
            run, rows = [], 0
        run.append(part)
        rows += len(part)
    yield pa.chunked_array(run)


def _without_exponents(ids: pa.Array) -> pa.Array:
    """Write ids plainly if NumPy's savetxt wrote them, with 11 as 1.100000000000000000e+01."""
    if all(pc.all(pc.match_substring_regex(some, r"^[0-9]\.[0-9]{18}e\+[0-9]+$")).as_py() for some in (ids[:1], ids)):
        return as_text(ids.cast(pa.float64()))
    return ids
