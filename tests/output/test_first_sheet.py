"""The report's first sheet, and the cost in money."""

import html
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.data.market import write_market
from tests.ui.harness import open_page, settle, uploaded, words
from verfair_app import load, rank
from verfair_app.analysis import providers
from verfair_app.analysis.settings import Settings
from verfair_app.analysis.view import View
from verfair_app.base.text import in_whole_words, signed
from verfair_app.command.main import main

SOURCE = ["scores.csv", "--items", "items.csv", "--level", "group", "-k", "5"]
SEGMENT = {"items": "items.csv", "only": "size=small"}


@pytest.fixture(autouse=True)
def pairs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scores, items = write_market(Path())
    items = items.assign(commission=(items.price * np.where(items["size"] == "small", 0.4, 0.05)).round(2))
    items.to_csv("items.csv", index=False)
    return scores.merge(items)


def report(*flags):
    """Give the first sheet's text as printed, the slider's alphas, and the whole page."""
    assert main(["report", *flags, "--out", "report.html"]) == 0
    page = Path("report.html").read_text(encoding="utf-8").split("<body>")[-1]
    first = re.sub(
        r'<div class="panel" hidden.*?(?=<div class="panel|<figure>)|<figure>.*?</figure>',
        "",
        page.split('<section class="appendix">')[0],
        flags=re.DOTALL,
    )
    alphas = [float(each) for each in re.findall(r'data-alpha="(.*?)"', page)]
    return " ".join(html.unescape(re.sub("<.*?>", " ", first)).split()), alphas, page


def by_seller(pairs, lists, column):
    slots = lists.merge(pairs, left_on=["consumer", "item"], right_on=["shopper", "product"])
    return (slots.click_probability * slots.get(column, 1) / np.log2(1 + slots["rank"])).groupby(slots.seller).sum()


def test_money_is_the_monthly_revenue_times_each_sellers_part_of_it(pairs):
    data = load("scores.csv", **SEGMENT, monthly_revenue=500_000)
    before, after = (rank(data, alpha=alpha, k=5, level="group") for alpha in (0, 0.3))
    revenue, margin, clicks = (
        by_seller(pairs, after.lists, column).sub(by_seller(pairs, before.lists, column), fill_value=0)
        for column in ("price", "commission", None)
    )
    scale, small = (
        500_000 / by_seller(pairs, before.lists, "price").sum(),
        pairs.seller[pairs["size"] == "small"].unique(),
    )
    money = {"revenue": revenue.sum(), "segment_revenue": revenue[small].sum(), "margin": margin.sum()}
    assert after.summary["money"] == pytest.approx({name: scale * amount for name, amount in money.items()})
    assert after.summary["cost"]["revenue"] < 0 < after.summary["cost"]["margin"]
    assert f"for small sellers by {signed(scale * money['segment_revenue'])}. Commission changes by +" in after.text

    view = View(data, Settings(alpha=0.3, k=5, level="group", policy=data.applied.policy))
    table = providers.owners_table(view, view.top_k()).set_index("name")
    assert table.clicks_change.to_dict() == pytest.approx(clicks.to_dict())
    assert table.monthly_revenue_change.to_dict() == pytest.approx((scale * revenue).to_dict())
    assert table["size"].to_dict() == pairs.groupby("seller")["size"].first().to_dict()
    assert "category" not in table


def test_money_includes_what_exclusions_and_limits_cost():
    result = rank(load("scores.csv", **SEGMENT, per_list=1, monthly_revenue=1e6), alpha=0.3, k=5, level="group")
    assert result.summary["total"]["revenue"] < 2 * result.summary["cost"]["revenue"]
    assert result.summary["money"]["revenue"] == pytest.approx(1e6 * result.summary["total"]["revenue"])


def test_without_predicted_revenue_there_is_no_money(capsys):
    assert main(["rank", *SOURCE, "--scale", "other", "--monthly-revenue", "9000", "--summary", "summary.json"]) == 0
    assert json.loads(Path("summary.json").read_text(encoding="utf-8"))["money"] is None
    assert "--monthly-revenue changes nothing" in capsys.readouterr().err


