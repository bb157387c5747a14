"""What recommenders and analytics tools write."""

import json

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.io
import scipy.sparse

from tests.reading.exports import RANKED, WITH_SCORES, ranks_of, rows_of, scores_of, synthetic_lists
from tests.reading.files import lines, npy, parquet, reading, said, values, workbook, written
from verfair_app.base.errors import InputError
from verfair_app.reading import limits

LISTS = synthetic_lists()
ROWS = rows_of(LISTS)
STARS = np.where(np.random.default_rng(0).random((9, 12)) < 0.5, np.random.default_rng(1).integers(1, 6, (9, 12)), 0)
KNOWN = {(str(row), str(column)): STARS[row, column] for row, column in np.argwhere(STARS)}


def kind(content, **corrections):
    return reading(content, **corrections).observed.kind


@pytest.mark.parametrize("form", WITH_SCORES)
def test_lists_with_scores_are_top_n(form):
    content = WITH_SCORES[form](LISTS)
    assert (values(content), kind(content)) == (scores_of(LISTS), "top-n")


@pytest.mark.parametrize(
    "content",
    [
        *(write(LISTS) for write in RANKED.values()),
        json.dumps({user: [item for item, _ in entries] for user, entries in LISTS.items()}),
        lines([("user", "item1", "item2", "item3", "item4"), *((user, *dict(each)) for user, each in LISTS.items())]),
    ],
    ids=[*RANKED, "a dictionary", "columns named item"],
)
def test_lists_of_items_alone_are_ranks(content):
    assert (values(content), kind(content)) == (ranks_of(LISTS), "ranks")
    assert values(content, kind="implicit") == dict.fromkeys(ranks_of(LISTS), 1)


@pytest.mark.parametrize("header", ["", "user,first,second,third\n", "user,1,2,3\n"])
def test_columns_of_named_items_are_lists(header):
    content = header + "u1,p3,p1,p2\nu2,p1,p4,p3\nu3,p2,p3,p5\nu4,p5,p1,p2\n"
    assert {item: rank for (user, item), rank in values(content).items() if user == "u2"} == {"p1": 1, "p4": 2, "p3": 3}


def test_a_matrix_with_numbered_items_stays_a_matrix():
    for matrix in (STARS + 1, STARS / 7 + 0.1):
        frame = pd.DataFrame(matrix, columns=[f"item{at}" for at in range(12)]).rename_axis("user")
        assert np.allclose(reading(frame.to_csv()).observed.values, matrix)


def test_lists_beside_a_column_of_items_are_just_a_column():
    frame = pd.DataFrame(ROWS, columns=["user", "item", "score", "rank"]).assign(tags=[["new", "red"]] * len(ROWS))
    for content in (frame.to_csv(), frame.to_parquet(), frame.to_json(orient="records")):
        assert values(content) == scores_of(LISTS)


def test_lists_of_unequal_length_in_one_row_are_refused():
    content = parquet({"user": ["a", "b"], "items": [[1, 2], [3, 4]], "scores": [[0.5, 0.4], [0.3]]})
    with pytest.raises(InputError, match=r"Row 2 has lists of different lengths.*--value-column none"):
        reading(content)
    assert values(content, value_column="none") == dict.fromkeys(zip("aabb", "1234", strict=True), 1)


@pytest.mark.parametrize("separator", [" ", "\t", ","])
@pytest.mark.parametrize("header", [[], [("user", "items")]])
def test_adjacency_lists_are_implicit_pairs(separator, header):
    used = {"0": [2, 4, 18, 12], "1": [39], "2": [23, 5, 15, 4, 21], "3": [], "4": [35, 2], "5": [26, 33, 1]}
    content = lines([*header, *([user, *items] for user, items in used.items())], separator)
    assert values(content) == {(user, str(item)): 1 for user, items in used.items() for item in items}
    assert kind(content) == "implicit"


def test_one_short_line_among_adjacency_lists_is_not_a_bad_row():
    used = {user: list(dict(entries))[: 3 if user == "u4" else 4] for user, entries in LISTS.items()}
    content = lines(([user, *items] for user, items in used.items()), " ")
    assert values(content) == {(user, str(item)): 1 for user, items in used.items() for item in items}


def test_arrays_of_items_and_scores_saved_together():
    ids, scores = (np.array([[pair[side] for pair in each] for each in LISTS.values()]) for side in (0, 1))
    assert values(written(np.savez, users=list(LISTS), ids=ids, scores=scores)) == scores_of(LISTS)
    assert values(written(np.savez, item_ids=list("abcd"), scores=scores))["2", "b"] == scores[2, 1]
    with pytest.raises(InputError, match="shapes do not fit"):
        reading(written(np.savez, ids=ids[:3], scores=scores))


