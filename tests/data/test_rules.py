"""Rules and the choice of method, by the command, against counts made with pandas."""

import io
import json
import re
import shlex
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import verfair_core as vf
from tests.data.market import write_market
from verfair_app.analysis import scenarios
from verfair_app.analysis.settings import Settings
from verfair_app.analysis.summary import assess
from verfair_app.analysis.view import View
from verfair_app.command.main import main
from verfair_app.data.policy import Policy
from verfair_app.loading import load
from verfair_app.output import recipes

RULES = shlex.split(
    "--floor size=small:25% --floor category=c1:0.3 --cap seller=s00:10% --exclude category=c0 --per-list 2"
)


@pytest.fixture
def items(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_market(tmp_path, shoppers=150, products=60, sellers=10, listed=25)[1]


@pytest.fixture
def run(items, capsys):
    def run(command, *words, status=0):
        source = [] if str(words[0]).endswith(".verfair") else ["scores.csv", "--items", "items.csv", "-k", "5"]
        found = main([command, *source, *map(str, words)])
        out, said = capsys.readouterr()
        assert found == status, said
        return pd.read_csv(io.StringIO(out)) if out else None, said

    return run


def share(lists, chosen):
    attention = 1 / np.log2(1 + lists["rank"])
    return attention[chosen].sum() / attention.sum()


def summary():
    return json.loads(Path("summary.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("method", [[], ["--method", "boost"]])
def test_all_rules_hold_together_and_each_result_is_reported(run, items, method):
    lists, said = run("rank", *RULES, *method, "--level", "group", "--alpha", 0.3, "--summary", "summary.json")
    lists = lists.merge(items, left_on="item", right_on="product")
    shares = [
        share(lists, chosen) for chosen in (lists["size"] == "small", lists.category == "c1", lists.seller == "s00")
    ]
    assert (shares[0] >= 0.25, shares[1] >= 0.3, shares[2] <= 0.1) == (True, True, True)
    assert "c0" not in set(lists.category)
    assert lists.groupby(["consumer", "seller"]).size().max() == 2
    assert summary()["method"] == ("boost" if method else "least-cost")
    assert [each["share"] for each in summary()["rules"]] == pytest.approx([*shares, 0, None])
    assert f"At least 25% to sellers whose size is small: kept, they get {shares[0]:.1%}." in said


@pytest.mark.parametrize("method", ["verfair", "verfair-strict", "top-k", "fairco"])
def test_every_method_has_the_cuts_and_they_are_a_step_of_their_own(run, items, method):
    flags = ["--exclude", "category=C0", "--per-list", 1, "--share-by", "equal"]
    lists = run("rank", *flags, "--method", method, "--summary", "summary.json")[0].merge(
        items, left_on="item", right_on="product"
    )
    assert "c0" not in set(lists.category)
    assert lists.groupby(["consumer", "seller"]).size().max() == 1
    clicks = [
        (each.relevance / np.log2(1 + each["rank"])).sum()
        for each in (run("rank", "--alpha", 0)[0], run("rank", *flags, "--alpha", 0)[0], lists)
    ]
    steps = {name: step["clicks"] for name, step in summary()["steps"].items()}
    assert steps == pytest.approx({"cuts": clicks[1] / clicks[0] - 1, "fairness": clicks[2] / clicks[1] - 1})


def test_an_exclusion_finds_a_value_inside_a_list_and_in_any_spelling(items):
    items.assign(tags=np.where(items.index % 3, "plain", "sale|Adult"), stock=items.index % 2 * 1.0).to_csv(
        "items.csv", index=False
    )
    for rule, chosen in (("tags=adult", items.index % 3 == 0), ("stock=0", items.index % 2 == 0)):
        data = load("scores.csv", items="items.csv", exclude=rule)
        assert set(data.items[vf.rank(data.problem, k=3)].ravel()).isdisjoint(items["product"][chosen])


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--floor size=small:15% --method verfair", "VerFair cannot keep floors and caps"),
        ("--floor size=small:15", "write 15%"),
        ("--floor size=small", "COLUMN=VALUE:SHARE"),
        ("--cap tier=small:15%", "no column “tier”"),
        ("--exclude category=c11", "Choose from “c1”"),
        ("--floor size=small:60% --floor size=large:60%", "cannot be kept beside the other rules"),
        ("--floor size=small:30% --exclude size=small", "The most within reach is 0%"),
        ("--exclude size=small --exclude size=large", "would exclude every product"),
        ("--per-list 1 -k 15", "can hold only 10 products, not 15. Shorten the lists (--k 10), or allow 2"),
    ],
)
@pytest.mark.parametrize("command", ["rank", "save"])
def test_a_rule_that_cannot_be_had_is_refused_and_nothing_is_written(run, command, flags, words):
    assert words in run(command, *flags.split(), "--out", "out.csv", status=2)[1]
    assert not Path("out.csv").exists()


def test_the_nearest_share_that_is_named_can_be_had(run):
    said = run("rank", "--floor", "seller=s09:95%", "--alpha", 0, status=2)[1]
    nearest = said.split("within reach is ")[1].split(" ")[0]
    assert ": kept" in run("rank", "--floor", f"seller=s09:{nearest}", "--alpha", 0)[1]
    run("rank", "--floor", f"seller=s09:{float(nearest[:-1]) + 0.2}%", "--alpha", 0, status=2)


@pytest.mark.parametrize("method", ["least-cost", "boost"])
def test_a_target_is_solved_for_the_chosen_method(run, method):
    flags = ["--level", "group", "--share-by", "equal", "--method", method, "--summary", "summary.json"]
    run("rank", *flags, "--max-loss", 0.02)
    found = summary()
    run("rank", *flags, "--alpha", round(found["alpha"] + 0.01, 2))
    assert summary()["cost"]["relevance"] < -0.02 <= found["cost"]["relevance"] < 0


def test_a_table_of_boosts_meets_the_target_that_was_announced(run, items):
    table, _ = run("boosts", "--level", "group", "--only", "size=small", "--segment-share", 0.5)
    scores = pd.read_csv("scores.csv").merge(items).merge(table, left_on="seller", right_on="owner")
    chosen = (
        scores.assign(boosted=scores.click_probability + scores.boost).sort_values("boosted").groupby("shopper").tail(5)
    )
    chosen = chosen.assign(rank=chosen.groupby("shopper").click_probability.rank(ascending=False))
    assert 0.5 <= share(chosen, chosen["size"] == "small") < 0.52


def test_a_project_the_command_and_the_python_keep_rules_and_method(run):
    expected = run("rank", *RULES, "--alpha", 0.2)[0]
    run("save", *RULES, "--alpha", 0.2, "--out", "rules.verfair")
    assert json.loads(zipfile.ZipFile("rules.verfair").read("verfair-project.json"))["version"] == 2
    assert run("rank", "rules.verfair")[0].equals(expected)
    project, variables = load("rules.verfair"), {}
    view = View.of(load("scores.csv", items="items.csv"), Settings(alpha=0.2, k=5, policy=project.terms.policy))
    exec(recipes.python(view), variables)
    assert variables["item_ids"].ravel().tolist() == expected["item"].tolist()
    assert load("rules.verfair", floor="none", cap="none", exclude="none", per_list="none").terms.policy == Policy()


def test_owners_that_a_longer_export_would_reach_are_named(run, items):
    scores = pd.read_csv("scores.csv").merge(items[["product", "seller"]])
    scores[(scores.seller != "s09") | ~scores.duplicated("seller")].drop(columns="seller").to_csv(
        "scores.csv", index=False
    )
    assert "best shoppers would reach “s09”" in run("rank", "--level", "group", "--share-by", "equal")[1]


def test_our_own_model_reaches_rare_items_only_when_the_policy_needs_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("verfair_app.relevance.feedback.candidates_each", lambda shape: 8)
    used = np.random.default_rng(0).random((200, 80)) < 0.5 / np.arange(1, 81) ** 0.8
    used[np.arange(80), np.arange(80)] = True
    pd.DataFrame(np.argwhere(used), columns=["user", "item"]).to_csv("log.csv", index=False)
    plain, even = load("log.csv"), load("log.csv", share_by="equal")
    assert np.count_nonzero(plain.problem.mean_relevance) < 70 < np.count_nonzero(even.problem.mean_relevance) == 80
    assert not (even.problem.relevance * plain.rated.toarray()).any()
    assert np.array_equal(*(vf.rank(each.problem, "top-k", k=5) for each in (plain, even)))
    for flags, version, data in (([], 1, plain), (["--share-by", "equal"], 2, even)):
        assert main(["save", "log.csv", *flags, "--out", "log.verfair"]) == 0
        assert json.loads(zipfile.ZipFile("log.verfair").read("verfair-project.json"))["version"] == version
        assert np.array_equal(load("log.verfair").problem.relevance, data.problem.relevance)


def test_the_cost_is_split_by_a_column_of_the_consumers(run):
    ids = [f"u{number}" for number in range(140)]
    people = pd.DataFrame({"plan": ["free", "paid"] * 70, "id": ids, "age": range(20, 160)})
    people.to_csv("people.csv", index=False)
    flags = ["--consumers", "people.csv", "--worth-column", "none", "--share-by", "equal"]
    (ours, said), top_k = run("rank", *flags, "--summary", "summary.json"), run("rank", "--alpha", 0)[0]
    plan = ours.consumer.map(people.set_index("id").plan).fillna("Not known")
    new, old = ((each.relevance / np.log2(1 + each["rank"])).groupby(plan).sum() for each in (ours, top_k))
    found = summary()["who_pays"]
    assert {each["name"]: each["change"] for each in found["plan"]} == pytest.approx((new / old - 1).to_dict())
    assert [each["consumers"] for each in found["age"]] == [35, 35, 35, 35, 10]
    assert "Shoppers with age" in said
    run("save", *flags, "--out", "people.verfair")
    run("rank", "people.verfair", "--summary", "summary.json")
    assert summary()["who_pays"] == found
    for bad, words in (
        (people.assign(id="x"), "Write the ids the same way"),
        (people.assign(id="u1"), "different rows for “u1”"),
    ):
        bad.to_csv("people.csv", index=False)
        assert words in run("rank", *flags, status=2)[1]


def test_a_budget_does_not_buy_an_alpha_at_which_a_floor_crowds_the_quotas_out(run):
    flags, fairness = ["--level", "group", "--floor", "seller=s09:20%", "--summary", "summary.json"], {}
    for name, choice in {"highest": ["--alpha", 1], "budget": ["--max-loss", 0.5]}.items():
        said = run("rank", *flags, *choice)[1]
        fairness[name] = summary()["fairness"]
        assert name == "budget" or "Your floors and caps come before the quotas" in said
    assert summary()["alpha"] < 1
    assert fairness["budget"] > fairness["highest"]


def test_a_rule_that_replaces_a_projects_names_the_one_that_is_gone(run):
    run("save", "--exclude", "category=c0", "--out", "saved.verfair")
    assert "add --exclude category=c0" in run("rank", "saved.verfair", "--exclude", "category=c1")[1]
    assert "takes the place" not in run("rank", "saved.verfair", "--exclude", "none")[1]


def test_boosts_say_how_a_rule_fares_on_other_consumers_and_claim_no_quota_at_alpha_0(run):
    said = run("boosts", "--level", "group", "--alpha", 0, "--floor", "size=small:50%")[1]
    assert "Boosts deliver" not in said
    verdict, held = re.search(r"size is small” (holds|slips), at ([\d.]+)%", said).groups()
    assert float(held) == pytest.approx(50, abs=5)
    assert (verdict == "holds") == (float(held) >= 50)


def test_a_pin_shows_what_its_exclusions_cost(items):
    view = View.of(load("scores.csv", items="items.csv"), Settings(k=5))
    pin = scenarios.Scenario("cut", Settings(k=5, policy=Policy(exclude=("category=c0",))))
    table, alone = scenarios.differences(assess(view), [pin]), assess(pin.view_on_data_of(view))
    assert table["Revenue against Top-k"].tolist() == [assess(view).predicted.written, alone.total[alone.unit].written]
    assert table["Revenue, fairness alone"][1] == alone.predicted.written != table["Revenue against Top-k"][1]


def test_cuts_that_raise_revenue_still_say_what_they_lose(run, items):
    items.assign(price=np.where(items.category == "c0", 1, 100)).to_csv("items.csv", index=False)
    said = run("rank", "--exclude", "category=c0")[1]
    assert re.search(r"applying your exclusions costs [\d.]+% of clicks, though it adds [\d.]+% to revenue", said)


def test_a_segment_that_takes_in_every_group_is_no_target(run, items):
    items.assign(half=np.arange(len(items)) % 2, new=np.arange(len(items)) < 8).to_csv("items.csv", index=False)
    flags = ["--level", "group", "--group-column", "half", "--only", "new=True"]
    assert "its share of 100% says nothing" in run("rank", *flags)[1]
    assert "gets all exposure at any alpha" in run("rank", *flags, "--segment-share", 0.2, status=2)[1]
