"""From an upload to a report, as a product manager would go."""

import io
import re

import numpy as np
import pandas as pd
from playwright.sync_api import expect

import verfair_core as vf
from tests.browser.test_dashboard import go_to
from tests.support import driving
from tests.support.gains import overlooked
from verfair_app.loading import load

NAMES = ["=1+1", "**Sale** $5 or $6", "<b>New</b>", "[more](x)", "@home", ":smile: -> www.shop.example", "a@b.example"]


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=label).click()
    return started.value.path().read_bytes()


def test_upload_target_apply_pin_compare_report(visit, browser, tmp_path):
    rng = np.random.default_rng(1)
    items = [*NAMES, *(f"product {number}" for number in range(23))]
    scores = pd.DataFrame(1 + rng.random((80, 30)) + 1.5 * rng.random(30), [f"c{n}" for n in range(80)], items)
    file = tmp_path / "export.csv"
    scores.stack().rename_axis(["customer", "product"]).rename("score").to_csv(file)
    dataset = load(file)
    alpha = vf.find_tradeoff(dataset.problem, min_ndcg=0.98)

    page = visit("/data")
    driving.upload(page, file)
    page.get_by_role("link", name="See the tradeoff").click()
    page.get_by_role("button", name="Find alpha").click()
    expect(page.get_by_text(f"Alpha {alpha:.2f} is the fairest")).to_be_visible()

    page.get_by_role("tab", name="Scenarios").click()
    page.get_by_role("textbox", name="Name for the current settings").fill("<b>2%</b> *budget*")
    page.get_by_role("button", name="Pin", exact=False).last.click()
    driving.settle(page)
    go_to(page, "Launch")
    lists = pd.read_csv(io.BytesIO(download(page, "Lists")), dtype=str)
    expected = dataset.items[vf.rank(dataset.problem, tradeoff=alpha)].ravel()
    assert [name.removeprefix("'") for name in lists["item"]] == expected.tolist()
    assert not lists["item"].str.startswith(("=", "@")).any()
    assert len(pd.read_csv(io.BytesIO(download(page, "Exposure table")))) == 30
    assert pd.read_csv(io.BytesIO(download(page, "Curves")))["method"].nunique() == 6
    report = tmp_path / "report.html"
    report.write_bytes(download(page, "Report (HTML)"))

    driving.slider(page, "alpha").press("End")
    driving.settle(page)
    go_to(page, "Compare")
    page.get_by_role("tab", name="Pinned scenarios").click()
    table = page.get_by_test_id("stTable").filter(has_text="<b>2%</b> *budget*")
    expect(table).to_contain_text(f"alpha {alpha:.2f}")
    driving.settle(page)
    expect(page.locator(".js-plotly-plot .annotation-text").first).to_have_text("<b>2%</b> *budget*")

    stranger = visit("/compare?" + page.url.partition("?")[2])
    expect(stranger.get_by_text("The file is needed")).to_be_visible()
    assert stranger.get_by_test_id("stTable").count() == 0

    page.locator(".st-key-lists_fold summary").click()
    page.get_by_role("spinbutton", name="List length").fill("30")
    page.keyboard.press("Enter")
    page.get_by_test_id("stTopNavLink").filter(has_text="Consumers").first.click()
    driving.settle(page)
    shown = page.get_by_test_id("stTable").last.inner_text().replace("\u2060", "")
    assert [name for name in NAMES if name not in shown] == []
    assert page.get_by_test_id("stTable").locator("a").count() == 0

    offline = browser.new_context(offline=True).new_page()
    requests = []
    offline.on("request", lambda request: requests.append(request.url))
    offline.goto(report.as_uri())
    expect(offline.locator(".js-plotly-plot .cartesianlayer")).to_have_count(7)
    expect(offline.locator(".recommendation").first).to_contain_text("It meets the target")
    chosen, fairest = (overlooked(dataset.problem, each) for each in (alpha, 1))
    expect(offline.locator(".panel:visible")).to_contain_text(chosen)
    offline.get_by_role("slider").press("End")
    expect(offline.locator(".panel:visible")).to_contain_text(
        re.compile(rf"{fairest}.*It misses the target", re.DOTALL)
    )
    assert f"{offline.evaluate('choice.data.at(-1).x[0]'):.1%}" == fairest
    offline.emulate_media(media="print")
    expect(offline.locator(".panel:visible")).to_contain_text(chosen)
    assert requests == [report.as_uri()]
    offline.context.close()


def test_a_link_brings_its_corrections_and_notices_other_data(visit, tmp_path):
    def write(folder, offset):
        rows = [f"u{u},i{i},{(u * i + offset) % 7 + 0.5}" for u in range(9) for i in range(12)]
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "export.csv").write_text("\n".join(["user,item,rating", *rows, "u1,i13,good", rows[0]]))
        return tmp_path / folder / "export.csv"

    same, other = write("same", 0), write("other", 3)
    sender = visit("/data?alpha=0.3")
    driving.file_input(sender).set_input_files(same)
    sender.get_by_role("button", name="Skip such rows").click()
    sender.get_by_role("button", name="Use this data").click()
    sender.get_by_text("Every page now uses this data").wait_for()
    driving.settle(sender)
    for file, warnings in ((same, 0), (other, 1)):
        colleague = visit("/data?" + sender.url.partition("?")[2])
        driving.upload(colleague, file)
        driving.settle(colleague)
        assert colleague.get_by_text("not the data that the link was made on").count() == warnings
