"""What a person waits for in real Chromium, against a bare Streamlit page."""

import statistics
import sys
import time
from collections.abc import Callable

from playwright.sync_api import Browser, Page

from . import driving
from .rows import Row

_MOVES = 15
_HEADLINES = "[data-testid=stMetricValue]"
_CHART_TITLES = ".gtitle"
_BOTH_CHARTS_DRAWN = """(titles => titles.length === 2 && titles[0].textContent === titles[1].textContent)(
    document.querySelectorAll('.gtitle'))"""
_TEXT = "selector => [...document.querySelectorAll(selector)].map(element => element.textContent).join()"
# Both charts hold six methods and the new setting's mark. The ceiling comes later and has its own target.
_CURVES_DRAWN = """document.querySelector('[data-testid=stApp]').dataset.testScriptState === 'notRunning'
    && (document.querySelector('[data-testid=stProgress]')?.textContent.includes('best possible') ?? true)
    && [...document.querySelectorAll('.js-plotly-plot')].filter(chart =>
        chart.querySelectorAll('.scatterlayer .trace').length >= 7
        && chart.data.at(-1).x[0].toFixed(3) === document.querySelector('[data-testid=stMetricValue]').textContent
    ).length === 2"""


def measure() -> list[Row]:
    bare_command = driving.streamlit_command(driving.ROOT / "benchmarks" / "bare_page.py")
    bare_command += ["--server.address=127.0.0.1", "--browser.gatherUsageStats=false"]
    with driving.chromium() as browser:
        with driving.server(bare_command, cwd=driving.ROOT / "benchmarks") as server:
            bare = _alpha_moves(_open(browser, server.url), _CHART_TITLES, _BOTH_CHARTS_DRAWN)
        with driving.server(
            [sys.executable, "-m", "verfair_app.command.main", "--port", "{port}", "--no-browser"]
        ) as server:
            page = browser.new_page()
            started = time.perf_counter()
            page.goto(server.url)
            page.locator(_HEADLINES).first.wait_for()
            page.locator(".js-plotly-plot .point").first.wait_for()
            first = time.perf_counter() - started
            page.close()
            default = _alpha_moves(_open(browser, server.url))
            curves = _eta_moves(_open(browser, server.url))
            large = _alpha_moves(_open(browser, f"{server.url}/?data=synthetic-large"))
            step = _lesson_steps(_open(browser, f"{server.url}/learn"))

    def against_bare(what: str, taken: float, most: int) -> Row:
        return Row(what, f"{taken / bare:.1f}x the bare page ({taken:.2f} s)", f"at most {most}x", taken <= most * bare)

    return [
        Row(
            "First visit to a new `verfair` server, until figures and chart show",
            f"{first:.1f} s",
            "at most 5 s",
            first <= 5,
        ),
        Row("Bare page, slider to both charts redrawn", f"{bare:.2f} s"),
        against_bare("Slider to new headline figures, default sample", default, 2),
        against_bare("The same at 15,400 x 1,000", large, 3),
        against_bare("New eta to all default curves, default sample", curves, 6),
        Row(
            "A step on the Learn page",
            f"{step / default:.1f}x a slider move ({step:.2f} s)",
            "at most 1x",
            step <= default,
        ),
    ]


def _open(browser: Browser, url: str) -> Page:
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.goto(url)
    driving.settle(page)
    return page


def _median_wait(page: Page, act: Callable[[], None], selector: str, repeats: int, until: str = "true") -> float:
    """From `act` until the selector's text changes and `until` holds. Closes the page."""
    times = []
    for _ in range(repeats):
        before = page.evaluate(_TEXT, selector)
        started = time.perf_counter()
        act()
        changed = f"([selector, before]) => ({_TEXT})(selector) !== before && ({until})"
        page.wait_for_function(changed, arg=[selector, before])
        times.append(time.perf_counter() - started)
        driving.settle(page)
    page.close()
    return statistics.median(times)


def _alpha_moves(page: Page, selector: str = _HEADLINES, until: str = "true") -> float:
    driving.slider(page, "alpha").focus()
    return _median_wait(page, lambda: page.keyboard.press("ArrowLeft"), selector, _MOVES, until)


def _eta_moves(page: Page) -> float:
    driving.slider(page, "eta").focus()
    return _median_wait(page, lambda: page.keyboard.press("ArrowRight"), _HEADLINES, 7, _CURVES_DRAWN)


def _lesson_steps(page: Page) -> float:
    button = page.get_by_role("button", name="Next step")
    return _median_wait(page, lambda: button.dispatch_event("click"), ".st-key-step_explanation", 5)
