"""Answering questions about side files, and correcting them, under AppTest."""

import pytest

from tests.reading.files import lines
from tests.ui.harness import made_up, open_page, press, settle, uploaded, words, work
from tests.ui.test_upload import control, upload
from verfair_app.base.store import PENDING, UPLOADS
from verfair_app.data.policy import SideFile

TODAY = [
    ("user", "item", "slot", "rank"),
    *((f"u{n}", f"i{at}", at, (at + n) % 3) for n in range(6) for at in range(3)),
]
LATER = [("user", "item", "event", "returned"), *((f"u{n}", "i1", ("cart", "buy")[n % 2], n < 1) for n in range(6))]


@pytest.fixture
def app():
    return open_page("data", state=uploaded(made_up(6, 12)))


def side(app, role):
    """Give the key under which a side file is held."""
    held = {key: UPLOADS.get(key) for key in app.session_state.held_keys}
    return next(
        key for key, file in held.items() if isinstance(file, SideFile) and work(app).sides[role].stands_for(file)
    )


def values(app, role):
    return UPLOADS.get(side(app, role)).observed.known.tolist()


@pytest.mark.slow
def test_a_question_is_answered_and_the_answer_changed(app):
    assert "Read it another way" not in [each.label for each in app.expander]
    upload(app, "today.csv", lines(TODAY).encode(), slot=2)
    assert "“slot”, “rank” put the items in different orders" in words(app.warning)
    assert "current" not in app.query_params
    press(app, "Order by “slot”")
    assert (values(app, "current"), len(app.warning)) == ([0, 1, 2] * 6, 0)
    control(app.selectbox, "Shown first").set_value("highest")
    assert "in the order of “slot”, highest first" in words(settle(app).caption)
    assert (app.query_params["order_column"], app.query_params["order_first"]) == ("slot", "highest")
    control(app.selectbox, "The order comes from").set_value("rank")
    assert "in the order of “rank”, lowest first" in words(settle(app).caption)
    assert "order_first" not in app.query_params
    held = side(app, "current")
    press(app, "Remove")
    assert (held in UPLOADS, held in PENDING, "order_column" in app.query_params) == (False, False, False)


@pytest.mark.slow
def test_a_link_reads_the_file_as_its_author_did(app):
    upload(app, "later.csv", lines(LATER).encode(), slot=3)
    assert values(app, "outcomes") == [1] * 6
    control(app.multiselect, "Values that are hits").set_value(["buy"])
    assert values(settle(app), "outcomes") == [0, 1] * 3
    link = {name: value for name, value in app.query_params.items() if name.startswith(("outcomes", "hit_"))}
    other = upload(open_page("data", state=uploaded(made_up(6, 12)), **link), "later.csv", lines(LATER).encode(), 3)
    assert (values(other, "outcomes"), other.query_params["outcomes_check"]) == ([0, 1] * 3, link["outcomes_check"])


@pytest.mark.slow
def test_a_correction_that_fails_changes_nothing(app):
    upload(app, "later.csv", lines(LATER).encode(), slot=3)
    PENDING.drop(side(app, "outcomes"))
    control(app.selectbox, "A hit is decided by").set_value("returned")
    app.run()
    assert "Upload it again. Nothing was changed." in words(app.error)
    assert values(app, "outcomes") == [1] * 6


@pytest.mark.slow
def test_outcomes_of_every_pair_give_a_caution_and_no_held_out_figure(app):
    everything = [("user", "item"), *((f"u{n}", f"i{at}") for n in range(6) for at in range(12))]
    upload(app, "later.csv", lines(everything).encode(), slot=3)
    settle(app.switch_page("pages/tradeoff.py"))
    assert "Nearly every pair" in words(app.warning)
    assert not [card for card in app.metric if "held-out" in card.delta]
