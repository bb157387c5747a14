"""A product manager's six questions, asked of the synthetic marketplace with clicks alone."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

import verfair_core as vf
from tests.browser.test_dashboard import go_to, query
from tests.support import driving
from tests.support.gains import overlooked
from verfair_app.base.text import change
from verfair_app.loading import load

SAMPLE = "sample:synthetic-marketplace"


def pick(page, name, option):
    driving.settle(page)
    driving.choose(page, f"pick_{name}", option)


def report(alpha=0.7, **policy):
    problem = load(SAMPLE, **policy).problem
    return vf.evaluate(problem, vf.rank(problem, tradeoff=alpha, level="group"), alpha=alpha, level="group")


def test_the_six_questions(visit, tmp_path):
    page = visit("/?data=synthetic-marketplace&methods=none&axis=concentration")
    page.locator(".st-key-level_control").get_by_text("Seller").click()
    expect(page.get_by_text("Giving overlooked sellers").first).to_be_visible()

    # 1. Split the reserved exposure equally, or by our own numbers.
    page.get_by_role("button", name="Split them equally").click()
    expect(driving.gain(page)).to_have_text(overlooked(load(SAMPLE, share_by="equal").problem, level="group"))
    driving.settle(page)
    weights = pd.DataFrame({"seller": [f"Seller {n:03}" for n in range(1, 301)], "weight": 1 / np.arange(1, 301)})
    weights.assign(weight=-weights.weight).to_csv(tmp_path / "bad.csv", index=False)
    weights.to_csv(tmp_path / "ours.csv", index=False)
    page.get_by_role("button", name="Use your own numbers").click()
    for name in ("bad.csv", "ours.csv"):
        page.get_by_role("dialog").locator("input[type=file]").set_input_files(tmp_path / name)
        expect(page.get_by_role("dialog").get_by_text(name)).to_be_visible()
        driving.settle(page)
        page.get_by_role("button", name="Use these shares").click()
        if name == "bad.csv":
            expect(page.get_by_text("has a negative weight")).to_be_visible()
            assert query(page)["share_by"] == "equal"
    expect(driving.gain(page)).to_have_text(
        overlooked(load(SAMPLE, shares=tmp_path / "ours.csv").problem, level="group")
    )
    driving.settle(page)
    pick(page, "share_by", "By relevance")
    expect(page.get_by_role("button", name="Split them equally")).to_be_visible()

    # 2. Give small sellers 15% of exposure. What does it cost?
    pick(page, "only", "Those whose seller size is…")
    driving.settle(page)
    assert "only" not in query(page)
    pick(page, "only_values_seller_size", "small")
    page.keyboard.press("Escape")
    expect(page.get_by_text("Giving small sellers").first).to_be_visible()
    page.get_by_role("button", name="Find alpha").click()
    expect(page.get_by_text("is the most relevant setting")).to_be_visible()
    driving.settle(page)
    alpha = float(query(page)["alpha"])
    small = report(alpha, only="seller_size=small")
    assert report(alpha - 0.01, only="seller_size=small").segment_share < 0.15 <= small.segment_share
    expect(driving.figure(page, "Small sellers")).to_have_text(f"{small.segment_share:.1%}")
    expect(page.get_by_test_id("stAlertContentSuccess")).to_have_count(1)

    # 3. What about sellers with no scores yet?
    expect(page.get_by_text("40 sellers, have no score yet")).to_be_visible()
    page.get_by_role("button", name="Include them").click()
    expect(page.get_by_text("Relevance is assumed for 120 new products")).to_be_visible()

    # 4. How does it compare with what we show today?
    data = load(SAMPLE, only="seller_size=small", new_items="include")
    today = vf.rank(load(SAMPLE).problem, "fairrec", tradeoff=0.3)
    rows = {
        "shopper": data.consumers.repeat(10),
        "rank": np.tile(range(1, 11), len(today)),
        "product": data.items[today.ravel()],
    }
    pd.DataFrame(rows).to_csv(tmp_path / "today.csv", index=False)
    page.get_by_role("tab", name="Where the cost comes from").click()
    page.get_by_role("link", name="Add today's lists on the Data page").click()
    driving.file_input(page, "current").set_input_files(tmp_path / "today.csv")
    expect(page.get_by_text("20,000 of its 20,000 shoppers").first).to_be_visible()
    go_to(page, "Tradeoff")
    expect(page.get_by_text("re-sorting today's lists by the scores would change revenue by +")).to_be_visible()

    # 5. What happens to clicks and revenue?
    ours, price = vf.rank(data.problem, tradeoff=alpha, level="group"), data.item_table.numbers("price")
    top_k = vf.rank(data.problem, "top-k")
    clicks = [data.problem.relevance_of(lists) * vf.attention(10) for lists in (ours, top_k)]
    expect(page.get_by_text(f"clicks by {change(*(each.sum() for each in clicks))}")).to_be_visible()
    revenue = change((clicks[0] * price[ours]).sum(), (clicks[1] * price[top_k]).sum())
    expect(driving.figure(page, "Revenue")).to_have_text(revenue)

    # 6. What do I tell this seller? The answer outlasts a reload, today's lists included.
    go_to(page, "Exposure")
    page.get_by_role("tab", name="One seller").click()
    driving.settle(page)
    driving.choose(page, "pick_owner", "Seller 250", typed="Seller 250")
    shown = [(data.item_groups()[lists] == "Seller 250").sum() for lists in (ours, top_k)]
    expect(page.get_by_text(f"It is shown {shown[0]} times, against {shown[1]}.")).to_be_visible()
    driving.settle(page)
    page.reload()
    expect(page.get_by_text("Against today's lists, ranking by relevance alone")).to_be_visible()
    expect(page.get_by_text(f"It is shown {shown[0]} times, against {shown[1]}.")).to_be_visible()
