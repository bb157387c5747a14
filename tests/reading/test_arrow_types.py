"""Every Arrow type is read as its plain twin is, wherever it stands."""

import datetime
import io
import uuid
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

from verfair_app.base.errors import InputError
from verfair_app.reading import limits
from verfair_app.reading.corrections import Corrections
from verfair_app.reading.files.archives import File
from verfair_app.reading.formats.arrow_types import plain
from verfair_app.reading.reader import read

USERS, ITEMS = ["ann", "ann", "bob", "bob"], ["6", "10", "6", "10"]
SCORES = [0.5, 0.25, 0.0, 1.0]
NUMBERS = [int(item) for item in ITEMS]


def feather(table):
    sink = io.BytesIO()
    with pa.ipc.new_file(sink, table.schema) as writer:
        writer.write_table(table)
    return sink.getvalue()


def parquet(table):
    sink = io.BytesIO()
    try:
        pq.write_table(table, sink)
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
        return feather(table)
    return sink.getvalue()


def observed(data, **corrections):
    return read(File("table", data), None, Corrections(**corrections), limits.COMMAND).observed


def assert_is_the_example(found):
    assert (found.consumers.to_pylist(), found.items.to_pylist()) == (["ann", "bob"], ["6", "10"])
    assert found.known.tolist() == SCORES


def coded(values, index_type="int32"):
    return pa.DictionaryArray.from_arrays(pa.array([0, 1, 0, 1], index_type), values[:2])


VIEWS = pa.array(ITEMS, pa.string_view())
IDS = {
    "string view": VIEWS,
    "binary view": pa.array([item.encode() for item in ITEMS], pa.binary_view()),
    "categories as Polars writes them": coded(VIEWS, "uint32"),
    "dictionary of views": coded(VIEWS),
    "dictionary of numbers": coded(pa.array(NUMBERS)),
    "runs": pc.run_end_encode(pa.array(ITEMS)),
    "runs of views": pa.RunEndEncodedArray.from_arrays([1, 2, 3, 4], VIEWS),
    "decimal": pa.array(map(Decimal, ITEMS), pa.decimal128(38, 9)),
    "whole decimal": pa.array(map(Decimal, ITEMS), pa.decimal256(50, 0)),
    "half float": pa.array(np.array(NUMBERS, np.float16)),
    "extension": pa.ExtensionArray.from_storage(pa.opaque(pa.string_view(), "id", "shop"), VIEWS),
    "union": pa.UnionArray.from_sparse(pa.array([0, 1, 0, 1], "int8"), [pa.array(ITEMS), pa.array(NUMBERS)]),
}
OTHERS = {
    "null": pa.nulls(4),
    "empty record": pa.array([{}] * 4, pa.struct([])),
    "interval": pa.array([(1, 2, 3)] * 4, pa.month_day_nano_interval()),
    "duration": pa.array([1, 2, 3, 4], pa.duration("ns")),
    "time": pa.array([datetime.time(1)] * 4),
    "unknown zone": pa.array([1, 2, 3, 4], pa.timestamp("s", "Nowhere/Land")),
    "far future": pa.array([2**62] * 4, pa.timestamp("s")),
    "bytes": pa.array([b"\xff\xfe"] * 4, pa.binary(2)),
    "map of views": pa.array([[("a", "b")]] * 4, pa.map_(pa.string_view(), pa.string_view())),
    "tensor": pa.FixedShapeTensorArray.from_numpy_ndarray(np.ones((4, 2, 2))),
    "dictionary of lists": coded(pa.array([[1], [2]])),
}


@pytest.mark.parametrize("write", [feather, parquet])
@pytest.mark.parametrize("ids", IDS.values(), ids=IDS)
def test_ids_of_any_type_in_a_column_a_record_or_a_list(ids, write):
    assert_is_the_example(observed(write(pa.table({"user": USERS, "item": ids, "score": SCORES}))))
    record = pa.StructArray.from_arrays([ids], ["id"])
    assert_is_the_example(observed(write(pa.table({"user": USERS, "item": record, "score": SCORES}))))
    for lists in (pa.ListArray.from_arrays([0, 2, 4], ids), pa.ListViewArray.from_arrays([0, 2], [2, 2], ids)):
        table = pa.table({"user": USERS[::2], "items": lists, "scores": [SCORES[:2], SCORES[2:]]})
        assert_is_the_example(observed(write(table)))


@pytest.mark.parametrize("write", [feather, parquet])
@pytest.mark.parametrize("other", OTHERS.values(), ids=OTHERS)
def test_no_type_gives_a_traceback_in_any_role(other, write):
    data = write(pa.table({"user": USERS, "item": ITEMS, "score": SCORES, "other": other}))
    assert_is_the_example(observed(data))
    for role in ("consumer_column", "item_column", "value_column", "time_column", "group_column"):
        try:
            assert observed(data, **{role: "4"}).known.size
        except InputError as error:
            assert "damaged" not in str(error)


def test_decimal_scores_keep_their_values():
    scores = pa.array(map(Decimal, map(str, SCORES)), pa.decimal128(38, 9))
    assert_is_the_example(observed(parquet(pa.table({"user": USERS, "item": ITEMS, "score": scores}))))


def test_uuids_are_written_with_their_hyphens():
    ids = [uuid.UUID(int=number) for number in NUMBERS]
    items = pa.ExtensionArray.from_storage(pa.uuid(), pa.array([each.bytes for each in ids], pa.binary(16)))
    found = observed(feather(pa.table({"user": USERS, "item": items, "score": SCORES})))
    assert set(found.items.to_pylist()) == set(map(str, ids))


def test_a_slice_of_maps_keeps_its_own_rows():
    rows = [[("9", 9.0)], *([*zip(ITEMS[:2], scores, strict=True)] for scores in (SCORES[:2], SCORES[2:]))]
    maps = pa.array(rows, pa.map_(pa.string(), pa.float64()))[1:]
    assert plain(maps).flatten().field("value").to_pylist() == SCORES
    assert_is_the_example(observed(feather(pa.table({"user": USERS[::2], "scores": maps}))))
