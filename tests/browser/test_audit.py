"""From an upload to a policy, through its SQL to simulated visits, and back as a log."""

import duckdb
import numpy as np
from playwright.sync_api import expect

from tests.browser.test_dashboard import go_to
from tests.browser.test_journey import download
from tests.data.market import write_market
from tests.support import driving
from verfair_app.command.main import main


def write_shop(folder):
    """Write a synthetic shop whose regulars lean towards large sellers, and give the items and the visits."""
    scores, items = write_market(folder, shoppers=2_000, products=600, sellers=100, listed=50)
    random, shoppers = np.random.default_rng(3), scores.shopper.unique()
    usual = dict(zip(shoppers, np.where(random.random(len(shoppers)) < 0.2, 12, 2), strict=True))
    scores["visits"] = scores.shopper.map(usual)
    is_small = scores["product"].map(items.set_index("product")["size"]) == "small"
    scores.loc[is_small & (scores.visits > 2), "click_probability"] *= 0.6
    scores.to_csv(folder / "scores.csv", index=False)
    return items, {shopper: random.poisson(mean) for shopper, mean in usual.items()}


def serve(page, folder, visits, name):
    """Find alpha for 25%, serve every visit with the table and the query on Launch, and write the log."""
    go_to(page, "Tradeoff")
    page.locator(".st-key-budget_segment input").fill("25")
    page.keyboard.press("Enter")
    driving.settle(page)
    page.get_by_role("button", name="Find alpha").click()
    expect(page.get_by_text("with at least 25% of exposure for the segment")).to_be_visible()
    go_to(page, "Launch")
    page.get_by_role("tab", name="Serve it live").click()
    driving.settle(page)
    (folder / "boosts.csv").write_bytes(download(page, "Boosts (CSV)"))
    query = page.get_by_test_id("stCode").filter(has_text="ROW_NUMBER").locator("code").text_content()
    with duckdb.connect() as database:
        for table in ("scores", "boosts"):
            database.read_csv(str(folder / f"{table}.csv")).create(table)
        lists = database.sql(query).df().drop(columns="relevance")
    log = lists.loc[lists.index.repeat(lists.consumer.map(visits))]
    log.assign(request=log.groupby(level=0).cumcount()).to_csv(folder / name, index=False)
    return log


def small_share(log, items):
    attention = 1 / np.log2(1 + log.place.to_numpy())
    return attention[log.item.map(items.set_index("product")["size"]) == "small"].sum() / attention.sum()


def test_the_promise_is_broken_without_visits_and_kept_with_them(visit, tmp_path, capsys):
    items, visits = write_shop(tmp_path)
    page = visit("/data?methods=none&level=group&method=boost")
    driving.upload(page, tmp_path / "scores.csv", tmp_path / "items.csv")
    page.goto(page.url + "&only=size%3Dsmall")
    driving.settle(page)
    answer = page.locator(".st-key-answer")

    log = serve(page, tmp_path, visits, "ignored.csv")
    (project := tmp_path / "shop.verfair").write_bytes(download(page, "Save as a project"))
    page.get_by_role("tab", name="Test it").click()
    page.get_by_role("link", name="Read the test on the Audit page").click()
    driving.file_input(page, "log").set_input_files(tmp_path / "ignored.csv")
    broken = (
        f"The promise was broken: small sellers got {small_share(log, items):.1%} of exposure, against at least 25%"
    )
    expect(answer).to_contain_text(broken)
    expect(page.get_by_text("The likely cause is unequal visits")).to_contain_text("with their visits counted")
    assert main(["audit", str(tmp_path / "ignored.csv"), "--policy", str(project)]) == 0
    printed = capsys.readouterr().out
    assert broken in printed and "with their visits counted (--visits COLUMN)" in printed

    go_to(page, "Exposure")
    page.go_back()
    expect(answer).to_contain_text(broken)
    page.reload()
    expect(answer).to_contain_text(broken)
    driving.settle(page)

    page.locator(".st-key-policy_fold summary").click()
    driving.choose(page, "pick_visits", "By “visits”")
    driving.settle(page)
    log = serve(page, tmp_path, visits, "counted.csv")
    go_to(page, "Audit")
    page.get_by_role("button", name="ignored.csv").click()
    driving.settle(page)
    driving.file_input(page, "log").set_input_files(tmp_path / "counted.csv")
    expect(answer).to_contain_text(f"The promise was kept: small sellers got {small_share(log, items):.1%} of exposure")
