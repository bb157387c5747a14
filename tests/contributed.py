"""Checks of CONTRIBUTING.md's cut, method and unit together. They pass only in `test_contributing.py`'s copy."""

import html
import json
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pytest

from tests.data.market import write_market
from tests.ui.harness import figure, in_fold, open_page, settle, uploaded, words
from verfair_app.base.options import as_flags
from verfair_app.base.text import change
from verfair_app.command.main import main
from verfair_app.loading import load

POLICY = {"k": 3, "level": "group", "share_by": "equal", "min_price": 20}
SOURCE = ["scores.csv", "--items", "items.csv", *as_flags(POLICY)]
RULE = "Never show products that cost under 20"


@pytest.fixture(autouse=True)
def pairs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scores, items = write_market(Path(), shoppers=150, products=40, sellers=8, listed=25)
    items = items[:40].assign(royalty=np.random.default_rng(0).uniform(1, 2, 40).round(2))
    items.to_csv("items.csv", index=False)
    return scores.merge(items)


def royalty(lists):
    return (lists.click_probability * lists.royalty / np.log2(1 + lists["rank"])).sum()


def top_k(pairs):
    best = pairs.sort_values("click_probability", ascending=False, kind="stable").groupby("shopper").head(3)
    return best.assign(rank=best.groupby("shopper").cumcount() + 1)


def ranked(pairs, *flags):
    """Run `verfair rank`. Gives its summary and lists, and their cost and total in royalty as counted here."""
    assert main(["rank", *SOURCE, *flags, "--out", "lists.csv", "--summary", "summary.json"]) == 0
    lists = pd.read_csv("lists.csv").rename(columns={"consumer": "shopper", "item": "product"}).merge(pairs)
    cost, total = (royalty(lists) / royalty(top_k(each)) - 1 for each in (pairs[pairs.price >= 20], pairs))
    return json.loads(Path("summary.json").read_text(encoding="utf-8")), lists, cost, total


def test_the_command_and_the_report(pairs, capsys):
    summary, lists, cost, total = ranked(pairs, "--method", "greedy", "--max-royalty-loss", "0.05")
    assert (len(lists), summary["unit"], summary["rules"][0]["rule"]) == (450, "royalty", RULE)
    assert pairs.price.min() < 20 <= lists.price.min()
    assert (summary["cost"]["royalty"], summary["total"]["royalty"]) == pytest.approx((cost, total))
    assert total < -0.05 <= cost < 0
    assert f"costs {-cost:.1%} of royalty" in capsys.readouterr().err
    assert main(["report", *SOURCE, "--method", "greedy", "--max-royalty-loss", "0.05", "--out", "report.html"]) == 0
    report = html.unescape(Path("report.html").read_text(encoding="utf-8"))
    for said in (
        RULE,
        "The method is Greedy",
        f"In all it costs {change(1 + total, 1)[1:]} of royalty",
        "Change in royalty",
    ):
        assert said in report


def test_every_page(pairs):
    _, _, cost, total = ranked(pairs, "--method", "greedy", "--alpha", "0.4")
    link = {"state": uploaded(load("scores.csv", items="items.csv")), "method": "greedy", "alpha": 0.4, **POLICY}
    headline = (
        f"costs {change(1 + cost, 1)[1:]} of royalty. In all, the policy costs {change(1 + total, 1)[1:]} of royalty"
    )
    pages = {name: open_page(name, **link) for name in ("tradeoff", "exposure", "consumers", "compare", "launch")}
    for name in ("tradeoff", "launch"):
        assert headline in words(pages[name].markdown)
    assert "Royalty" in pages["compare"].table[0].value
    assert (figure(pages["tradeoff"], "Royalty"), pages["tradeoff"].selectbox("goal").value) == (
        change(1 + cost, 1),
        "royalty",
    )
    assert "in royalty" in words(pages["consumers"].markdown)
    cheap = pairs[pairs.price < 20].seller.iloc[0]
    assert f"Your rule “{RULE}” excludes" in words(open_page("exposure", tab="one", owner=cheap, **link).markdown)

    del link["min_price"]
    page = in_fold(open_page(**link))
    page.number_input("lowest_price").set_value(20)
    next(button for button in in_fold(page).button if button.label == "Leave out cheaper ones").click()
    assert headline in words(settle(in_fold(page)).markdown)


def test_the_sql(pairs):
    lists = ranked(pairs, "--method", "boost")[1]
    assert main(["boosts", *SOURCE, "--out", "boosts.csv", "--rule-out", "serve.sql"]) == 0
    with duckdb.connect() as engine:
        for table in ("scores", "boosts"):
            engine.register(table, pd.read_csv(f"{table}.csv"))
        served = engine.sql(Path("serve.sql").read_text(encoding="utf-8")).fetchall()
    assert {row[:3] for row in served} == set(zip(lists.shopper, lists["rank"], lists["product"], strict=True))
