"""What was approved on the page is what its table and its query give on the uploaded file."""

import re

import duckdb
import numpy as np
from playwright.sync_api import expect

from tests.browser.test_dashboard import go_to
from tests.browser.test_journey import download
from tests.data.market import write_market
from tests.support import driving


def add_rule(page, kind, column, value, share=None):
    driving.choose(page, "rule_kind", kind)
    driving.settle(page)
    if share:
        page.locator(".st-key-rule_share input").fill(share)
        page.keyboard.press("Enter")
        driving.settle(page)
    driving.choose(page, "rule_column", column)
    driving.settle(page)
    driving.choose(page, f"rule_value_{column}", value)
    page.keyboard.press("Escape")
    driving.settle(page)
    page.get_by_role("button", name="Add rule").click()
    driving.settle(page)


def test_from_an_upload_to_a_rule_a_budget_and_the_served_lists(visit, tmp_path):
    _, items = write_market(tmp_path, shoppers=600, listed=40)
    page = visit("/data?methods=none&level=group")
    driving.upload(page, tmp_path / "scores.csv", tmp_path / "items.csv")
    page.get_by_role("link", name="See the tradeoff").click()
    driving.settle(page)
    page.locator(".st-key-rules_fold summary").click()
    add_rule(page, "At least", "size", "small", "15")
    driving.choose(page, "goal", "% of clicks")
    driving.settle(page)
    page.locator(".st-key-budget_clicks input").fill("0.8")
    page.keyboard.press("Enter")
    driving.settle(page)
    page.get_by_role("button", name="Find alpha").click()
    expect(page.get_by_text("is the fairest setting")).to_be_visible()

    go_to(page, "Launch")
    page.get_by_role("tab", name="Serve it live").click()
    expect(page.get_by_text("Set for a loss of at most 0.8% in clicks")).to_be_visible()
    assert page.get_by_role("button", name="Boosts (CSV)").count() == 0  # the decision is still about least cost
    page.get_by_role("button", name="Use Boosts").click()
    decision = page.locator(".st-key-decision")
    expect(decision).to_contain_text("The method is Boosts")
    expect(decision).to_contain_text("It meets the target of a loss of at most 0.8% in clicks")
    driving.settle(page)
    promised_share = re.search(r"they get ([\d.]+)%", decision.inner_text())[1]
    promised_cost, unit = re.search(r"costs ([\d.]+)% of (\w+)", page.locator(".st-key-answer").inner_text()).groups()
    (tmp_path / "boosts.csv").write_bytes(download(page, "Boosts (CSV)"))
    query = page.get_by_test_id("stCode").filter(has_text="ROW_NUMBER").locator("code").text_content()

    with duckdb.connect() as database:
        for name in ("scores", "boosts"):
            database.read_csv(str(tmp_path / f"{name}.csv")).create(name)
        served = database.sql(query).df()
        database.sql("UPDATE boosts SET boost = 0")
        top_k = database.sql(query).df()

    def share_and_totals(lists):
        rows = lists.merge(items, left_on="item", right_on="product")
        attention = 1 / np.log2(1 + rows.place)
        share = attention[rows["size"] == "small"].sum() / attention.sum()
        clicks = attention * rows.relevance
        return share, {"clicks": clicks.sum(), "revenue": (clicks * rows.price).sum()}

    (share, totals), (share_before, before) = map(share_and_totals, (served, top_k))
    assert share_before < 0.15 <= share
    assert f"{100 * share:.1f}" == promised_share
    assert f"{100 * (1 - totals[unit] / before[unit]):.1f}" == promised_cost
    assert 0.992 <= totals["clicks"] / before["clicks"] < 1

    project = tmp_path / "shop.verfair"
    project.write_bytes(download(page, "Save as a project"))
    colleague = visit("/data")
    driving.upload(colleague, project)
    go_to(colleague, "Launch")
    expect(colleague.locator(".st-key-decision")).to_contain_text("It meets the target of a loss of at most 0.8%")
