"""Where the remedy is a new export, the faulty file says so and the new one gives the right values."""

import json

import numpy as np
import pyarrow as pa
import pytest
from scipy import sparse

from tests.reading.files import lines, parquet, reading, said, values, workbook, written, zipped
from verfair_app.base.errors import InputError

HEADER = ["user", "item", "score"]
ROWS = [["0", "0", 0.9], ["0", "1", 0.4], ["1", "0", 0.3], ["1", "1", 0.8]]
SCORES = {(user, item): score for user, item, score in ROWS}
CSV = lines([HEADER, *ROWS])
RECORDS = json.dumps([dict(zip(HEADER, row, strict=True)) for row in ROWS])


def as_parquet(rows):
    return parquet({name: [row[at] for row in rows] for at, name in enumerate(HEADER)})


def as_split(rows):
    return json.dumps({"columns": HEADER, "index": list(range(len(rows))), "data": rows})


def as_lists(length):
    items = pa.array([["0", "1"][:length]] * 2, pa.list_(pa.string()))
    scores = pa.array([[0.9, 0.4][:length], [0.3, 0.8][:length]], pa.list_(pa.float64()))
    return parquet({"user": ["0", "1"], "items": items, "scores": scores})


def as_sparse(matrix):
    return written(sparse.save_npz, sparse.csr_array(np.array(matrix)))


def as_sheet_matrix(first, second):
    return workbook({"Scores": [["user", "0", "1"], ["0", *first], ["1", *second]]})


CASES = {
    "binary data": (CSV.replace("0.3", "0\0.3"), CSV, {}),
    "no rows below": (lines([HEADER]), CSV, {}),
    "has no rows": (as_parquet([]), as_parquet(ROWS), {}),
    "damaged or cut short": (as_parquet(ROWS)[:-20], as_parquet(ROWS), {}),
    "is not closed": (RECORDS[:-1], RECORDS, {}),
    "a value for each column": (as_split([*ROWS[:3], ROWS[3][:2]]), as_split(ROWS), {}),
    "Every part is empty": (
        zipped({f"part-0000{at}.csv": lines([HEADER]) for at in (0, 1)}),
        zipped({f"part-0000{at}.csv": lines([HEADER, *ROWS[at::2]]) for at in (0, 1)}),
        {},
    ),
    "Every list": (as_lists(0), as_lists(2), {}),
    "has no entries": (as_sparse(np.zeros((2, 2))), as_sparse([[0.9, 0.4], [0.3, 0.8]]), {}),
    # A formula that was never calculated reads as an empty cell.
    "“score” holds no values": (
        workbook({"Scores": [HEADER, *(row[:2] for row in ROWS)]}),
        workbook({"Scores": [HEADER, *ROWS]}),
        {"value_column": "score"},
    ),
    "matrix holds no values": (as_sheet_matrix([], []), as_sheet_matrix([0.9, 0.4], [0.3, 0.8]), {"layout": "matrix"}),
}


@pytest.mark.parametrize("cause", CASES)
def test_a_new_export_is_read(cause):
    faulty, whole, corrections = CASES[cause]
    with pytest.raises(InputError, match=f"{cause}.* again"):
        reading(faulty, **corrections)
    assert values(whole, **corrections) == SCORES


def test_ids_exported_as_text_are_no_longer_merged():
    rounded, as_text = (
        lines([HEADER, ["a", first, 0.9], ["b", second, 0.4], ["b", "7", 0.2]])
        for first, second in (["1.23457E+12"] * 2, ["1234567000001", "1234567000002"])
    )
    assert "Export them again as text" in said(reading(rounded))
    assert values(as_text) == {("a", "1234567000001"): 0.9, ("b", "1234567000002"): 0.4, ("b", "7"): 0.2}
    assert "rounded" not in said(reading(as_text))