@pytest.mark.parametrize(("name", "factor"), [("margin_pct", 100), ("commission rate", 1), ("margin", 1)])
def test_a_margin_may_be_a_part_of_the_price(name, factor):
    amounts, items = load("scores.csv", **SEGMENT), pd.read_csv("items.csv")
    items.assign(**{name: factor * items.pop("commission") / items.price}).to_csv("rates.csv", index=False)
    rates = load("scores.csv", items="rates.csv", only="size=small")
    first, second = (rank(each, alpha=0.3).summary for each in (amounts, rates))
    assert first["cost"]["margin"] == pytest.approx(second["cost"]["margin"])
    assert any("of the price" in note["text"] for note in second["notes"])


def test_sales_stand_beside_a_chosen_margin():
    usual, chosen = (rank(load("scores.csv", **SEGMENT, worth_column=each), alpha=0.3) for each in (None, "commission"))
    assert chosen.summary["cost"]["sales"] == usual.summary["cost"]["revenue"]
    assert chosen.summary["cost"]["revenue"] == usual.summary["cost"]["margin"]


def test_the_field_turns_the_cost_into_money_and_goes_in_the_link():
    app = open_page("launch", state=uploaded(load("scores.csv", items="items.csv")), only="size=small", alpha=0.3)
    app.number_input("monthly_revenue").set_value(500_000.0)
    expected = rank(load("scores.csv", **SEGMENT, monthly_revenue=500_000), alpha=0.3).summary["money"]["revenue"]
    assert f"revenue changes by about {signed(expected)}" in words(settle(app).markdown)
    assert float(app.query_params["monthly_revenue"]) == 500_000


def test_a_large_change_from_next_to_nothing_is_not_given_in_per_cent():
    assert [providers.exposure_change(*each) for each in ((8.7, 1), (870, 100), (1.5, 1))] == [
        "from little",
        "+770%",
        "+50%",
    ]


def test_the_sheet_has_the_decision_in_the_users_words():
    sheet, alphas, page = report(
        *SOURCE, "--only", "size=small", "--max-revenue-loss", "0.03", "--monthly-revenue", "1e6"
    )
    assert re.match(r"Give small sellers [\d.]+% of exposure\? .* Proposed: yes\. It costs", sheet)
    assert "Their revenue +" in sheet
    assert not re.search("alpha|Top-k|NDCG", sheet, re.IGNORECASE)
    chosen = int(re.search(r"(\d+)% \(proposed\)", sheet)[1]) / 100
    assert {round(chosen + step, 2) for step in (-0.01, 0.01, 0.02)} <= set(alphas)
    assert "<td></td>" not in page


def test_rules_alone_are_not_called_alpha_0_and_a_floor_that_slips_is_a_risk():
    sheet, _, page = report(
        *SOURCE, "--alpha", "0", "--floor", "size=small:12%", "--cap", "seller=s00:25%", "--method", "boost"
    )
    assert sheet.startswith("Give small sellers 12")
    assert "No exposure is reserved" not in page
    assert re.search(r"Risks .*On new shoppers, “At (least|most) .*” slips", sheet)


def test_a_target_that_is_just_missed_says_by_how_much():
    assert main(["save", *SOURCE, "--only", "size=small", "--segment-share", "0.2", "--out", "shop.verfair"]) == 0
    share = rank(load("shop.verfair"), alpha=0.15).summary["segment_share"]
    assert (
        main(["save", *SOURCE, "--only", "size=small", "--segment-share", str(share + 0.0003), "--out", "near.verfair"])
        == 0
    )
    sheet = report("near.verfair", "--alpha", "0.15")[0]
    assert "Proposed: not as it stands" in sheet
    assert "by 0.03 points" in sheet


def test_the_command_prints_the_answer_first_and_routine_notes_in_one_line(capsys):
    assert main(["rank", *SOURCE, "--only", "size=small", "--out", "lists.csv"]) == 0
    lines = capsys.readouterr().err.splitlines()
    assert lines[0].startswith("Giving small sellers")
    (read,) = (line for line in lines if "Read consumers from" in line)
    assert read.startswith("scores.csv: 300 consumers")
    assert all(flag in read for flag in ("(--scale)", "(--unlisted)", "(--group-column)"))


def test_a_name_is_cut_between_words():
    assert in_whole_words("Alpha 0.15, per group, only seller_size=small", 40) == "Alpha 0.15, per group, only…"
    assert in_whole_words("x" * 50, 40) == "x" * 39 + "…"
