"""Teaching with a clicker, and typing in the sandbox between its presses."""

import re
from itertools import cycle
from urllib.parse import parse_qsl, urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support import driving
from tests.support.slow_line import slow_line

PROJECTOR = {"width": 1280, "height": 720}
SANDBOX = "/learn?lesson=sandbox"
CLICKERS = [("PageDown", "PageUp"), ("ArrowRight", "ArrowLeft"), ("ArrowDown", "ArrowUp")]
TYPE_SIZE = "part => parseFloat(getComputedStyle(part).fontSize)"


def query(address):
    return dict(parse_qsl(urlsplit(address).query))


def place(address):
    return query(address)["lesson"], query(address).get("part")


def click(page, key):
    """Press a key that must lead to another step."""
    address = page.url
    page.keyboard.press(key)
    expect(page).not_to_have_url(address)
    driving.settle(page)


def headings(page):
    return page.locator(".learn-caption b").all_inner_texts()


def cell(page, consumer, item):
    return page.get_by_label(f"Consumer {consumer}, item {item}")


def type_in(page, field, typed):
    field.click()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type(typed)


def test_a_clicker_alone_teaches_the_plan(visit):
    forward, back = (cycle(keys) for keys in zip(*CLICKERS, strict=True))  # each kind of clicker in turn
    plan = (driving.ROOT / "docs/teaching.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| \d+ \| `(/learn\S+)`", plan, re.MULTILINE)
    page, seen, missed = visit("/learn", **PROJECTOR), {}, []
    while (now := place(page.url)) != ("glossary", None):
        seen.setdefault(now, []).append(headings(page)[0])
        if now[0] == "guarantee" and headings(page) == ["Result"]:
            missed.append((page.get_by_role("switch").is_checked(), page.locator("tr.missed").count()))
        expect(page.locator("[class*=st-key-lesson_]")).to_be_in_viewport(ratio=1)
        click(page, next(forward))

    assert list(seen) == [place(row) for row in rows]
    alphas = [f"At alpha {alpha:g}" for alpha in (0, 0.2, 0.4, 0.6, 0.8, 1)]
    assert seen["fairness", None] == [f"At eta {eta}" for eta in range(4)]
    assert seen["tradeoff", None] == seen["vertical", "sample"] == alphas
    for lesson in ("steps", "vertical", "anchor", "guarantee"):
        assert (seen[lesson, None][0], seen[lesson, None][-1]) == ("Before filling", "Result")
    assert missed == [(False, 1), (True, 0)]
    assert seen["sandbox", None] == ["Result"]

    while place(page.url)[0] != "guarantee":
        click(page, next(back))
    expect(page.locator("tr.met")).to_have_count(4)
    click(page, next(back))
    expect(page.get_by_role("switch")).not_to_be_checked()
    expect(page.locator("tr.missed")).to_have_count(1)


@pytest.mark.parametrize(("forward", "back"), CLICKERS)
def test_the_clicker_works_after_typing_in_the_sandbox(visit, forward, back):
    page = visit(SANDBOX, **PROJECTOR)
    first_slot = page.locator(".slot b").first
    type_in(page, cell(page, 1, "E"), "9")
    page.keyboard.press("Enter")
    expect(first_slot).to_have_text("E")
    expect(cell(page, 2, "E")).to_be_focused()
    driving.settle(page)
    click(page, back)
    assert headings(page)[0].startswith("Re-sort")
    click(page, forward)

    type_in(page, cell(page, 1, "C"), "20")  # and no Enter
    click(page, forward)
    assert place(page.url)[0] == "glossary"
    click(page, back)
    expect(cell(page, 1, "C")).to_have_value("20")
    expect(first_slot).to_have_text("C")

    type_in(page, page.get_by_role("spinbutton", name="Consumers"), "3")
    click(page, forward)
    assert place(page.url)[0] == "glossary"
    click(page, back)
    expect(page.locator(".lists tbody tr")).to_have_count(3)

    type_in(page, cell(page, 1, "A"), "lots")
    page.keyboard.press("Enter")
    expect(page.get_by_test_id("stAlert")).to_contain_text("holds “lots”")
    driving.settle(page)
    click(page, forward)
    assert place(page.url)[0] == "glossary"


