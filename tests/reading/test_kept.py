"""What a reading keeps beside the values: the split by time, and the items' columns."""

import json

import numpy as np
import pandas as pd
import pytest

from tests.reading.files import as_bytes, feather, lines, reading, workbook
from verfair_app.base.errors import InputError
from verfair_app.reading.files.archives import File
from verfair_app.reading.side_files import read_weights

FORMATS = {
    "CSV": lambda frame: frame.to_csv(index=False),
    "Parquet": lambda frame: frame.to_parquet(),
    "Feather": feather,
    "JSON": lambda frame: frame.to_json(orient="records", date_format="iso"),
    "workbook": lambda frame: workbook({"Sheet1": [frame.columns, *frame.astype(object).to_numpy()]}),
}
DAYS = np.random.default_rng(0).permutation(20)
LOG = pd.DataFrame({"user": [f"u{day % 4}" for day in DAYS], "item": DAYS % 3 + DAYS % 2, "quantity": 1 + DAYS})
ITEMS = pd.DataFrame({"item": [3, 9, 2, 1, 0], "brand": list("PQPQR"), "price": [1.5, 9, 2, 3.25, 4]})
RATED = "user,item,rating\n" + lines((item % 3, item, 1 + item % 5) for item in range(8))


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize(
    "times", [pd.Timestamp("2024-03-01") + pd.to_timedelta(DAYS, "D"), 17 * 10**8 + DAYS], ids=["dates", "seconds"]
)
def test_the_latest_fifth_is_set_apart(form, times):
    observed = reading(FORMATS[form](LOG.assign(timestamp=times))).observed
    pairs = sorted(set(zip(LOG["user"], LOG["item"], strict=True)))
    for side, rows in zip(observed.by_time, (DAYS < 16, DAYS >= 16), strict=True):
        wanted = LOG[rows].groupby(["user", "item"])["quantity"].sum().reindex(pairs)
        assert np.array_equal(side, wanted, equal_nan=True)


def test_the_split_follows_a_sample_and_needs_times_that_differ():
    sample = reading(LOG.assign(timestamp=DAYS).to_csv(), sample_consumers=2).observed
    assert np.array_equal(np.nansum(sample.by_time, axis=0), sample.known)
    assert reading(LOG.assign(timestamp=5).to_csv()).observed.by_time is None
    assert reading(LOG.to_csv()).observed.by_time is None


@pytest.mark.parametrize("form", FORMATS)
def test_the_item_table_has_every_column_and_the_items_with_no_value(form):
    table = reading(FORMATS[form](LOG.assign(aisle=LOG["item"] // 2)), FORMATS[form](ITEMS)).item_table
    assert table.ids == ["0", "1", "2", "3", "9"]
    assert table.numbers(table.find("PRICE", "--flag")).tolist() == [4, 3.25, 2, 1.5, 9]
    assert table.groups("brand", 5, []) == list("RQPPQ")
    assert table.only([3, 0]).columns["aisle"] == ["1", "0"]
    with pytest.raises(InputError, match="not a number"):
        table.numbers("brand")


@pytest.mark.parametrize("write", ["|".join, " ".join, ", ".join, ";".join, "/".join, repr, json.dumps], ids=range(7))
def test_the_first_of_several_genres_counts_whatever_separates_them(write):
    genres = [
        ["Drama"],
        ["Drama", "Crime"],
        ["Comedy"],
        ["Comedy", "Drama"],
        ["Crime"],
        ["Drama", "War"],
        ["War"],
        ["War"],
    ]
    items = pd.DataFrame({"item": range(8), "class": map(write, genres)}).to_csv(index=False)
    assert reading(RATED, items).groups == [each[0] for each in genres]
    assert reading(RATED, pd.DataFrame({"item": range(8), "class": genres}).to_parquet()).groups[1] == "Drama"


@pytest.mark.parametrize(
    "names", [["Brand A", "Brand B"], ["North", "North East", "South", "South West"], ["Acme, Inc", "Zest, Inc"]]
)
def test_names_with_spaces_or_commas_stay_whole(names):
    items = pd.DataFrame({"item": range(8), "brand": (names * 4)[:8]}).to_csv(index=False)
    assert set(reading(RATED, items).groups) == set(names)


@pytest.mark.parametrize("date", ["0{}-Jan-1995", "1995-01-0{}", "Jan {}, 1995", "199{}"])
def test_dates_are_not_groups(date):
    items = lines([("ID", "NAME", "DOR"), *((at, f"Film {at}", date.format(1 + at % 2)) for at in range(8))], "|")
    assert reading(RATED, items).groups is None


@pytest.mark.parametrize(
    "items", [{at: at % 3 for at in range(8)}, {group: list(range(group, 8, 3)) for group in range(3)}], ids=range(2)
)
def test_groups_from_a_dictionary_either_way_round(items):
    assert reading(RATED, json.dumps(items)).groups == [str(at % 3) for at in range(8)]


@pytest.mark.parametrize(
    ("brands", "wanted"), [(("National", "Private"), "manufacturer_id"), (("Acme", "Zest"), "brand")]
)
def test_a_brand_that_only_says_whether_gives_way_to_the_maker(brands, wanted):
    rows = [
        ("item", "manufacturer_id", "department", "brand"),
        *((at, at % 5, "AB"[at > 3], brands[at % 2]) for at in range(8)),
    ]
    assert reading(RATED, lines(rows)).item_table.group_column == wanted


@pytest.mark.parametrize("form", FORMATS)
def test_weights(form):
    content = FORMATS[form](pd.DataFrame({"seller": ["Acme", "007"], "share": [0.25, 3]}))
    assert read_weights(File("shares", as_bytes(content))) == [("Acme", 0.25), ("007", 3)]


@pytest.mark.parametrize(("date", "latest"), [("0202/01/03", 5), ("0202-01-03T10:00Z", 5), ("9999-12-31", 1)])
def test_a_far_off_year_is_just_an_early_or_late_time(date, latest):
    content = f"user,item,rating,date\nu,a,5,2024/01/02\nu,a,1,{date}\nv,b,2,2024/01/01\n"
    assert reading(content).observed.known.tolist() == [latest, 2]
