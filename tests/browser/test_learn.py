import re
from urllib.parse import parse_qs, urlparse

import pytest
from playwright.sync_api import expect

import verfair_core as vf
from tests.support import driving
from verfair_app.learn.examples import ITEM_NAMES, OPENING
from verfair_app.learn.frames import full_story

PROJECTOR = {"width": 1280, "height": 720}
SOON = {"timeout": 30_000}


def explanation(page):
    return page.locator(".st-key-step_explanation")


def press(page, name):
    page.get_by_role("button", name=name).click()


def letters(page):
    return "".join(page.locator(".slot b").all_inner_texts())


def choose_lesson(page, label):
    page.locator(".st-key-learn_lesson").get_by_text(label).click()
    driving.settle(page)


def type_in_first_cell(page, typed):
    field = page.get_by_label("Consumer 1, item A")
    field.fill(typed)
    field.press("Enter")
    driving.settle(page)


def test_stepping_builds_the_lists_that_rank_returns(visit):
    page = visit("/learn?lesson=steps", **PROJECTOR)
    assert letters(page) == ""
    expect(page.get_by_test_id("stSidebar")).to_have_count(0)
    said = []
    for _ in full_story(OPENING)[1:]:
        said.append(explanation(page).text_content())
        press(page, "Next step")
        expect(explanation(page)).not_to_have_text(said[-1], **SOON)
        expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning", **SOON)
    lists = vf.rank(OPENING.problem, k=OPENING.k, tradeoff=OPENING.alpha, eta=OPENING.eta, shuffle=False)
    assert letters(page) == "".join(ITEM_NAMES[item] for item in lists.ravel())
    assert "would like A, but A’s quota is used up" in said[4]
    expect(page.get_by_role("button", name="Next lesson")).to_be_enabled()
    press(page, "Back")
    expect(explanation(page)).to_have_text(said[-1], **SOON)
    press(page, "Result")
    press(page, "Reset")
    expect(explanation(page)).to_have_text(said[0], **SOON)


def test_the_keyboard_steps_and_play_runs_until_paused(visit):
    page = visit("/learn?lesson=anchor", **PROJECTOR)
    choose_lesson(page, "Step by step")
    for key, words in [("PageDown", "The count ends"), ("PageDown", "slot 1 of"), ("PageUp", "The count ends")]:
        page.keyboard.press(key)
        expect(explanation(page)).to_contain_text(words, **SOON)
        driving.settle(page)
    press(page, "Play")
    expect(explanation(page)).to_contain_text("slot 2 of", **SOON)
    press(page, "Pause")
    expect(page.get_by_role("button", name="Play")).to_be_visible(**SOON)
    paused = letters(page)
    # In the time that another visitor's lesson plays two steps, this one would have played at least one.
    other = visit("/learn?lesson=steps", **PROJECTOR)
    press(other, "Play")
    expect(other).to_have_url(re.compile(r"step=([2-9]|\d\d|last)"), **SOON)
    assert letters(page) == paused


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("steps", "each worth 1"),
        ("fairness", "the same exposure"),
        ("fairness&step=4", "2.0 times the exposure"),
        ("vertical&step=last", "0.967"),
        ("vertical&part=sample", "both ways give"),
        ("vertical&part=sample&step=last", "vertical keeps"),
        ("anchor&step=last", "pushes C down"),
        ("guarantee&step=last", "more than a whole slot"),
        ("guarantee&enforced=yes&step=last", "4 of 4 quotas"),
        ('sandbox&preset=random&step=last&edits={"by_group":true}', "of Top-k’s relevance"),
        ("sandbox&preset=random&step=last", "of Top-k’s relevance"),
        ("glossary", "Qingyao Ai"),
    ],
)
def test_each_lesson_has_a_link_and_fits_a_projector(visit, query, words):
    page = visit(f"/learn?lesson={query}", **PROJECTOR)
    lesson = page.locator("[class*=st-key-lesson_]")
    expect(lesson).to_contain_text(words, **SOON)
    box = lesson.bounding_box()
    assert box["y"] + box["height"] <= PROJECTOR["height"]
    assert parse_qs(urlparse(page.url).query) == parse_qs(f"lesson={query}")


def test_enforcing_quotas_mends_the_missed_one(visit):
    page = visit("/learn?lesson=guarantee&step=last", **PROJECTOR)
    expect(page.locator("tr.missed")).to_have_count(1)
    page.get_by_text("VerFair enforced").click()
    expect(page.locator("tr.met")).to_have_count(4, **SOON)
    driving.settle(page)
    page.reload()
    expect(page.get_by_role("switch")).to_be_checked(**SOON)
    page.get_by_text("Try it: VerFair enforced").click()
    expect(page.locator("tr.missed")).to_have_count(1, **SOON)


def test_a_bad_sandbox_cell_is_explained_and_edits_outlive_a_change_of_lesson(visit):
    page = visit("/learn?lesson=sandbox&step=last", **PROJECTOR)
    before = letters(page)
    type_in_first_cell(page, "<b>lots</b>")
    expect(page.get_by_test_id("stAlert")).to_contain_text("Consumer 1, item A holds “<b>lots</b>”", **SOON)
    type_in_first_cell(page, "0")
    expect(explanation(page)).to_be_visible(**SOON)
    edited = letters(page)
    assert before.startswith("A")
    assert "A" not in edited[:3]
    choose_lesson(page, "Glossary")
    choose_lesson(page, "Sandbox")
    assert letters(page) == letters(visit("/learn?" + page.url.partition("?")[2])) == edited
    press(page, "Discard edits")
    driving.settle(page)
    assert letters(page) == before


def test_the_sidebar_s_settings_survive_a_trip_to_learn(visit):
    page = visit("/exposure?alpha=0.35&k=7&data=insteval")
    driving.slider(page, "eta").press("ArrowRight")
    driving.settle(page)
    page.get_by_role("link", name="Learn").click()
    expect(page.get_by_text("Why not just show the best?")).to_be_visible(**SOON)
    choose_lesson(page, "Sandbox")
    page.get_by_role("link", name="Exposure").click()
    expect(page).to_have_url(re.compile("data=insteval"), **SOON)
    driving.settle(page)
    expect(driving.slider(page, "alpha")).to_have_value("0.35")
    expect(driving.slider(page, "eta")).to_have_value("1.05")
    page.locator(".st-key-lists_fold summary").click()
    expect(page.locator(".st-key-k input")).to_have_value("7")
    assert "lesson" not in page.url