def test_a_column_of_events_is_not_taken_for_the_consumers():
    content = "cookie,event_name,item_id\n" + lines(
        (user[1:], ["click", "add"][at % 2], item) for user, item, _, at in ROWS
    )
    assert values(content) == {(user[1:], item): 1 for user, item in scores_of(LISTS)}


def test_wide_lists_as_pandas_and_spreadsheets_leave_them():
    content = "user,item1,score1,item2,score2\nu,7,0.9,8.0,0.5\nv,8,0.75,,\n"
    assert values(content + "Total,15,1.65,8,0.5\n") == {("u", "7"): 0.9, ("u", "8"): 0.5, ("v", "8"): 0.75}
    with pytest.raises(InputError, match="Give each item its score"):
        reading("user,item1,score1,item2,score2,item3\nu,7,0.9,8,0.5,9\n")


def test_trec_judgements():
    rows = [(query, 0, 50 + query * document % 23, document % 3) for query in (1, 2, 3) for document in range(6)]
    assert values(lines(rows, " ")) == {(str(query), str(document)): grade for query, _, document, grade in rows}


def test_ratings_in_blocks_under_each_item():
    content = "1:\n50,4,2005-01-10\n51,1,2005-01-11\n2:\n51,5,2005-02-12\n"
    assert values(content) == {("50", "1"): 4, ("51", "1"): 1, ("51", "2"): 5}


@pytest.mark.parametrize(
    "content",
    [
        *(
            written(scipy.sparse.save_npz, scipy.sparse.coo_array(STARS).asformat(form))
            for form in ("csr", "csc", "coo")
        ),
        written(scipy.io.mmwrite, scipy.sparse.coo_array(STARS)),
        written(scipy.io.mmwrite, np.where(STARS, STARS, np.nan)),
    ],
    ids=range(5),
)
def test_scipys_matrices(content):
    assert (values(content), kind(content)) == (KNOWN, "ratings")
    assert values(content, layout="transposed") == {pair[::-1]: value for pair, value in KNOWN.items()}


@pytest.mark.parametrize(
    ("name", "write", "wanted"),
    [
        ("rating", lambda score: 5 * score, "top-n"),
        ("rating", lambda score: round(5 * score), "ratings"),
        ("spend", lambda score: round(90 * score, 2), "counts"),
        ("x", lambda score: f"${90 * score:.2f}", "counts"),
        ("watch_seconds", lambda score: 900 * score, "counts"),
        ("number_of_times", lambda score: 1 + round(3 * score), "counts"),
        ("predicted_spend", lambda score: 90 * score, "top-n"),
    ],
)
def test_the_kind_follows_the_name_and_the_values(name, write, wanted):
    assert kind(f"user,item,{name}\n" + lines((user, item, write(score)) for user, item, score, _ in ROWS)) == wanted


def test_masks_and_padding_are_reported():
    assert "padding" in said(reading(WITH_SCORES["padded rows"](LISTS)))
    assert "of -1e+09 for masks" in said(reading(WITH_SCORES["masked with -1e9"](LISTS)))
    assert values(npy(np.array([[0.5, -np.inf], [-1.5, 0.25]]))) == {
        ("0", "0"): 0.5,
        ("1", "0"): -1.5,
        ("1", "1"): 0.25,
    }


def test_large_negative_values_among_their_like_are_not_masks():
    assert len(values("user,item,score\nu,a,-12000\nu,b,-8000\nv,a,-300\nv,b,-25000\n")) == 4


@pytest.mark.parametrize("user_id", [None, "", "7"])
def test_the_id_that_every_visitor_has_is_the_consumer(user_id):
    frame = pd.DataFrame(
        {"user_pseudo_id": [f"1.{user[1]}0" for user, *_ in ROWS], "item_id": [row[1] for row in ROWS]}
    )
    frame.insert(0, "event_name", ["view_item", "purchase"] * 16)
    if user_id is not None:
        frame.insert(1, "user_id", [user_id] * 4 + [""] * 28)
    assert reading(frame.to_csv(index=False)).observed.consumers.to_pylist() == [f"1.{at}0" for at in range(8)]


@pytest.mark.parametrize(
    "content",
    [
        "".join(f"{user} {item} {value}\t70\n" for (user, item), value in KNOWN.items()),
        "".join(user + " \t"[value % 2] + f"{item}\t{value}\n" for (user, item), value in KNOWN.items()),
        written(
            np.savetxt, [[*map(int, pair), value] for pair, value in KNOWN.items()], header="user_id,item_id,rating,"
        ),
    ],
    ids=["a tab at the end", "tabs and spaces", "savetxt with commas in its header"],
)
def test_any_white_space_separates(content):
    assert values(content) == KNOWN


