"""Every page can be read by everyone, and used on a phone."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support import driving
from tests.support.gains import overlooked
from verfair_app.data.cache import sample

PAGES = [
    "/",
    "/exposure",
    "/consumers",
    "/compare?data=synthetic-marketplace&level=group",
    "/launch",
    "/launch?tab=boosts&method=boost&level=group",
    "/launch?tab=test",
    "/audit",
    "/audit?log=synthetic&data=synthetic-marketplace&level=group&only=seller_size%3Dsmall&alpha=0.15",
    "/data",
    "/learn",
    "/learn?lesson=anchor&step=last",
]
PHONE = {"width": 390, "height": 800}
CUT_OFF = """() => [...document.querySelectorAll('table')].filter(table => {
    const edge = Math.min(innerWidth, table.parentElement.getBoundingClientRect().right);
    return table.offsetParent && !table.closest('canvas') && table.getBoundingClientRect().right > edge + 1;
}).map(table => table.innerText.slice(0, 60))"""


@pytest.mark.parametrize("scheme", ["light", "dark"])
@pytest.mark.parametrize("address", PAGES)
def test_axe_finds_nothing_of_ours(visit, address, scheme):
    page = visit(address, scheme=scheme, height=1_600)
    found = Axe().run(page).response["violations"]
    faults = [(rule["id"], node["html"], node["failureSummary"]) for rule in found for node in rule["nodes"]]
    # Streamlit gives its drop zone a role that a focusable element may not have, and no style can change that.
    assert [
        fault
        for fault in faults
        if fault[0] != "presentation-role-conflict" or "stFileUploaderDropzone" not in fault[1]
    ] == []


@pytest.mark.parametrize(
    "address", [*PAGES[1:], "/learn?lesson=sandbox&preset=random&step=last", "/learn?lesson=glossary"]
)
def test_no_table_is_cut_off_on_a_phone(visit, address):
    assert visit(address, **PHONE).evaluate(CUT_OFF) == []


def test_alpha_the_pages_and_next_are_in_reach_on_a_phone(visit):
    page = visit("/?methods=none", **PHONE)
    expect(driving.gain(page)).to_be_in_viewport()
    expect(page.locator(".st-key-phone_alpha")).to_be_in_viewport()
    driving.slider(page, "phone_alpha").press("Home")
    expect(driving.gain(page)).to_have_text(overlooked(sample("movielens").problem, 0))
    page.locator(".st-key-phone_page").get_by_text("Learn").click()
    page.get_by_role("button", name="Result").click()
    page.get_by_role("button", name="Next lesson").click()
    for part in (
        page.get_by_role("button", name="Next step"),
        page.locator(".st-key-step_explanation"),
        page.locator(".lists"),
    ):
        expect(part).to_be_in_viewport(ratio=1)
