"""The lesson on what fairness costs, and the keys that turn Learn's pages."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support import driving
from verfair_app.learn import market

LESSON = "/learn?lesson=tradeoff"
PROJECTOR = {"width": 1280, "height": 720}
PHONE = {"width": 390, "height": 800}
CUT_OFF = """() => [...document.querySelectorAll('.market > div, .market .slot')]
    .filter(part => part.scrollWidth > part.clientWidth + 1 || part.scrollHeight > part.clientHeight + 1)
    .map(part => part.innerText)"""


def slider(page):
    return driving.slider(page, "learn_market_alpha")


def expect_alpha(page, alpha, points):
    now = market.outcome(alpha)
    expect(page.locator(".learn-caption")).to_have_text([f"At alpha {alpha:g}{market.conclusion(now)}"])
    expect(page.locator(".slot")).to_contain_text([market.DISHES[dish] for dish in now.lists.ravel()])
    expect(page.locator(".point")).to_have_count(points)
    expect(slider(page)).to_have_value(f"{alpha:g}")
    driving.settle(page)


def expect_title(page, words):
    expect(page.get_by_role("heading", level=1)).to_contain_text(words)
    driving.settle(page)


@pytest.mark.parametrize("size", [PROJECTOR, PHONE], ids=["projector", "phone"])
def test_a_clicker_draws_the_curve_and_nothing_jumps(visit, size):
    page = visit(LESSON, **size)
    parts = [page.locator(part) for part in (".lists", ".plot", ".learn-caption", ".st-key-learn_market_alpha")]
    places = [part.bounding_box() for part in parts]
    for points, alpha in enumerate([0, 0.2, 0.4, 0.6, 0.8, 1], 1):
        expect_alpha(page, alpha, points)
        assert [part.bounding_box() for part in parts] == places
        assert page.evaluate(CUT_OFF) == []
        expect(page.locator(".st-key-lesson_tradeoff" if size is PROJECTOR else ".lists")).to_be_in_viewport(ratio=1)
        page.keyboard.press("PageDown")
    expect_title(page, "How does VerFair fill")
    page.keyboard.press("PageUp")
    expect_alpha(page, 1, points=6)


def test_the_slider_and_the_buttons_move_one_alpha(visit):
    page = visit(f"{LESSON}&step=4", **PROJECTOR)
    expect_alpha(page, 0.4, points=2)
    for key, alpha, points in [("ArrowRight", 0.5, 3), ("PageUp", 0.4, 3), ("ArrowLeft", 0.3, 4), ("End", 1, 5)]:
        slider(page).press(key)
        expect_alpha(page, alpha, points)
    page.get_by_role("button", name="Reset").click()
    expect_alpha(page, 0, points=1)
    page.get_by_role("button", name="Play").click()
    expect_alpha(page, 1, points=11)


def test_page_keys_step_from_a_slider(visit):
    page = visit("/learn", **PROJECTOR)
    eta = driving.slider(page, "learn_eta")
    for key, value in [("ArrowRight", "0.25"), ("PageDown", "1"), ("PageDown", "2"), ("PageUp", "1")]:
        eta.press(key)
        expect(page.locator(".learn-caption b")).to_have_text(f"At eta {value}")
        expect(eta).to_have_value(value)
        driving.settle(page)


def test_arrows_turn_the_page_unless_a_row_of_options_has_them(visit):
    page = visit(LESSON, **PROJECTOR)
    page.keyboard.press("ArrowRight")
    expect_alpha(page, 0.2, points=2)
    options = page.locator(".st-key-learn_lesson button")
    options.nth(1).press("ArrowRight")
    expect(options.nth(2)).to_be_focused()
    page.get_by_role("button", name="Back").press("ArrowLeft")
    expect_alpha(page, 0, points=2)


def test_the_sandbox_opens_solved_and_a_field_reached_by_tab_keeps_its_arrows(visit):
    page = visit("/learn?lesson=sandbox", **PROJECTOR)
    heading = page.locator(".learn-caption b")
    expect(heading).to_have_text("Result")
    page.get_by_role("button", name="Reset").click()
    expect(page).to_have_url(re.compile("step=0"))
    driving.settle(page)
    page.keyboard.press("Tab")
    page.get_by_role("spinbutton").first.press("ArrowUp")
    expect(page.locator(".sheet tbody tr")).to_have_count(5)
    driving.settle(page)
    for step, role in enumerate(["combobox", "switch"], 1):  # only these two presses count
        page.get_by_role(role).first.press("PageDown")
        expect(page).to_have_url(re.compile(f"step={step}"))
        driving.settle(page)
    page.goto(page.url.replace("step=2", "step=0"))
    expect(heading).to_have_text("Before filling")


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_axe_finds_nothing(visit, scheme):
    page = visit(f"{LESSON}&step=last", scheme=scheme, **PROJECTOR)
    assert Axe().run(page).response["violations"] == []
