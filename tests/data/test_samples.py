import csv

import numpy as np
import pytest

import verfair_core as vf
from tests.support.marks import slow
from verfair_app.base.paths import SITE
from verfair_app.data.samples import SAMPLES
from verfair_app.data.samples.building import load_sample
from verfair_app.loading import load


@pytest.mark.parametrize(
    ("key", "shape", "given", "groups"),
    [
        ("movielens", (670, 500), 45_343, 16),
        slow("insteval", (2_972, 1_128), 73_421, 14),
        slow("synthetic-large", (15_400, 1_000), 15_400_000, 0),
        ("synthetic-groups", (10_000, 100), 1_000_000, 5),
    ],
)
def test_samples(key, shape, given, groups):
    data = load(f"sample:{key}")
    assert (data.problem.relevance.shape, data.values_given) == (shape, given)
    assert (len(data.problem.owners("group")) if data.has_groups else 0) == groups
    assert ("synthetic" in SAMPLES[key].label) == key.startswith("synthetic")
    assert (np.diff(np.sort(data.problem.relevance[:700])[:, -10:]) > 0).all()


def test_the_marketplace_is_a_top_50_with_very_unequal_sellers():
    data = load("sample:synthetic-marketplace")
    problem, sizes = data.problem, data.problem.owners("group").sizes
    assert (problem.n_consumers, problem.n_items, problem.n_pairs, len(sizes)) == (20_000, 5_000, 1_000_000, 300)
    assert sizes.max() > 50 * np.median(sizes)
    assert {"category", "price"} <= set(data.item_table.columns)
    assert np.array_equal(problem.mean_relevance, load_sample("synthetic-marketplace").problem.mean_relevance)


@pytest.mark.slow
def test_groceries_are_split_by_time_and_offer_only_new_products():
    data = load("sample:groceries")
    assert (len(data.consumers), len(data.items), len(data.problem.owners("group"))) == (2_377, 17_830, 1_692)
    assert data.reading.observed.by_time is not None
    lists = vf.rank(data.problem)
    assert not data.rated[np.arange(len(lists)).repeat(10), lists.ravel()].any()
    assert "CC0" in data.licence and "research and educational purposes" in data.licence


@pytest.mark.slow
def test_the_settings_kept_with_groceries_are_those_that_an_upload_of_it_is_tuned_to():
    sample, upload = load("sample:groceries").problem, load(SITE / "sample_data/groceries/purchases.parquet").problem
    assert np.array_equal(sample.listed.items, upload.listed.items)
    assert np.array_equal(sample.listed.relevance, upload.listed.relevance)


@pytest.mark.slow
def test_a_sample_is_what_its_files_give_as_an_upload():
    folder = SITE / "sample_data" / "movielens"
    sample, upload = load("sample:movielens"), load(folder / "ratings.csv", items=folder / "items.csv")
    assert np.array_equal(sample.problem.relevance, upload.problem.relevance)
    assert sample.titles.tolist() == upload.titles.tolist()
    assert sample.item_groups().tolist() == upload.item_groups().tolist()
    assert sample.titles[sample.items == "50"] == "The Usual Suspects (1995)"
    with (folder / "ratings.csv").open(encoding="utf-8") as file:
        rated = [row["movieId"] for row in csv.DictReader(file) if row["userId"] == sample.consumers[5]]
    assert sample.items[sample.rated_by(5)].tolist() == rated


def test_top_k_is_unfair_to_the_synthetic_sellers():
    problem = load_sample("synthetic-groups").problem
    assert np.array_equal(problem.relevance, load_sample("synthetic-groups").problem.relevance)
    assert vf.evaluate(problem, vf.rank(problem, "top-k"), level="group").fairness < 0.85


def test_the_files_stay_under_5_mb():
    files = [path for path in (SITE / "sample_data").rglob("*") if path.suffix in (".csv", ".parquet")]
    assert sum(path.stat().st_size for path in files) < 5e6
