"""The command's part of a launch: carrying over, a target that is kept, and the size of a test."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import verfair_core as vf
from tests.data.market import write_market
from verfair_app import rank
from verfair_app.command.main import main
from verfair_app.loading import load

SELLERS = ["scores.csv", "--items", "items.csv", "--level", "group", "-k", "5"]
SMALL = [*SELLERS, "--only", "size=small"]


@pytest.fixture(autouse=True)
def market(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_market(tmp_path)


def summary_of(*words):
    assert not main([*words, "--out", "out.csv", "--summary", "summary.json"])
    return json.loads(Path("summary.json").read_text())


def test_two_runs_carry_over_through_one_file_as_the_core_does(tmp_path):
    run = ["rank", *SELLERS, "--share-by", "equal", "--out", "lists.csv", "--owed-out", "owed.csv"]
    assert not main(run)
    with (tmp_path / "owed.csv").open("a") as file:
        file.write("gone,2.5\n")
    assert not main([*run, "--owed", "owed.csv"])

    data = load("scores.csv", items="items.csv", share_by="equal")
    problem = data.problem
    for _ in range(2):
        lists = vf.rank(problem, k=5, level="group")
        problem = problem.with_owed(vf.still_owed(problem, lists, level="group").round(6), "group")
    assert not np.array_equal(lists, vf.rank(data.problem, k=5, level="group"))
    assert pd.read_csv("lists.csv")["item"].tolist() == data.items[lists].ravel().tolist()
    expected = dict(zip(problem.group_labels, problem.owed["group"], strict=True)) | {"gone": 2.5}
    assert pd.read_csv("owed.csv").set_index("owner").owed.to_dict() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("written", "more", "message"),
    [
        ("owner,owed\n" + "".join(f"p{n},1\n" for n in range(120)), [], "are for each product, but quotas go to each"),
        ("owner,owed\ns00,1\ns01,lots\n", [], "Line 3 has “lots” in place of a number"),
        ("owner,owed\ns00,1\ns01,\n", [], "Line 3 has nothing in place of a number"),
        ("owner,boost\ns00,1\n", [], "It needs the columns owner and owed"),
        ("owner,owed\nx,1\ny,1\n", [], "most of them are not in this data"),
        ("owner,owed\ns00,1\ns00,2\n", [], "more than one row for “s00”"),
        ("owner,owed\ns00,1\n", ["--method", "fairco"], "FairCo has no quotas to carry over"),
        ("owner,owed\ns00,1\n", ["--out", "owed.csv"], "would overwrite owed.csv"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_and_kept(tmp_path, capsys, written, more, message):
    (tmp_path / "owed.csv").write_text(written)
    assert main(["rank", *SELLERS, "--owed", "owed.csv", "--owed-out", "owed.csv", *more]) == 2
    assert message in capsys.readouterr().err
    assert (tmp_path / "owed.csv").read_text() == written


def test_a_file_of_sellers_is_not_taken_for_items_with_the_same_numbers(tmp_path, capsys):
    for name in ("scores.csv", "items.csv"):
        (tmp_path / name).write_text(re.sub(r"\b(p|s0?)(?=\d)", "", (tmp_path / name).read_text()))
    assert not main(["rank", *SELLERS, "--out", "lists.csv", "--owed-out", "owed.csv"])
    assert main(["rank", *SELLERS, "--level", "item", "--owed", "owed.csv"]) == 2
    assert "are for each seller" in capsys.readouterr().err


@pytest.mark.slow
def test_a_budget_counts_what_is_owed_and_a_project_keeps_it(tmp_path):
    (tmp_path / "owed.csv").write_text("owner,owed\ns13,12\ns14,12\n")
    budget = [*SELLERS, "--share-by", "equal", "--max-loss", "0.02"]
    fresh, owing = summary_of("rank", *budget), summary_of("rank", *budget, "--owed", "owed.csv")
    assert owing["alpha"] < fresh["alpha"]
    assert owing["cost"]["relevance"] >= -0.02
    assert not main(["save", *budget, "--owed", "owed.csv", "--out", "shop.verfair"])
    assert summary_of("rank", "shop.verfair")["cost"] == owing["cost"]


@pytest.mark.slow
def test_a_project_keeps_its_target_and_boosts_are_solved_for_it_again(tmp_path, capsys):
    assert not main(["save", *SMALL, "--segment-share", "0.2", "--out", "shop.verfair"])
    assert not main(["report", "shop.verfair", "--traffic", "1000", "--out", "report.html"])
    report = (tmp_path / "report.html").read_text()
    recommendation = re.search(r'class="recommendation">(.*?)</p>', report)[1]
    assert "It meets the target of at least 20% of exposure" in recommendation
    assert re.search(r"It costs .*% of revenue", recommendation)
    assert "Proposed: yes" in recommendation
    assert "No budget was set" not in report
    assert "At 1,000 shoppers a day" in report

    live, direct = summary_of("boosts", "shop.verfair"), summary_of("boosts", *SMALL, "--segment-share", "0.2")
    assert live["alpha"] == direct["alpha"]
    assert 0.2 <= live["segment_share"] < 0.215
    summary_of("rank", "shop.verfair", "--alpha", "0")
    assert "It misses the target" in capsys.readouterr().err


def test_the_size_of_a_test_follows_its_definition(capsys):
    found = summary_of("rank", *SMALL, "--alpha", "0.3", "--traffic", "500")
    problem, attention = load("scores.csv", items="items.csv", only="size=small").problem, 1 / np.log2(np.arange(2, 7))
    means, variance = [], 0
    for alpha in (0, 0.3):
        chances = problem.relevance_of(vf.rank(problem, k=5, tradeoff=alpha, level="group")) * attention
        means.append(np.mean([sum(row) for row in chances]))
        variance += np.var([sum(row) for row in chances]) + np.mean([sum(q * (1 - q) for q in row) for row in chances])
    assert found["test_size"] == np.ceil(7.85 * variance / (means[1] - means[0]) ** 2)
    assert f"that takes {-(-2 * found['test_size'] // 500):,} days" in capsys.readouterr().err


def test_without_chances_or_outcomes_it_says_what_would_give_a_size(capsys):
    assert summary_of("rank", *SMALL, "--scale", "other", "--traffic", "500")["test_size"] is None
    assert re.search(r"cannot be sized yet.*--outcomes FILE", capsys.readouterr().err)


@pytest.mark.slow
@pytest.mark.parametrize("target", [[], ["--segment-share", "0.12"]])
def test_boosts_from_a_project_give_the_share_that_was_approved(target):
    assert not main(["save", *SMALL, *target, "--out", "first.verfair"])
    assert not main(["save", "first.verfair", "--alpha", "0.15", "--out", "shop.verfair"])
    approved, live = (summary_of(command, "shop.verfair") for command in ("rank", "boosts"))
    assert live["alpha"] != approved["alpha"] == 0.15
    assert -0.001 <= live["segment_share"] - approved["segment_share"] < 0.011


@pytest.mark.slow
def test_flags_that_change_a_projects_lists_find_its_alpha_again():
    assert not main(["save", *SMALL, "--segment-share", "0.2", "--out", "shop.verfair"])
    saved, changed = (
        summary_of("rank", "shop.verfair"),
        summary_of("rank", "shop.verfair", "--floor", "category=c1:30%"),
    )
    assert (saved["method"], changed["method"]) == ("verfair", "least-cost")
    assert changed["target"] == {"measure": "segment", "minimum": 0.2, "met": True}
    assert summary_of("rank", "shop.verfair", "--alpha", "0")["target"]["met"] is False
    assert rank(load("shop.verfair")).summary["cost"] == saved["cost"]


def test_a_limit_per_list_alone_is_tested_against_lists_without_it(capsys):
    assert summary_of("rank", *SELLERS, "--alpha", "0", "--per-list", "1", "--traffic", "500")["test_size"] > 100
    assert "one gets Top-k, and the other" in capsys.readouterr().err


def test_an_items_file_is_matched_by_its_ids_though_a_few_prices_look_like_those_of_the_scores(tmp_path):
    scores, items = (pd.read_csv(name) for name in ("scores.csv", "items.csv"))
    scores.assign(product=scores["product"].str[1:].astype(float)).to_csv("scores.csv", index=False)
    items.assign(product=items["product"].str[1:], price=items.price.round()).to_csv("items.csv", index=False)
    assert load("scores.csv", items="items.csv").item_groups().tolist() == items.seller[:120].tolist()
