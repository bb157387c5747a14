"""The Data page under AppTest."""

import numpy as np
import pytest

from tests.reading.files import CASES, lines, workbook
from tests.reading.test_cases import CLEAN
from tests.ui.harness import open_page, settle, words
from verfair_app.base.store import UPLOADS
from verfair_app.data.templates import templates
from verfair_app.ui.upload_state import PENDING


def upload(app, name, content=None, slot=0):
    app.file_uploader[slot].upload(name.rpartition("/")[2], (CASES / name).read_bytes() if content is None else content)
    return settle(app)


def press(app, label):
    next(button for button in app.button if button.label.startswith(label)).click()
    return settle(app)


def control(elements, label):
    return next(element for element in elements if element.label == label)


def in_use(app):
    return UPLOADS.get(app.session_state.upload_key)


@pytest.fixture
def app():
    return open_page("data", alpha=0.4)


def test_it_leads_with_the_data_in_use(app):
    assert [metric.value for metric in app.metric] == ["670", "500", "16", "45,343", "13.5%"]
    assert "no commercial use" in words(app.markdown)


def test_nothing_changes_until_the_button_is_pressed(app):
    upload(upload(app, "items.csv", slot=1), "same/german_excel.csv")
    assert [metric.value for metric in app.metric[5:]] == ["6", "5", "3", "30", "100.0%"]
    assert control(app.selectbox, "Consumers").value == "Kunde"
    assert "--" not in words(app.markdown)
    assert app.session_state.data == "movielens"
    press(app, "Use this data")
    assert app.session_state.data == "upload"
    assert np.array_equal(in_use(app).problem.relevance, CLEAN)
    assert in_use(app).arguments == ("german_excel.csv", "--items", "items.csv")
    assert open_page("data").selectbox(key="data").options == app.selectbox(key="data").options[:-1]


def test_a_failed_upload_changes_nothing(app, monkeypatch):
    press(upload(app, "clean.csv"), "Use this data")
    before = in_use(app)
    monkeypatch.setattr(UPLOADS, "budget", UPLOADS.nbytes)
    upload(app, "broken.xlsx", b"PK\3\4" + bytes(100_000))
    assert "damaged" in words(app.error)
    assert in_use(app) is before
    assert (app.session_state.data, app.session_state.alpha) == ("upload", 0.4)


def test_a_failed_fit_changes_nothing_and_can_be_corrected(app):
    upload(app, "ratings.csv", templates()["ratings.csv"][1].encode())
    control(app.number_input, "Learning rate").set_value(1.0)
    press(settle(app), "Use this data")
    assert "did not settle" in words(app.error)
    assert app.session_state.data == "movielens"
    press(press(app, "Undo my corrections"), "Use this data")
    assert "held-out" in words(app.markdown)
    assert app.session_state.data == "upload"


def test_bad_rows_can_be_skipped(app):
    upload(app, "special/word_in_rating.csv")
    assert "Line 9 has “good”" in words(app.error)
    press(press(app, "Skip such rows"), "Use this data")
    assert in_use(app).arguments == ("word_in_rating.csv", "--skip-bad-rows")


def test_corrections_apply_and_a_new_file_starts_afresh(app):
    upload(app, "special/top_n_scores.csv")
    control(app.selectbox, "Consumers").set_value("item_id")
    control(settle(app).selectbox, "Kind of values").set_value("ratings")
    press(settle(app), "Use this data")
    assert in_use(app).problem.relevance.shape == (40, 20)
    assert in_use(app).problem.relevance.min() > 0
    assert control(upload(app, "clean.csv").selectbox, "Kind of values").value == "scores"


def test_the_sheet_can_be_chosen(app):
    header = ("user", "item", "score")
    upload(app, "book.xlsx", workbook({"A": [header, ("u", "a", 1)], "B": [header, ("u", "x", 1), ("u", "y", 2)]}))
    control(app.selectbox, "Sheet").set_value("B")
    assert in_use(press(settle(app), "Use this data")).items.tolist() == ["x", "y"]


def test_too_large_a_file_is_offered_a_sample_which_every_page_mentions(app):
    upload(app, "big.csv", lines((f"u{at}", f"i{at % 2100}") for at in range(25_000)).encode())
    assert "50 million" in words(app.warning)
    press(app, "Take a sample of 10,000 consumers and 2,000 items")
    control(app.number_input, "Most-rated items").set_value(20)
    press(settle(app), "Use this data")
    assert "the 20 most-rated of the 2,100 items" in words(settle(app.switch_page("pages/exposure.py")).info)


def test_a_dropped_file_is_asked_for_again_and_keeps_its_corrections(app):
    press(upload(app, "special/word_in_rating.csv"), "Skip such rows")
    PENDING.drop(app.session_state.held_main.key)
    assert "Upload it again" in words(settle(app).warning)
    assert not upload(app, "special/word_in_rating.csv").error
    key = app.session_state.held_main.key
    press(app, "Remove")
    assert PENDING.get(key) is None


def test_the_page_works_when_a_link_needs_an_upload():
    app = open_page("data", data="upload")
    assert in_use(press(upload(app, "clean.csv"), "Use this data")).name == "clean.csv"


def test_an_items_file_alone_asks_for_the_values():
    assert "Upload the ratings" in words(upload(open_page("data"), "items.csv", slot=1).info)
