"""JSON Lines, a JSON list, pandas' orientations, and dictionaries by consumer."""

import json
import re
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np

from verfair_core.request import Progress

from ...base.errors import InputError
from .. import limits
from ..findings import Findings, counted
from ..tables.cells import text_of
from ..tables.grid import Block, Blocks
from ..tables.table import NoRows, Pause, Rows, Table
from .records import columns_of, holds_scores, names_ids, strings

DICTIONARY_COLUMNS = ["outer key", "inner key", "value"]

Numbered = Iterable[tuple[int, Any]]

# A record may follow a few other lines. Unless they are comments, they are then reported as broken JSON.
_RECORDS = re.compile(rb'\s*(\[\s*)?\{\s*["}]|(?:[^"\n]*\n){1,5}\{ *"[^"\n]*" *:.*\}\s*(\n|$)')
_ROWS = re.compile(rb'\s*\[\s*(\[\s*)*("[^"]*"|-?[0-9.e+-]+|null|NaN)\s*,')
_RECORD_FORM = 'Write each as {"user": …, "item": …}.'


def is_json(data: bytes) -> bool:
    return bool(_RECORDS.match(data) or _ROWS.match(data))


def read_json(data: bytes, findings: Findings, progress: Progress, pause: Pause) -> Table | Blocks:
    """Parse JSON into a table. Rows written as lists come as blocks, since any of them may be a header."""
    data, remarks = re.subn(rb"(?m)^(?:#|//|```).*", b"", data)
    if remarks:
        findings.note(f"Ignored {counted(remarks, 'line')} of comment.", code="left-out")
    is_list = re.match(rb"\s*\[\s*[\[{]", data) is not None
    values = _values(data.decode(), is_list, progress)
    head = list(islice(values, 2))
    first, place = head[0][1], "record" if is_list else "line"
    records: Numbered = chain(head, values)
    if isinstance(first, list):
        return _row_blocks(records)
    if len(head) == 1 and not is_list and isinstance(first, dict):
        records, place = enumerate(_records_in(first), 1), "record"
    elif all(_is_entry(each) for _, each in head) and len({key for _, each in head for key in each}) == 2:
        merged = {key: value for _, each in records for key, value in _checked(0, each).items()}
        records, place = enumerate(_records_in(merged), 1), "record"
    numbers = array("i")

    def counting() -> Iterator[dict[str, Any]]:
        for number, record in records:
            if len(numbers) % 2_000 == 0:
                pause()
            if _checked(number, record):
                numbers.append(number)
                yield record

    if not (sources := columns_of(counting())):
        raise NoRows(f"The file's records are empty. {_RECORD_FORM}", code="no-rows")
    rows = Rows(len(numbers), lambda row: f"{place} {numbers[row]:,}", pause)
    return replace(Table.of(rows, sources), of_records=True)


def _checked(number: int, record: object) -> dict[str, Any]:
    if not isinstance(record, dict):
        raise InputError(f"{f'Record {number:,}' if number else 'A record'} is not a JSON object. {_RECORD_FORM}")
    return record


def _is_entry(record: object) -> bool:
    """Whether this is one consumer's share of a dictionary, as in {"ann": {"tea": 0.9}}."""
    return isinstance(record, dict) and len(record) == 1 and isinstance(*record.values(), dict | list)  # type: ignore[call-arg]


