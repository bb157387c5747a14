"""What someone who runs the server for others relies on."""

import subprocess
import sys
from contextlib import suppress

import pytest
from playwright.sync_api import expect
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from tests.browser.test_dashboard import go_to
from tests.reading.files import CASES
from tests.support import driving
from tests.support.visitor import Visitor
from tests.support.waiting import comes_true

# The command, in a process whose sockets are stubbed: one aimed at anything but loopback is recorded, and never opened.
NO_WAY_OUT = """
import pathlib, sys
log = pathlib.Path(sys.argv.pop(1))
def refuse(event, details):
    address = details[0] if event == "socket.getaddrinfo" else None
    if event in ("socket.connect", "socket.sendto"):
        address = details[1][0]
    if address not in (None, "127.0.0.1", "0.0.0.0", "localhost", "::1"):
        log.write_text(str(address))
        raise OSError("refused by the test")
sys.addaudithook(refuse)
from verfair_app.command.main import main
main()
"""
# The dashboard, with every store's time cut to seconds. It writes down whether any of the upload is still in memory.
FORGETFUL = """
import gc, pathlib, runpy, sys, threading, time
from verfair_app.base import store
from verfair_app.data.dataset import Dataset
from verfair_app.data.preview import Preview
from verfair_app.reading.files.archives import File
log = pathlib.Path(sys.argv.pop(1))
def is_uploaded(each):
    return type(each) is Preview or type(each) in (Dataset, File) and each.name == "clean.csv"
def watch():
    while not log.with_name("left").exists():
        time.sleep(0.1)
    store.UPLOADS.seconds = store.PENDING.seconds = 1
    while store.UPLOADS._is_swept or store.PENDING._is_swept:  # a look at all objects would keep them from the sweep
        time.sleep(0.1)
    while any(map(is_uploaded, gc.get_objects())):
        time.sleep(0.5)
    log.touch()
store._SWEEP_SECONDS = 0.2
threading.Thread(target=watch, daemon=True).start()
runpy.run_module("streamlit", run_name="__main__")
"""


@pytest.mark.parametrize(
    "command",
    [driving.verfair_command(), [*driving.streamlit_command(driving.ROOT / "app.py")[:-1]]],
    ids=["verfair", "streamlit"],
)
def test_nothing_is_written_in_the_home_folder_and_no_pop_up_covers_the_page(visit, tmp_path, command):
    (tmp_path / ".cursor").mkdir()
    home = {"HOME": str(tmp_path), "USERPROFILE": str(tmp_path), "PATH": "", "BROWSER": ""}  # so no browser is opened
    with driving.server(command, env=home) as server:
        page = visit("/?methods=none&axis=coverage", url=server.url)
        expect(driving.figure(page, "Fairness")).to_have_text("0.885")
        assert page.get_by_text("skills").count() == 0
    assert [path.name for path in tmp_path.rglob("*")] == [".cursor"]


def test_the_command_needs_no_home_folder(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("HOME", str(tmp_path / "file" / "cannot be made"))
    monkeypatch.delenv("SURPRISE_DATA_FOLDER", raising=False)
    command = [sys.executable, "-m", "verfair_app.command.main", "rank", "sample:movielens"]
    assert subprocess.run(command, cwd=driving.ROOT, capture_output=True, check=True).stdout.count(b"\n") == 6_701


def test_a_server_for_the_network_contacts_nobody(visit, tmp_path):
    command = [
        sys.executable,
        "-c",
        NO_WAY_OUT,
        str(tmp_path / "contacted"),
        "--host",
        "0.0.0.0",
        "--port",
        "{port}",
        "--no-browser",
    ]
    with driving.server(command) as server:
        visit("/learn", url=server.url)
        # Another site's page in a visitor's browser, which is when Streamlit would look its own address up.
        with (
            suppress(InvalidStatus),
            connect(f"ws://127.0.0.1:{server.port}/_stcore/stream", origin="http://other.invalid", proxy=None),
        ):
            pytest.fail("Another site's page was let in.")
    assert not (tmp_path / "contacted").exists()


def test_the_address_is_printed():
    with driving.server(driving.verfair_command()) as taken:
        port = taken.port
    command = [part.replace("{port}", str(port)) for part in driving.verfair_command("--base-path", "/tools/fair")]
    with subprocess.Popen(command, cwd=driving.ROOT, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert f"http://127.0.0.1:{port}/tools/fair/ " in process.stdout.readline()
        finally:
            process.kill()


def test_share_links_work_under_a_base_path_that_ends_in_a_pages_name(visit):
    with driving.server(driving.verfair_command("--base-path", "/fair-exposure")) as server:
        page = visit("/fair-exposure/?alpha=0.4&tab=share&methods=none&axis=coverage", url=server.url)
        address = page.get_by_test_id("stCode").first.inner_text().strip()
        assert address.startswith(f"{server.url}/fair-exposure/?")
        expect(driving.slider(visit("", url=address), "alpha")).to_have_value("0.4")


def test_an_upload_and_its_preview_leave_a_quiet_servers_memory_on_time(visit, tmp_path):
    command = [
        sys.executable,
        "-c",
        FORGETFUL,
        str(tmp_path / "gone"),
        *driving.streamlit_command(driving.ROOT / "app.py")[3:],
    ]
    with driving.server(command) as server:
        page = visit("/data?k=2", url=server.url)
        driving.upload(page, CASES / "clean.csv")
        page.get_by_role("link", name="See the tradeoff").click()
        go_to(page, "Launch")
        driving.settle(page)
        page.goto("about:blank")
        (tmp_path / "left").touch()
        assert comes_true((tmp_path / "gone").exists, seconds=60)


def test_after_a_restart_downloads_work_and_a_lost_upload_is_asked_for(visit):
    with driving.server() as first:
        on_a_sample = visit("/?tab=share&methods=none&axis=coverage", url=first.url)
        on_an_upload = visit("/data?k=2", url=first.url)
        driving.upload(on_an_upload, CASES / "clean.csv", CASES / "items.csv")
        driving.settle(on_an_upload)
    with driving.server(port=first.port):
        expect(on_an_upload.get_by_text("clean.csv with the items file items.csv")).to_be_visible()
        expect(on_a_sample.get_by_role("button", name="Lists")).to_be_enabled()
        driving.settle(on_a_sample)
        with on_a_sample.expect_download() as started:
            on_a_sample.get_by_role("button", name="Lists").click()
        assert len(started.value.path().read_bytes().splitlines()) == 6_701


def test_a_timer_with_an_old_value_does_not_undo_a_change(server):
    with Visitor(server, "methods=ilp-pers,ilp-aver&seed=77") as visitor:
        visitor.move(alpha=0.0)
        visitor._values = dict.fromkeys(visitor._values, 1.0)  # as from a browser that has not caught up
        visitor.watch(60, until_done=True)
    assert visitor.headlines["Fairness"] == "0.335"
