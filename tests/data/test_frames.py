"""DataFrames in and out, against the same tables as files and against sums made with pandas."""

import subprocess
import sys
import uuid

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from verfair_app import load, rank
from verfair_app.base.paths import SITE
from verfair_app.command.main import main
from verfair_app.loading import InputError

RANDOM = np.random.default_rng(0)
SCORES = pd.DataFrame(
    [(10 + 3 * user, 500 + item, RANDOM.random()) for user in range(30) for item in range(8)],
    columns=["user_id", "item_id", "score"],
)
ITEMS = pd.DataFrame({"item_id": range(500, 508), "seller_id": [7, 7, 7, 7, 8, 8, 9, 9], "price": 2.5})
BEST = SCORES.sort_values(["user_id", "score"], ascending=[True, False]).groupby("user_id").head(3)
PIVOT = SCORES.pivot(index="user_id", columns="item_id", values="score")
LIBRARIES = {
    "pandas": lambda frame: frame,
    "polars": pl.from_pandas,
    "lazy": lambda frame: pl.from_pandas(frame).lazy(),
    "arrow": pa.table,
    "stream": lambda frame: pa.table(frame).to_reader(7),
}
FORMS = {name: lambda make=make: make(SCORES) for name, make in LIBRARIES.items()} | {
    "shuffled": lambda: SCORES.sample(frac=1, random_state=0),
    "joined": lambda: pd.concat([SCORES[:100], SCORES[100:].reset_index(drop=True)]),
    "named index": lambda: SCORES.set_index("user_id"),
    "index and column": lambda: SCORES.set_index("user_id", drop=False),
    "two levels": lambda: SCORES.set_index(["user_id", "item_id"]),
    "series": lambda: PIVOT.stack(),
    "series with no names": lambda: PIVOT.rename_axis(index=None, columns=None).stack(),
    "aggregated": lambda: SCORES.groupby(["user_id", "item_id"]).agg({"score": ["mean"]}),
    "categories": lambda: SCORES.astype({"user_id": "category", "item_id": pd.CategoricalDtype(range(490, 520))}),
    "nullable": lambda: SCORES.convert_dtypes(),
    "backed by Arrow": lambda: SCORES.convert_dtypes(dtype_backend="pyarrow"),
    "float ids": lambda: SCORES.astype(float),
    "objects": lambda: SCORES.astype(object),
    "pivot": lambda: PIVOT,
    "pivot with other names": lambda: PIVOT.rename_axis(index="who", columns="what"),
    "pivot with no names": lambda: PIVOT.rename_axis(index=None, columns=None),
    "pivot of a list of values": lambda: SCORES.pivot_table(index="user_id", columns="item_id", values=["score"]),
    "pivot with its index reset": lambda: PIVOT.reset_index(),
    "pivot by item": lambda: PIVOT.T,
    "sparse pivot": lambda: PIVOT.astype(pd.SparseDtype(float)),
    "lists": lambda: SCORES.groupby("user_id").agg(list),
    "Polars lists": lambda: pl.from_pandas(SCORES).group_by("user_id").agg("item_id", "score"),
}


@pytest.mark.parametrize("form", FORMS)
def test_any_form_gives_the_best_items_under_whole_number_ids(form):
    lists = rank(load(FORMS[form]()), alpha=0, k=3).lists
    assert lists[["consumer", "item"]].to_numpy().tolist() == BEST[["user_id", "item_id"]].to_numpy().tolist()
    assert lists.dtypes.tolist() == [np.int64, np.int64, np.int64, np.float64]
    assert lists.relevance.tolist() == pytest.approx(BEST.score.tolist())


def test_a_bare_matrix_is_numbered_as_pandas_numbers_it():
    lists = rank(load(pd.DataFrame(PIVOT.to_numpy())), alpha=0, k=1).lists
    assert (lists.consumer.tolist(), lists["item"].tolist()) == (list(range(30)), PIVOT.to_numpy().argmax(1).tolist())


@pytest.mark.parametrize(
    "as_id",
    [
        str,
        "{:06}".format,
        " u{} ".format,
        lambda n: uuid.UUID(int=n),
        lambda n: n if n % 2 else f"x{n}",
        lambda n: 2**63 + n,
    ],
    ids=["digits", "zeros", "spaces", "uuid", "mixed", "large"],
)
@pytest.mark.parametrize("is_pivoted", [False, True])
def test_lists_merge_with_the_frame_that_they_came_from(as_id, is_pivoted):
    scores = SCORES.assign(user_id=[*map(as_id, SCORES.user_id)], item_id=[*map(as_id, SCORES.item_id)])
    given = PIVOT.rename(index=as_id, columns=as_id) if is_pivoted else scores
    lists = rank(load(given), k=3).lists
    merged = lists.merge(scores, left_on=["consumer", "item"], right_on=["user_id", "item_id"])
    assert len(merged) == 90
    assert merged.relevance.tolist() == pytest.approx(merged.score.tolist())


def test_polars_text_ids_stay_text():
    scores = (
        pl.from_pandas(SCORES)
        .cast({"user_id": pl.String})
        .with_columns(pl.col("item_id").cast(str).cast(pl.Categorical))
    )
    assert rank(load(scores), alpha=0, k=3).lists.iloc[0, [0, 2]].tolist() == ["10", str(BEST.item_id.iloc[0])]


