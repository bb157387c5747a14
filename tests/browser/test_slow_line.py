"""With 150 ms of delay each way, the last move wins. The pauses wait for nothing: they set the visitor's pace."""

import pytest
from playwright.sync_api import expect

from tests.browser.test_dashboard import expected_gain, go_to, headline, query
from tests.support import driving
from tests.support.slow_line import slow_line

QUICK = "?data=synthetic-groups&methods=none&axis=coverage"


@pytest.fixture(scope="module")
def far(server):
    with slow_line(server, 0.15) as address:
        yield address


def come_to_rest(page):
    for _ in range(2):
        page.wait_for_timeout(700)
        driving.settle(page)


@pytest.mark.parametrize("pause", [20, 260])
@pytest.mark.parametrize(
    ("key", "width", "presses", "expected"),
    [("alpha", 1280, 30, {"alpha": 0.4}), ("phone_alpha", 390, 30, {"alpha": 0.4}), ("eta", 1280, 10, {"eta": 0.5})],
)
def test_every_press_of_an_arrow_counts(visit, far, key, width, presses, expected, pause):
    page = visit(f"/{QUICK}", width=width, url=far)
    driving.slider(page, key).focus()
    for _ in range(presses):
        page.keyboard.press("ArrowLeft")
        page.wait_for_timeout(pause)
    come_to_rest(page)
    assert {name: float(query(page)[name]) for name in expected} == expected
    expect(headline(page)).to_have_text(expected_gain("synthetic-groups", **expected))


@pytest.mark.parametrize("pause", [200, 400])
@pytest.mark.parametrize(("key", "width"), [("alpha", 1280), ("phone_alpha", 390)])
def test_the_last_click_wins_and_holds_on_another_page(visit, far, key, width, pause):
    page = visit(f"/{QUICK}", width=width, url=far)
    box = page.locator(f".st-key-{key}").bounding_box()
    thumb = driving.slider(page, key).bounding_box()
    for place in (0.1, 0.4, 0.85):
        page.mouse.click(box["x"] + place * box["width"], thumb["y"] + thumb["height"] / 2)
        page.wait_for_timeout(pause)
    links = page.locator(".st-key-phone_page") if width < 768 else page.get_by_test_id("stTopNavLink")
    links.get_by_text("Exposure").first.click()
    expect(page).to_have_title("Exposure · VerFair")
    come_to_rest(page)
    assert float(query(page)["alpha"]) == pytest.approx(0.85, abs=0.04)


def test_two_quick_undos_go_back_two_steps(visit, far):
    page = visit(f"/{QUICK}", url=far)
    for key in ("Home", "End"):
        driving.slider(page, "alpha").press(key)
        come_to_rest(page)
    for _ in range(2):
        page.get_by_role("button", name="Undo").click()
        page.wait_for_timeout(200)
    come_to_rest(page)
    expect(driving.slider(page, "alpha")).to_have_value("0.7")


def test_a_number_typed_just_before_a_download_is_in_it(visit, far):
    page = visit("/launch?data=insteval&methods=none&k=3&tab=test&traffic=1000", url=far)
    page.get_by_role("spinbutton", name="Your traffic").fill("4321")
    with page.expect_download(timeout=120_000) as started:
        page.get_by_role("button", name="Report (HTML)").click()
    assert "At 4,321 students a day" in started.value.path().read_text(encoding="utf-8")


def test_back_keeps_the_present_settings(visit, far):
    page = visit(f"/{QUICK}&alpha=0.3", url=far)
    go_to(page, "Exposure")
    driving.slider(page, "alpha").press("End")
    come_to_rest(page)
    page.go_back()
    expect(headline(page)).to_have_text(expected_gain("synthetic-groups", 1.0))
    come_to_rest(page)
    assert (query(page)["alpha"], driving.slider(page, "alpha").input_value()) == ("1.0", "1")
