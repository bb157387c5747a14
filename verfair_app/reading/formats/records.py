"""Nested Python values, as JSON gives them, as columns of text and of lists of text."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa

from ...base.errors import InputError
from .. import limits, vocabulary
from ..tables.cells import NUMBER, as_lists, is_list, text_of
from ..tables.table import Parts, in_memory

Flat = dict[str, str | list[str]]

_RECORDS_PER_PART = 2_000
_MOST_FIELDS = 50
_FIELD_WORDS = ("id", "width", "lat", "latitude", "price", *vocabulary.VALUE, *vocabulary.TIME, *vocabulary.RANK)


def columns_of(records: Iterable[dict[str, Any]]) -> list[tuple[str, Parts]]:
    """Turn records into named columns, such as input.userId for a nested field. Any record may add a field."""
    columns: dict[str, list[pa.Array]] = {}
    remaining, count, entries = map(_flat, records), 0, 0
    while some := list(islice(remaining, _RECORDS_PER_PART)):
        names = dict.fromkeys([*columns, *(name for record in some for name in record)])
        if len(names) > 100 * max(*map(len, some), 10):
            raise InputError('The records have few keys in common. Write each as {"user": …, "item": …}.')
        for name in names:
            parts = columns.setdefault(name, [pa.nulls(count, pa.string())] if count else [])
            parts.append(_array([record.get(name) for record in some]))
        count += len(some)
        entries += max((len(parts[-1].flatten()) for parts in columns.values() if is_list(parts[-1].type)), default=0)
        limits.check_rows(max(count, entries))
    return [(name.strip() or "index", in_memory(*_of_one_type(parts))) for name, parts in columns.items()]


def holds_scores(value: dict[str, Any]) -> bool:
    """Whether the keys are items, as in {"tea": 0.9}, and not the names of fields."""
    some = dict(islice(value.items(), 20))
    are_numbers = all(each is None or _is_number(each) for each in some.values())
    return are_numbers and not (names_ids(list(some)) or vocabulary.has_name(list(some), _FIELD_WORDS))


def names_ids(keys: Sequence[str]) -> bool:
    return vocabulary.has_id(keys[:200])


def _is_number(value: object) -> bool:
    return isinstance(value, str) and bool(NUMBER.fullmatch(value) or value in ("NaN", "-Infinity"))


def _flat(record: dict[str, Any]) -> Flat:
    flat: Flat = {}
    for key, value in record.items():
        if type(value) is str:
            flat[key] = value
        else:
            _flatten(value, key, flat, 2)
    return flat


def _flatten(value: Any, name: str, flat: Flat, depth: int) -> None:
    value = _unwrapped(value)
    if not isinstance(value, dict | list):
        flat[name] = text_of(value)
        return
    limits.check_nesting(depth)
    if not value:
        return
    if isinstance(value, dict) and holds_scores(value):
        flat[f"{name}.key"], flat[f"{name}.value"] = list(value), [text_of(each) for each in value.values()]
    elif isinstance(value, dict):
        for key, inner in value.items():
            _flatten(inner, f"{name}.{key}", flat, depth + 1)
    elif not isinstance(value[0], dict | list):
        flat[name] = [text_of(each) for each in value]
    else:
        entries = [_fields(each) for each in value]
        if {type(field) for entry in entries for field in entry.values()} != {str}:
            entries = [dict(_plain_fields(entry, depth)) for entry in entries]
        for key in islice(dict.fromkeys(key for entry in entries for key in entry), _MOST_FIELDS):
            flat[f"{name}.{key}"] = [entry.get(key, "") for entry in entries]


def _plain_fields(entry: dict[str, Any], depth: int) -> Iterator[tuple[str, str]]:
    """Yield the fields of a list's entry as text, with those of any record inside it."""
    for key, value in entry.items():
        if isinstance(value := _unwrapped(value), dict):
            limits.check_nesting(depth)
            yield from ((f"{key}.{inner}", text) for inner, text in _plain_fields(value, depth + 1))
        else:
            yield key, text_of(value)


def _fields(entry: object) -> dict[str, Any]:
    """The fields of a list's entry, which is {"item": …, "score": …}, [item, score] or {item: score}."""
    if isinstance(entry, dict):
        if len(entry) != 1 or not holds_scores(entry):
            return entry
        entry = list(*entry.items())
    return {str(at): each for at, each in enumerate(entry if isinstance(entry, list) else [entry], 1)}


def _unwrapped(value: object) -> object:
    """The one value that an object stands for, as in MongoDB's {"$oid": …} and {"$date": …}."""
    while isinstance(value, dict) and len(value) == 1 and (key := next(iter(value))).startswith("$"):
        value = value[key]
    return value


def _array(cells: list[Any]) -> pa.Array:
    return _lists(cells) if any(type(cell) is list for cell in cells) else strings(cells)


def _lists(cells: list[Any]) -> pa.Array:
    lists = [cell if type(cell) is list else [cell] if cell else [] for cell in cells]
    return as_lists(strings([entry for each in lists for entry in each]), np.array([len(each) for each in lists]))


def strings(cells: Sequence[str | None]) -> pa.Array:
    try:
        return pa.array(cells, pa.string())
    except UnicodeEncodeError:  # half an emoji, where a text was cut to length
        return pa.array([cell and cell.encode(errors="backslashreplace") for cell in cells], pa.string())


def _of_one_type(parts: list[pa.Array]) -> list[pa.Array]:
    if not any(is_list(part.type) for part in parts):
        return parts
    return [part if is_list(part.type) else _lists(part.to_pylist()) for part in parts]
