"""The files in cases/."""

import csv

import numpy as np
import pytest

from tests.reading.files import CASES, said
from verfair_app.base.errors import InputError
from verfair_app.loading import load

ITEMS = ["Café crème", "Green tea", "Müsli", "Oat bar", "Rye bread"]
with (CASES / "clean.csv").open(encoding="utf-8") as file:
    CLEAN = np.array([float(row["rating"]) for row in csv.DictReader(file)]).reshape(6, 5)


def special(name, **corrections):
    return load(CASES / "special" / name, **corrections)


@pytest.mark.parametrize("path", [CASES / "clean.csv", *sorted((CASES / "same").iterdir())], ids=lambda path: path.name)
def test_every_form_gives_the_clean_data(path):
    data = load(path)
    assert data.consumers.tolist() == ["u1", "u2", "u3", "u4", "u5", "u6"]
    assert data.items.tolist() == ITEMS
    assert np.array_equal(data.problem.relevance, CLEAN)


def test_a_bare_matrix_loses_no_row_or_column():
    assert np.array_equal(special("bare_matrix.csv").problem.relevance, CLEAN)


def test_ids_are_text():
    assert set(special("ids_are_text.csv").items) == {"007", "7", "NA", "null", "1e3"}


def test_markup_stays_as_typed():
    assert set(special("markup_names.csv").titles) == {"=1+1", "**Sale** $5 or $6", "<b>New</b>", "[more](x)", "@home"}


def test_negative_scores_are_shifted():
    data = special("negative_scores.csv")
    assert np.allclose(data.problem.relevance, CLEAN - CLEAN.min())
    assert data.problem.relevance.min() == 0
    assert "shifted up by 1.9" in said(data)


def test_the_last_of_a_repeated_pair_counts():
    data = special("repeated_pair.csv")
    assert data.problem.relevance[0].tolist() == [4.8, 1.0, 2.2, 1.5, 3.0]
    assert "1 repeat " in said(data)


def test_a_word_among_ratings_is_named_and_can_be_skipped():
    with pytest.raises(InputError, match="Line 9 has “good” in the column “rating”"):
        special("word_in_rating.csv")
    data = special("word_in_rating.csv", skip_bad_rows=True)
    assert np.argwhere(data.problem.relevance != CLEAN).tolist() == [[1, 2]]
    assert "Skipped 1 row: line 9" in said(data)


@pytest.mark.parametrize(("name", "words"), [("play_counts.tsv", "log(1 + count)"), ("purchases.csv", "Implicit")])
def test_use_gives_personal_relevance(name, words):
    data = special(name)
    assert words in data.treatment
    assert len({tuple(row[:5]) for row in data.problem.preferences}) > 0.8 * data.problem.n_consumers


def test_missing_top_n_scores_are_left_out_unless_the_user_switches():
    data = special("top_n_scores.csv")
    assert np.count_nonzero(data.problem.relevance, axis=1).tolist() == [12] * 20
    assert data.problem.relevance[0, data.items.tolist().index("102")] == 0.2717
    assert "is not shown to them" in data.treatment
    assert "counts as 0" in special("top_n_scores.csv", unlisted="zero").treatment
    assert special("top_n_scores.csv", kind="ratings").problem.relevance.min() > 0


def test_a_partial_items_file_is_reported_both_ways():
    data = load(CASES / "clean.csv", items=CASES / "special" / "items_partial.csv")
    assert data.item_groups().tolist() == ["North", "North", "South", "ungrouped", "ungrouped"]
    assert "2 items with no group" in said(data)
    assert "1 row matching no item in the data: “Walnuts”" in said(data)


def test_an_items_file_is_not_taken_for_purchases():
    with pytest.raises(InputError, match="items file"):
        load(CASES / "items.csv")


def test_a_log_with_nothing_new_keeps_repeats_unless_told_otherwise(tmp_path):
    (tmp_path / "all.csv").write_text("user,item,plays\na,x,3\na,y,1\nb,x,7\nb,y,20\n")
    data = load(tmp_path / "all.csv")
    assert (data.problem.relevance > 0).any(axis=1).all()
    assert "can only repeat" in said(data)
    with pytest.raises(InputError, match="--seen keep"):
        load(tmp_path / "all.csv", seen="drop")
