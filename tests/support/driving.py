"""A real server on loopback and real Chromium, for the benchmarks, the browser tests and the screenshots."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Browser, Locator, Page, sync_playwright
from playwright.sync_api import TimeoutError as BrowserTimeoutError

ROOT = Path(__file__).resolve().parents[2]
_IDLE = """() => document.querySelector('[data-testid=stApp]')?.dataset.testScriptState === 'notRunning'
    && document.querySelector('h1, [data-testid=stAlert]')
    && !document.querySelector('[data-testid=stProgress], [data-testid=stSkeleton], [data-stale=true]')"""


@dataclass(frozen=True)
class Server:
    port: int
    pid: int

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"


@contextmanager
def server(
    command: Sequence[str] = (), cwd: Path = ROOT, port: int = 0, env: Mapping[str, str] | None = None
) -> Iterator[Server]:
    """Start `command`, by default the dashboard, with `{port}` in it replaced by `port` or a free one."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = port or probe.getsockname()[1]
    arguments = [part.replace("{port}", str(port)) for part in command or streamlit_command(ROOT / "app.py")]
    process = subprocess.Popen(
        arguments, cwd=cwd, env={**os.environ, **(env or {})}, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL
    )
    try:
        deadline = time.monotonic() + 90
        while not _is_listening(port):
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"The server did not start: {arguments}")
            time.sleep(0.05)
        yield Server(port, process.pid)
    finally:
        process.kill()
        process.wait()


def streamlit_command(script: Path) -> list[str]:
    return [sys.executable, "-m", "streamlit", "run", str(script), "--server.port={port}", "--server.headless=true"]


def verfair_command(*arguments: str) -> list[str]:
    return [sys.executable, "-m", "verfair_app.command.main", *arguments, "--port", "{port}", "--no-browser"]


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def chromium() -> Iterator[Browser]:
    """The browser in VERFAIR_BROWSER, or one on PATH, or Playwright's own."""
    names = [os.environ.get("VERFAIR_BROWSER", ""), "chromium", "chromium-browser", "google-chrome"]
    found = next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=found, args=["--disable-quic"])
        try:
            yield browser
        finally:
            browser.close()


def settle(page: Page, seconds: float = 120) -> None:
    """Wait until the page is drawn, with no work pending, and has stayed so for a moment."""
    deadline, quiet = time.monotonic() + seconds, 0
    while quiet < 5:
        if time.monotonic() > deadline:
            raise TimeoutError(f"{page.url} was still busy after {seconds} s")
        quiet = quiet + 1 if page.evaluate(f"() => Boolean(({_IDLE})())") else 0
        page.wait_for_timeout(100)


def slider(page: Page, key: str) -> Locator:
    return page.locator(f".st-key-{key}").get_by_role("slider")


def choose(page: Page, key: str, option: str, typed: str = "") -> None:
    """Pick from a drop-down list. It shuts when the page scrolls or shifts, so it is opened again as a person would."""
    box, wanted = page.locator(f".st-key-{key}").get_by_role("combobox"), page.get_by_role("option", name=option)
    for tries_left in reversed(range(6)):
        box.scroll_into_view_if_needed()
        page.wait_for_timeout(100)
        box.click()
        if typed:
            box.fill(typed)
        try:
            wanted.first.click(timeout=5_000)
            return
        except BrowserTimeoutError:
            if not tries_left:
                raise
            page.keyboard.press("Escape")


def gain(page: Page) -> Locator:
    """The value of the first card, which says what is gained."""
    return page.get_by_test_id("stMetricValue").first


def figure(page: Page, label: str) -> Locator:
    """The value of the headline figure with this label."""
    return (
        page.get_by_test_id("stMetric")
        .filter(has=page.get_by_text(label, exact=True))
        .first.get_by_test_id("stMetricValue")
    )


def file_input(page: Page, slot: str = "main") -> Locator:
    """By key and not by position, since the items file's input is sometimes drawn first."""
    return page.locator(f"[class*=st-key-uploader_{slot}] input[type=file]")


def upload(page: Page, file: Path, items: Path | None = None) -> None:
    """On the Data page, make the file the visitor's data set."""
    if items:
        file_input(page, "items").set_input_files(items, timeout=120_000)
        page.locator(".st-key-remove_items").wait_for()
    file_input(page).set_input_files(file, timeout=120_000)
    settle(page)
    page.get_by_role("button", name="Use this data").click(timeout=120_000)
    page.get_by_text("Every page now uses this data").wait_for(timeout=300_000)
