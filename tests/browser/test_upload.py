"""Uploading in a real browser."""

import re
import sys
import urllib.request

import pytest
from playwright.sync_api import expect

from tests.browser.test_dashboard import go_to
from tests.reading.files import CASES
from tests.support import driving

# The dashboard, in a process that records every temporary file it opens.
WATCHED = """
import sys, tempfile, pathlib
from streamlit.web import cli
log, roll_over = pathlib.Path(sys.argv.pop(1)), tempfile.SpooledTemporaryFile.rollover
tempfile.SpooledTemporaryFile.rollover = lambda file: (log.touch(), roll_over(file))
cli.main(prog_name="streamlit")
"""


def upload(page, file, slot=0):
    driving.file_input(page, ("main", "items")[slot]).set_input_files(file)


def use(page):
    page.get_by_role("button", name="Use this data").click()
    page.get_by_text("Every page now uses this data").wait_for()
    driving.settle(page)


def test_an_upload_survives_page_changes_and_is_the_visitors_alone(visit):
    page = visit("/data?k=2")
    upload(page, CASES / "special" / "word_in_rating.csv")
    page.get_by_role("button", name="Skip such rows").click()
    page.get_by_text("Skipped 1 row").wait_for()
    page.get_by_role("link", name="Exposure").click()
    page.get_by_role("heading", name="Does every film").wait_for()
    page.get_by_role("link", name="Data").click()
    use(page)
    page.get_by_role("link", name="Exposure").click()
    page.get_by_role("heading", name="Does every item").wait_for()
    driving.settle(page)

    other = visit("/data?" + page.url.partition("?")[2])
    expect(other.get_by_text("The file is needed")).to_be_visible()
    expect(other.get_by_text("What was understood", exact=True)).to_have_count(0)


def test_names_show_literally(visit):
    page = visit("/data")
    content = b"user,item,**Sale** $5 or $6 rating,<b>New</b>\nu,a,1,x\nu,b,2,y\nv,a,3,z\nv,b,5,x\n"
    upload(page, {"name": "[more](x).csv", "mimeType": "text/csv", "buffer": content})
    page.get_by_text("values from “**Sale** $5 or $6 rating”. Other columns: “<b>New</b>”.").wait_for()
    use(page)
    expect(page.get_by_text("[more](x).csv: 2 users")).to_be_visible()


def test_a_large_upload_touches_no_disk_and_is_held_once(visit, tmp_path):
    command = [
        sys.executable,
        "-c",
        WATCHED,
        str(tmp_path / "spooled"),
        *driving.streamlit_command(driving.ROOT / "app.py")[3:],
    ]
    content = "".join(f"user{row // 20},item{row % 20},{row % 7},{'x' * 200}\n" for row in range(10_000)).encode()
    assert len(content) > 2**21
    with driving.server(command) as server:
        page = visit("/data", url=server.url)
        upload(page, {"name": "large.csv", "mimeType": "text/csv", "buffer": content})
        use(page)
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
            f"{server.url}/_stcore/metrics"
        ) as reply:
            held = re.findall(r'cache_type="(\w+)".*\} (\d+)', reply.read().decode())
    assert not (tmp_path / "spooled").exists()
    assert held
    assert sum(int(size) for _, size in held) < len(content)


# The dashboard, in a process where every private name that it looks up is gone, or is no longer what it was.
WITHOUT_PRIVATE_NAMES = """
import pkgutil, runpy, sys
gone = sys.argv.pop(1) == "gone"
resolve = pkgutil.resolve_name
pkgutil.resolve_name = lambda name: resolve(name + "_gone") if gone else object()
runpy.run_module("streamlit", run_name="__main__")
"""


@pytest.mark.parametrize("fate", ["gone", "changed"])
def test_without_streamlits_private_names_only_niceties_are_lost(visit, fate):
    command = [
        sys.executable,
        "-c",
        WITHOUT_PRIVATE_NAMES,
        fate,
        *driving.streamlit_command(driving.ROOT / "app.py")[3:],
    ]
    with driving.server(command) as server:
        page = visit("/data?k=2", url=server.url)
        expect(page.get_by_text("Nothing is sent on.")).to_be_visible()
        upload(page, CASES / "clean.csv")
        use(page)
        page.get_by_role("link", name="See the tradeoff").click()
        go_to(page, "Launch")
        driving.settle(page)
        with page.expect_download() as started:
            page.get_by_role("button", name="Lists").click()
        assert len(started.value.path().read_bytes().splitlines()) == 1 + 6 * 2


def test_a_reload_keeps_every_upload_in_that_browser_only(visit):
    page = visit("/data?k=2&level=group")
    driving.upload(page, CASES / "special" / "top_n_scores.csv")
    driving.upload(page, CASES / "clean.csv", CASES / "items.csv")
    page.get_by_role("link", name="Exposure").click()
    expect(page.get_by_role("heading", name="Does every brand")).to_be_visible()
    driving.settle(page)
    address = page.url
    page.reload()
    expect(page.get_by_role("heading", name="Does every brand")).to_be_visible()
    driving.choose(page, "data", "top_n_scores.csv")
    expect(page.get_by_role("heading", name="Does every item")).to_be_visible()

    assert not [cookie for cookie in page.context.cookies() if cookie["value"] in address]
    stranger = visit("/exposure?" + address.partition("?")[2])
    expect(stranger.get_by_text("clean.csv with the items file items.csv")).to_be_visible()


def test_a_saved_project_reopens_with_its_settings(visit, tmp_path):
    page = visit("/data?k=2&alpha=0.25")
    driving.upload(page, CASES / "clean.csv", CASES / "items.csv")
    with page.expect_download() as started:
        page.get_by_role("button", name="Save as a project").click()
    started.value.save_as(project := tmp_path / started.value.suggested_filename)
    tomorrow = visit("/data")
    driving.upload(tomorrow, project)
    tomorrow.get_by_role("link", name="See the tradeoff").click()
    expect(driving.gain(tomorrow)).to_be_visible()
    expect(driving.slider(tomorrow, "alpha")).to_have_value("0.25")
    with driving.server(driving.verfair_command("open", str(project))) as server:
        opened = visit("/consumers", url=server.url)
        expect(opened.get_by_text("of the 2 items").or_(opened.get_by_text("gets the same list"))).to_be_visible()
        expect(driving.slider(opened, "alpha")).to_have_value("0.25")