def test_arrows_step_after_the_mouse_chose_a_lesson_and_move_a_caret_that_has_room(visit):
    page = visit("/learn", **PROJECTOR)
    page.locator(".st-key-learn_lesson").get_by_text("Sandbox").click()
    expect(cell(page, 1, "A")).to_be_visible()
    driving.settle(page)
    click(page, "ArrowLeft")
    step = query(page.url)["step"]
    type_in(page, cell(page, 1, "A"), "09")
    for key in ("ArrowLeft", ".", "Enter"):
        page.keyboard.press(key)
    expect(page).to_have_url(re.compile("edits"))
    assert (query(page.url)["edits"], query(page.url)["step"]) == ('{"1A":"0.9"}', step)


def test_quick_typing_and_a_press_on_a_slow_line_lose_nothing(visit, server):
    with slow_line(server, 0.2) as url:
        page = visit(SANDBOX, url=url, **PROJECTOR)
        cell(page, 1, "A").click()
        for key in ["1", "Tab", "2", "Tab", "3", "Tab", "4", "Tab", "5"]:
            page.keyboard.press(key, delay=100)
        click(page, "PageDown")
        expect(page).to_have_url(re.compile("glossary"))
        click(page, "PageUp")
        assert [cell(page, 1, item).input_value() for item in "ABCDE"] == list("12345")
        expect(page.locator(".slot b").first).to_have_text("E")


def test_a_second_press_on_a_slow_line_does_not_bring_the_last_lesson_back(visit, server):
    with slow_line(server, 0.5) as url:
        page = visit("/learn?lesson=fairness&step=last", url=url, **PROJECTOR)
        for _ in range(2):
            page.keyboard.press("PageDown", delay=350)
        expect(page.locator(".learn-caption b")).to_have_text("At alpha 0.2", timeout=15_000)


def test_a_block_from_a_spreadsheet_fills_the_cells_that_it_covers(visit):
    page = visit(SANDBOX, **PROJECTOR)
    page.context.grant_permissions(["clipboard-write"])
    page.evaluate("block => navigator.clipboard.writeText(block)", "1\t2\t3\r\n4\t5\t6\r\n")
    cell(page, 3, "D").click()
    page.keyboard.press("ControlOrMeta+v")
    expect(page).to_have_url(re.compile("edits"))
    assert query(page.url)["edits"] == '{"3D":"1","3E":"2","4D":"4","4E":"5"}'


def test_the_link_carries_the_edits_and_warns_that_it_is_local(visit, server):
    page = visit(SANDBOX, **PROJECTOR)
    typed = '"><b>&'
    page.get_by_text("Group quotas").click()
    type_in(page, page.get_by_label("Group of item A"), typed)
    page.keyboard.press("Enter")
    expect(page.locator(".bars")).to_contain_text(typed)
    driving.settle(page)
    page.get_by_role("button", name="Link").click()
    expect(page.get_by_text("It works only on this machine")).to_be_in_viewport(ratio=1)
    address = page.get_by_test_id("stCode").inner_text().strip()
    assert address.startswith(server.url + SANDBOX)
    expect(visit(address.removeprefix(server.url)).get_by_label("Group of item A")).to_have_value(typed)
    click(page, "PageDown")
    assert place(page.url)[0] == "glossary"


@pytest.mark.parametrize(("width", "height"), [(1280, 720), (1920, 1080), (390, 800)])
@pytest.mark.parametrize("preset", ["brands", "random"])
def test_the_table_is_as_large_as_the_captions_and_cuts_nothing_off(visit, preset, width, height):
    page = visit(f"{SANDBOX}&preset={preset}", width, height)
    assert cell(page, 1, "A").evaluate(TYPE_SIZE) >= page.locator(".learn-caption p").evaluate(TYPE_SIZE)
    cut_off = "parts => parts.filter(part => part.scrollWidth > part.clientWidth).map(part => part.outerHTML)"
    assert page.locator(".sheet, .sheet input").evaluate_all(cut_off) == []


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_axe_finds_nothing_in_the_table(visit, scheme):
    page = visit(f"{SANDBOX}&preset=brands", scheme=scheme, **PROJECTOR)
    assert Axe().run(page, context=".sheet").response["violations"] == []