def test_ids_are_those_that_pandas_reads():
    every_second = pd.DataFrame(STARS / 7 + 0.1, columns=list("abcdefghijkl")).iloc[::2]
    assert reading(every_second.to_parquet()).observed.consumers.to_pylist() == ["0", "2", "4", "6", "8"]
    isbns = {"user": ["u", "v"], "item": [9780000000001.0, 9780000000018.0], "rating": [4, 5]}
    for content in (parquet(isbns), workbook({"Sheet1": [isbns, *zip(*isbns.values(), strict=True)]})):
        assert reading(content, "item,brand\n9780000000001,x\n9780000000018,y\n").groups == ["x", "y"]


@pytest.mark.parametrize(
    "ids", [pa.int8(), pa.uint64(), pa.float32(), pa.large_string(), pa.decimal128(22, 0)], ids=str
)
def test_parquet_keeps_ids_and_values_of_any_type(ids):
    users, items = (pa.array([int(pair[side]) for pair in KNOWN]).cast(ids) for side in (0, 1))
    stars = pa.array(np.array(list(KNOWN.values()), np.float32) + np.float32(0.5)).cast(pa.float32())
    content = parquet({"user": users, "item": items, "rating": stars}, row_group_size=7)
    assert values(content) == {pair: value + 0.5 for pair, value in KNOWN.items()}


def test_ids_stay_as_typed_when_only_some_blocks_are_whole_numbers(monkeypatch):
    monkeypatch.setattr("verfair_app.reading.formats.delimited._BLOCK_BYTES", 20)
    rows = [(user, item, 1 + user % 5) for user in range(12) for item in ("7", "007" if user == 6 else "10", "0")]
    assert values(lines([("user", "item", "rating"), *rows])) == {
        (str(user), item): value for user, item, value in rows
    }


def test_a_long_sheet_has_typed_blocks_between_its_title_and_its_footer(monkeypatch):
    monkeypatch.setattr("verfair_app.reading.formats.workbooks._CELLS_PER_BLOCK", 15)
    rows = [["Export"], ("user", "item", "score"), *(row[:3] for row in ROWS[:9]), [], *(row[:3] for row in ROWS[9:])]
    assert values(workbook({"Sheet1": [*rows, ["(32 rows)"]]})) == scores_of(LISTS)


@pytest.mark.parametrize("write", [pd.DataFrame.to_csv, pd.DataFrame.to_parquet, lambda frame: npy(frame.to_numpy())])
@pytest.mark.parametrize("layout", ["matrix", "transposed"])
def test_a_matrix_of_mostly_gaps_is_limited_by_its_pairs(write, layout):
    content = write(pd.DataFrame(np.where(STARS, STARS, np.nan), list("987654321")).rename(columns="i{}".format))
    assert values(content, layout=layout, bounds=limits.Limits("here", 10**6, 20, len(KNOWN))) == values(
        content, layout=layout
    )
    with pytest.raises(limits.TooManyCells):
        reading(content, layout=layout, bounds=limits.Limits("here", 10**6, 20, len(KNOWN) - 1))


@pytest.mark.parametrize("depth", [limits.NESTING + 1, 100_000])
def test_nesting_is_limited(depth):
    with pytest.raises(InputError, match=f"more than {limits.NESTING} deep"):
        reading('{"user": 1, "item": 2, "x": ' + '{"a": ' * depth + '"b"' + "}" * (depth + 1))


def test_the_entries_of_lists_count_as_rows(monkeypatch):
    monkeypatch.setattr(limits, "ROWS", len(ROWS) - 1)
    for form in ("Spark", "Personalize", "lists in cells", "wide"):
        with pytest.raises(InputError, match="more rows than"):
            reading(WITH_SCORES[form](LISTS))


def test_sizes_are_checked_before_anything_is_set_aside_for_them():
    with pytest.raises(InputError, match="the most that can be read"):
        reading("%%MatrixMarket matrix array real general\n900000 900000\n1\n")
    with pytest.raises(InputError, match="more rows than"):
        reading("%%MatrixMarket matrix coordinate real general\n900000 900000 90000000000\n1 1 1\n")
    with pytest.raises(InputError, match="stray cells"):
        reading(workbook({"Sheet1": [("user", "item"), ("u", "a")]}, stray="XFD1048576"))