def _values(text: str, is_list: bool, progress: Progress) -> Iterator[tuple[int, Any]]:
    """Yield each JSON value with its line or place in the list. Numbers stay text, so that ids stay as typed."""
    decode = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str).raw_decode
    between = re.compile(r"[\s,]*+(?:\]\s*\Z)?" if is_list else r"[\s,]*")
    position, number = (text.index("[") + 1, 0) if is_list else (0, 1)
    previous = reported = position
    if is_list and not text.rstrip().endswith("]"):
        raise InputError("The JSON list is not closed, so the file may be cut short. Export it again.")
    while (gap := between.match(text, position)) and gap.end() < len(text):
        number += 1 if is_list else text.count("\n", previous, gap.end())
        previous = gap.end()
        try:
            value, position = decode(text, gap.end())
        except json.JSONDecodeError as error:
            line = text.count("\n", 0, gap.end()) + 1
            cause = f"The record on line {line:,} is not valid JSON ({error.msg})."
            raise InputError(f"{cause} Correct or remove it.") from None
        except RecursionError:
            raise limits.TooDeep from None
        if position > reported + 2**17:
            progress((reported := position) / len(text))
        yield number, value


def _row_blocks(rows: Numbered) -> Blocks:
    remaining = iter(rows)
    while some := list(islice(remaining, 2_000)):
        for number, row in some:
            if not isinstance(row, list) or any(isinstance(cell, dict | list) for cell in row):
                raise InputError(f"Row {number:,} is not a list of plain values. {_RECORD_FORM}", code="bad-records")
        cells = strings([text_of(cell) for _, row in some for cell in row])
        lengths, lines = [len(row) for _, row in some], [number for number, _ in some]
        yield Block(cells, np.array(lengths, np.int32), np.array(lines, np.int32)), 1.0


def _records_in(document: dict[str, Any], depth: int = 1) -> Iterable[Any]:
    """The records that a single JSON object stands for."""
    limits.check_nesting(depth)
    nested = {key: value for key, value in document.items() if isinstance(value, dict | list)}
    if not document or names_ids([key for key in document if key not in nested]):
        return [document]
    if isinstance(data := document.get("data"), list) and isinstance(names := document.get("columns"), list):
        return _split_records(names, document.get("index"), data)
    if isinstance(data, list) and "schema" in document:
        return data
    first = next(filter(None, nested.values()), None)
    inner = next(iter(first.values() if isinstance(first, dict) else first or ()), None)
    if len(nested) == 1 and isinstance(inner, dict | list):  # a wrapper, such as {"results": […]}
        return _records_in(first, depth + 1) if isinstance(first, dict) else first or ()
    if len(nested) == len(document) and _are_columns(nested):
        columns = {key: each if isinstance(each, dict) else dict(enumerate(each)) for key, each in nested.items()}
        index = dict.fromkeys(row for column in columns.values() for row in column)
        return ({"index": str(row)} | {key: column.get(row) for key, column in columns.items()} for row in index)
    if not isinstance(first, dict):
        return ({"key": key, "value": value} for key, value in document.items())
    entries = ((key, _checked(number, each or {})) for number, (key, each) in enumerate(document.items(), 1))
    if holds_scores(first):
        return (dict(zip(DICTIONARY_COLUMNS, (key, [*each], [*each.values()]), strict=True)) for key, each in entries)
    return ({"index": key} | each for key, each in entries)


def _are_columns(document: dict[str, Any]) -> bool:
    """Whether the values are columns, as pandas writes: {"user": {"0": …}, "item": {"0": …}}, or with lists."""
    columns = list(document.values())
    if len(set(map(len, columns))) > 1:
        return False
    is_numbered = all(isinstance(each, dict) and "0" in each for each in columns)
    return names_ids(list(document)) or (is_numbered and not all(map(holds_scores, columns)))


def _split_records(names: list[Any], index: object, rows: list[Any]) -> Iterator[dict[str, Any]]:
    keys = [text_of(name) for name in names]
    if len(set(keys)) < len(keys):
        raise InputError("Two of the columns have the same name. Give each its own.", code="bad-records")
    for at, row in enumerate(rows):
        if not isinstance(row, list) or len(row) != len(keys):
            raise InputError(f"Record {at + 1:,} does not have a value for each column. Export the file again.")
        label = {"index": index[at]} if isinstance(index, list) and len(index) == len(rows) else {}
        yield label | dict(zip(keys, row, strict=True))
