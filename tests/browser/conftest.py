"""Real Chromium on a real server. A missing browser is a failure."""

import pytest
from playwright.sync_api import expect

from tests.support import driving

expect.set_options(timeout=60_000)


def pytest_itemcollected(item):
    """Mark every test in this folder."""
    item.add_marker("browser")


@pytest.fixture(scope="session")
def browser():
    with driving.chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def server():
    with driving.server() as server:
        yield server


@pytest.fixture
def visit(browser, server):
    """Opens an address as a new visitor, and returns the page once it has settled."""
    pages = []

    def visit(address="/", width=1440, height=900, url=None, scheme="light"):
        page = browser.new_page(viewport={"width": width, "height": height}, color_scheme=scheme)
        page.set_default_timeout(60_000)
        pages.append(page)
        page.goto((url or server.url) + address)
        driving.settle(page)
        return page

    yield visit
    errors = [error for page in pages for error in page.get_by_test_id("stException").all_inner_texts()]
    for page in pages:
        page.context.close()
    assert not errors