@pytest.mark.parametrize("library", LIBRARIES)
def test_every_side_file_can_be_a_table(library, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tables = {
        "items": ITEMS,
        "shares": pd.DataFrame({"weight": [1, 1, 2], "seller_id": [7, 8, 9]}),
        "current": SCORES.groupby("user_id").head(3).assign(slot=[10, 30, 20] * 30),
        "outcomes": SCORES.assign(bought=np.random.default_rng(1).random(240) < SCORES.score / 2),
        "consumers": pd.DataFrame({"user_id": PIVOT.index, "segment": ["new", "loyal"] * 15}),
    }
    for name, table in {"scores": SCORES, **tables}.items():
        table.to_csv(f"{name}.csv", index=False)
    make, settings = LIBRARIES[library], {"alpha": 0.8, "k": 3, "level": "group"}
    ours = rank(load(make(SCORES), **{name: make(table) for name, table in tables.items()}), **settings)
    flags = [f"--{name}={name}.csv" for name in tables]
    assert main(["rank", "scores.csv", *flags, "--alpha=0.8", "-k3", "--level=group", "--out=lists.csv"]) == 0
    pd.testing.assert_frame_equal(ours.lists, pd.read_csv("lists.csv"))
    from_files = rank(load("scores.csv", **{name: f"{name}.csv" for name in tables}), **settings)
    pd.testing.assert_frame_equal(ours.exposure, from_files.exposure)
    for key in ("cost", "against_today"):
        assert ours.summary[key]["relevance"] == pytest.approx(from_files.summary[key]["relevance"])
    assert ours.summary["cost"]["held_out"] == from_files.summary["cost"]["held_out"] < 0


@pytest.mark.parametrize(("level", "column"), [("item", "item_id"), ("group", "seller_id")])
def test_exposure_adds_up_the_lists(level, column):
    result = rank(load(SCORES, items=ITEMS.set_index("item_id")), alpha=0.9, k=3, level=level)
    shown = result.lists.merge(ITEMS, left_on="item", right_on="item_id")
    expected = (1 / np.log2(1 + shown["rank"])).groupby(shown[column]).sum()
    assert result.exposure.set_index(level).exposure.to_dict() == pytest.approx(expected.to_dict())


def test_shares_can_be_a_series():
    data = load(SCORES, items=ITEMS, shares=pd.Series({9: 2, 7: 1, 8: 1}))
    assert data.problem.owners("group").shares.tolist() == [0.25, 0.25, 0.5]
    by_size = load(SCORES, items=ITEMS, shares=ITEMS.seller_id.value_counts())
    assert by_size.problem.owners("group").shares.tolist() == [0.5, 0.25, 0.25]


def test_a_series_of_groups_may_go_by_row_number():
    data = load(pd.DataFrame(PIVOT.to_numpy()), items=ITEMS.seller_id)
    assert data.item_groups().tolist() == list("77778899")


def test_lists_can_be_given_back_as_todays():
    today = rank(load(SCORES), alpha=1, k=3).lists
    data = load(SCORES, current=today)
    assert data.items[data.terms.today].ravel().tolist() == today["item"].astype(str).tolist()


def test_side_tables_can_be_pivots():
    today = BEST.assign(slot=[1, 2, 3] * 30).pivot(index="user_id", columns="slot", values="item_id")
    data = load(SCORES, current=today, outcomes=PIVOT > 0.7)
    assert (500 + data.terms.today).tolist() == today.to_numpy().tolist()
    assert np.array_equal((data.terms.later.rows, data.terms.later.columns), (PIVOT.to_numpy() > 0.7).nonzero())


@pytest.mark.parametrize(
    "cells",
    [pd.period_range("2024", periods=240), pd.cut(SCORES.score, 3), pd.Timedelta(1), 1j, [{"a": 1}] * 240, None],
    ids=["period", "bins", "duration", "complex", "records", "empty"],
)
def test_other_columns_may_be_of_any_type(cells):
    assert rank(load(SCORES.assign(other=cells)), alpha=0, k=3).lists["item"].tolist() == BEST.item_id.tolist()


def test_the_frame_is_left_as_it_was():
    frame = PIVOT.copy()
    rank(load(frame), k=2)
    pd.testing.assert_frame_equal(frame, PIVOT)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: load(SCORES[:0]), "DataFrame is empty"),
        (lambda: load(PIVOT.to_numpy()), "ndarray cannot be read"),
        (lambda: load(pl.Series([1, 2])), "Series cannot be read|one column"),
        (lambda: load(SCORES, shares={"a": 1}), "shares argument"),
        (lambda: load("sample:synthetic-groups", items=ITEMS), "Leave out --items"),
        (lambda: rank(SCORES), "Load the data first"),
        (lambda: rank(load(SCORES)), "k=8 or less"),
        (lambda: rank(load(SCORES), k=3, level="group"), "need groups"),
        (lambda: rank(load(SCORES), k=3, alpha=2), "alpha"),
        (lambda: rank(load(SCORES, items=ITEMS, floor="seller_id=9:40%"), k=3, method="verfair"), "least-cost"),
    ],
)
def test_what_cannot_be_used_is_refused(call, words):
    with pytest.raises(InputError, match=words):
        call()


@pytest.mark.slow
def test_polars_is_not_needed():
    code = "import sys; sys.modules['polars'] = None; import pandas, verfair_app as app; "
    code += "print(len(app.rank(app.load(pandas.DataFrame([[0.1, 0.5], [0.7, 0.2]])), k=1).lists))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=SITE, text=True).strip() == "2"
