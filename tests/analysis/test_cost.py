"""Cases in which right arithmetic once led to a wrong decision."""

import json
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

import verfair_core as vf
from verfair_app.analysis import owner, quotas
from verfair_app.analysis.settings import Settings
from verfair_app.analysis.summary import assess
from verfair_app.analysis.view import View
from verfair_app.analysis.wording import sentences
from verfair_app.base.text import percent
from verfair_app.command.main import main
from verfair_app.data.policy import Policy
from verfair_app.loading import InputError, load

USERS, ITEMS = 80, 30


@pytest.fixture(autouse=True)
def chances(tmp_path, monkeypatch):
    """Writes true click chances as all.csv, their logits, and the items with their sellers and prices."""
    monkeypatch.chdir(tmp_path)
    random = np.random.default_rng(3)
    logits = random.normal(-2.5, 0.9, ITEMS) + random.normal(0, 0.5, (USERS, ITEMS))
    table = pd.DataFrame(
        [(f"u{user}", f"p{item}", logit) for (user, item), logit in np.ndenumerate(logits)],
        columns=["user", "item", "score"],
    )
    table.to_csv("logits.csv", index=False)
    table["score"] = 1 / (1 + np.exp(-table.score))
    table.to_csv("all.csv", index=False)
    items = pd.DataFrame({"item": [f"p{item}" for item in range(ITEMS)], "seller": [f"s{n % 6}" for n in range(ITEMS)]})
    items["size"] = np.where(items.seller < "s3", "small", "large")
    items["price"] = random.integers(5, 40, ITEMS)
    items["stock"] = np.where(items.seller == "s0", 0, 5)
    items.to_csv("items.csv", index=False)
    return table


@pytest.fixture
def rank(capsys):
    def rank(*words, command="rank"):
        extra = ["--summary", "summary.json"] if command != "sweep" else []
        status = main([command, *map(str, words), "-k", "3", "--out", "out.csv", *extra])
        said = capsys.readouterr().err
        assert status == 0, said
        if command == "sweep":
            return {"said": said}
        with open("summary.json", encoding="utf-8") as file:  # noqa: PTH123
            summary = json.load(file)
        return summary | {"said": said, "codes": [each["code"] for each in summary["cautions"]]}

    return rank


def best(table, count):
    top = table.sort_values("score", ascending=False).groupby("user").head(count)
    return top.assign(rank=top.groupby("user").cumcount() + 1)


def test_poor_lists_today_change_neither_the_cost_nor_the_alpha(rank, chances):
    best(chances.assign(score=-chances.score), 3)[["user", "item", "rank"]].to_csv("today.csv", index=False)
    for budget in ("--max-loss", "--max-revenue-loss"):
        alone, beside = (
            rank("all.csv", "--items", "items.csv", budget, 0.02, *more) for more in ([], ["--current", "today.csv"])
        )
        assert (beside["alpha"], beside["cost"]) == (alone["alpha"], alone["cost"])
        assert beside["cost"]["clicks"] < 0 < beside["steps"]["re-sorting"]["clicks"]
        assert alone["against_today"] is None
        assert "proves nothing" in beside["said"]


def test_no_gain_is_claimed_from_slots_that_the_model_cannot_score(rank, chances):
    bought = best(chances, 6)
    bought[["user", "item"]].to_csv("log.csv", index=False)
    best(chances, 3)[["user", "item", "rank"]].to_csv("today.csv", index=False)
    alone, beside = (rank("log.csv", "--max-loss", 0.02, *more) for more in ([], ["--current", "today.csv"]))
    assert beside["alpha"] == alone["alpha"] < 1
    assert beside["against_today"]["relevance"] is None
    assert f"no score for {3 * USERS} slots" in beside["said"]
    assert "(--seen keep)" in next(line for line in beside["said"].splitlines() if "no score for" in line)


def test_re_sorting_is_counted_on_the_scored_slots_alone(rank, chances):
    top = best(chances, 6)
    top[["user", "item", "score"]].to_csv("top6.csv", index=False)
    unscored = best(chances[chances["item"].isin(top["item"])].drop(top.index), 1).assign(rank=1)
    today = pd.concat([unscored, top[top["rank"].isin([4, 5])].assign(rank=top["rank"] - 2)])
    today[["user", "item", "rank"]].to_csv("today.csv", index=False)
    clicks = [(rows.score / np.log2(1 + rows["rank"]))[rows["rank"].isin([2, 3])].sum() for rows in (top, today)]
    assert rank("top6.csv", "--current", "today.csv")["steps"]["re-sorting"]["clicks"] == pytest.approx(
        clicks[0] / clicks[1] - 1
    )


def test_logits_give_no_clicks_until_they_are_named(rank):
    pd.read_csv("logits.csv").assign(score=lambda rows: rows.score.mask(rows.index == 5, -60)).to_csv(
        "low.csv", index=False
    )
    flags = ["--items", "items.csv", "--worth-column", "price", "--max-loss", 0.02]
    shifted = rank("low.csv", *flags)
    assert (shifted["cost"]["clicks"], shifted["cost"]["revenue"], shifted["unit"]) == (None, None, "relevance")
    assert shifted["codes"][0] == "scale-start"
    assert "--scale logit" in shifted["cautions"][0]["text"]
    named, true = rank("logits.csv", *flags, "--scale", "logit"), rank("all.csv", *flags)
    assert (named["alpha"], named["codes"], named["unit"]) == (true["alpha"], true["codes"], "revenue")
    assert named["cost"] == pytest.approx(true["cost"])
    assert "doubtful-logits" in rank("all.csv", "--scale", "logit")["codes"]


def test_only_scores_that_can_be_chances_are(rank, chances):
    chances.rename(columns={"score": "cosine_similarity"}).to_csv("similar.csv", index=False)
    assert [
        load(*file, **more).scale
        for *file, more in [("all.csv", {}), ("similar.csv", {}), ("all.csv", {"best": "lowest"})]
    ] == ["chance", "other", "other"]
    for file, more in (("logits.csv", {}), ("all.csv", {"best": "lowest"})):
        with pytest.raises(InputError, match="--scale"):
            load(file, scale="chance", **more)
    chances.assign(score=chances.score + 10).to_csv("far.csv", index=False)
    assert ["scale-start" in rank("far.csv", *more)["codes"] for more in ([], ["--max-loss", 0.02])] == [False, True]


@pytest.mark.parametrize(
    ("file", "flags", "version", "scale"),
    [("similar.csv", [], 1, "other"), ("logits.csv", ["--scale", "logit"], 2, "logit")],
)
def test_a_project_keeps_the_scale_and_is_format_2_only_if_that_was_named(chances, file, flags, version, scale):
    chances.rename(columns={"score": "similarity"}).to_csv("similar.csv", index=False)
    assert main(["save", file, *flags, "--out", "x.verfair"]) == 0
    assert json.loads(zipfile.ZipFile("x.verfair").read("verfair-project.json"))["version"] == version
    again = load("x.verfair")
    assert again.scale == scale
    assert np.allclose(again.problem.relevance, load("all.csv").problem.relevance)


def test_a_loss_of_margin_is_no_gain_when_the_total_is_negative(rank, capsys):
    pd.read_csv("items.csv").assign(margin=lambda rows: -rows.price).to_csv("items.csv", index=False)
    assert rank("all.csv", "--items", "items.csv", "--worth-column", "margin")["cost"]["revenue"] is None
    assert (
        main(["rank", "all.csv", "--items", "items.csv", "--worth-column", "margin", "--max-revenue-loss", "0.1"]) == 2
    )
    assert "total margin is not above 0" in capsys.readouterr().err


def test_revenue_that_rises_while_clicks_fall_says_both(rank, chances):
    dearer = 1 / chances.groupby("item").score.mean() ** 2
    dearer.rename("price").to_csv("items.csv")
    summary = rank("all.csv", "--items", "items.csv")
    assert summary["cost"]["clicks"] < 0 < summary["cost"]["revenue"]
    assert "revenue-from-prices" in summary["codes"]
    assert "of clicks, though it adds" in summary["said"]


@pytest.mark.parametrize("flags", [[], ["--unlisted", "zero"]])
def test_short_candidate_lists_are_said_to_flatter_fairness(rank, chances, flags):
    best(chances, 6)[["user", "item", "score"]].to_csv("top6.csv", index=False)
    short, whole = rank("top6.csv", "--alpha", 0, *flags), rank("all.csv", "--alpha", 0)
    assert short["fairness"] > whole["fairness"] + 0.1
    assert (short["codes"], whole["codes"]) == (["short-candidate-lists"], [])
    assert rank("top6.csv", "--alpha", 0, "--share-by", "equal", *flags)["codes"] == []
    assert "already nearly fair" not in sentences.nearly_fair(View(load("top6.csv"), Settings(k=5)))


def test_a_member_of_the_segment_with_no_weight_still_counts(rank):
    flags = ["all.csv", "--items", "items.csv", "--level", "group", "--only", "size=small", "--alpha", 0]
    share = rank(*flags, "--share-by", "stock")["segment_share"]
    lists = pd.read_csv("out.csv").merge(pd.read_csv("items.csv"))
    attention = 1 / np.log2(1 + lists["rank"])
    assert attention[lists.seller == "s0"].sum() > 0
    assert share == pytest.approx(attention[lists["size"] == "small"].sum() / attention.sum())


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("rank", "x.verfair --model popularity"),
        ("rank", "x.verfair --seen drop"),
        ("rank", "all.csv --exact"),
        ("rank", "all.csv --method top-k --alpha 0"),
        ("rank", "all.csv --method top-k --seed 3"),
        ("rank", "all.csv --factors 5"),
        ("rank", "all.csv --sample-consumers 500"),
        ("rank", "all.csv --items items.csv --group-column size"),
        ("rank", "logits.csv --items items.csv --worth-column price"),
        ("sweep", "all.csv --points 2 --items items.csv --worth-column price"),
    ],
)
def test_a_flag_with_no_effect_says_so(rank, command, words):
    assert main(["save", "all.csv", "--out", "x.verfair"]) == 0
    *_, flag = [word for word in words.split() if word.startswith("--")]
    assert f"{flag} changes nothing" in rank(*words.split(), command=command)["said"]
    assert "nothing." not in rank(*words.split(flag)[0].split(), command=command)["said"]


def test_outcomes_are_used_without_a_target(rank, chances):
    chances[np.random.default_rng(0).random(len(chances)) < 2 * chances.score][["user", "item"]].to_csv(
        "later.csv", index=False
    )
    assert rank("all.csv", "--outcomes", "later.csv")["cost"]["held_out"] < 0


def test_each_owner_is_in_one_class():
    quota, exposure, capacity = np.array([[2, 2, 9], [2, 1.8, 9], [2, 1, 9], [0.2, 0, 9], [2, 1, 1], [0, 0, 0]]).T
    report = vf.Report(np.array([1, 0.5]), exposure, exposure, quota, quota, capacity, np.ones((1, 2)), np.ones((1, 2)))
    assert quotas.classes(report).tolist() == ["kept", "just short", "missed", "missed", *["cannot be shown"] * 2]
    assert quotas.Counts.of(report).total == 6
    assert quotas.worst_served(report) == (3, 0)


def test_the_headline_has_the_share_now_and_before_and_one_cost(rank):
    written = rank("all.csv", "--items", "items.csv", "--level", "group", "--only", "size=small", "--alpha", 0.9)
    summary = assess(View(load("all.csv", items="items.csv", only="size=small"), Settings(0.9, k=3, level="group")))
    figures = [written["segment_share"], written["top_k"]["segment_share"], -written["cost"]["revenue"]]
    shown = [float(each) / 100 for each in re.findall(r"([\d.]+)%", sentences.headline(summary))]
    assert shown == pytest.approx(figures, abs=0.005)


@pytest.mark.parametrize(
    "cuts", [["--exclude", "stock=0"], ["--per-list", 1], ["--exclude", "stock=0", "--per-list", 1], []]
)
def test_the_total_is_against_top_k_with_no_exclusion_or_limit(rank, chances, cuts):
    chances["hit"] = np.random.default_rng(0).random(len(chances)) < 3 * chances.score
    chances[chances.hit][["user", "item"]].to_csv("later.csv", index=False)
    summary = rank("all.csv", "--items", "items.csv", "--outcomes", "later.csv", *cuts)
    pairs = chances.merge(pd.read_csv("items.csv"))
    ours, plain = pd.read_csv("out.csv").rename(columns={"consumer": "user"}).merge(pairs), best(pairs, 3)

    def sums(lists, *columns):
        return (lists[list(columns)].prod(axis=1) / np.log2(1 + lists["rank"])).groupby(lists.user).sum()

    counted = {"relevance": (sums(ours, "score") / sums(plain, "score")).mean() - 1}
    for key, *columns in [("clicks", "score"), ("revenue", "score", "price"), ("held_out", "hit")]:
        counted[key] = sums(ours, *columns).sum() / sums(plain, *columns).sum() - 1
    assert {key: summary["total"][key] for key in counted} == pytest.approx(counted)
    assert summary["total"].keys() == summary["cost"].keys()
    assert (summary["total"] == summary["cost"]) == (not cuts)
    assert ("out of stock" in summary["said"]) == ("--exclude" in cuts)
    size = percent(-counted["revenue"], int(counted["revenue"] > -0.1))
    assert (f"In all, the policy costs {size} of revenue" in summary["said"]) == bool(cuts)
    assert (
        f"Against Top-k, that costs {size} of revenue"
        in rank("all.csv", "--items", "items.csv", *cuts, command="report")["said"]
    )


@pytest.mark.parametrize("chance_inside", [0.9, 0.02])
def test_hits_that_lie_inside_todays_lists_are_pointed_out(rank, chances, chance_inside):
    today = best(chances, 3)
    today[["user", "item", "rank"]].to_csv("today.csv", index=False)
    is_inside = chances.index.isin(today.index)
    is_hit = np.random.default_rng(0).random(len(chances)) < np.where(is_inside, chance_inside, 0.02)
    chances[is_hit][["user", "item"]].to_csv("later.csv", index=False)
    notes = {
        each["code"]: each["text"]
        for each in rank("all.csv", "--current", "today.csv", "--outcomes", "later.csv")["notes"]
    }
    inside = is_inside[is_hit].mean()
    assert (f"hold {inside:.0%} of" in notes.get("hits-inside-todays-lists", "")) == (inside > 0.5)


def test_a_sellers_card_names_the_rules_that_bear_on_it():
    rules = {"exclude": "stock=0", "cap": "seller=s1:5%", "per_list": 1}
    view = View.of(load("all.csv", items="items.csv"), Settings(0, k=3, level="group", policy=Policy(**rules)))
    cards = {name: owner.card(view, owner.find(view, name), view.top_k()).why for name in ("s0", "s1", "s2")}
    plain = best(pd.read_csv("all.csv").merge(pd.read_csv("items.csv")), 3)
    attention = 1 / np.log2(1 + plain["rank"])
    assert cards["s0"].startswith("Your rule “Never show sellers whose stock is 0” excludes it.")
    assert f"Top-k would give it {attention[plain.seller == 's0'].sum() / attention.sum():.1%}" in cards["s0"]
    assert ["At most 5% to" in why for why in cards.values()] == [False, True, False]
    lost = plain[plain.duplicated(["user", "seller"])].seller.value_counts()
    assert f"takes {lost.iloc[0]} places" in owner.card(view, owner.find(view, lost.index[0]), view.top_k()).why
    assert not any("relevance alone gives it" in why for why in cards.values())


def test_a_budget_that_is_met_says_that_it_leaves_the_exclusions_out(rank):
    summary = rank("all.csv", "--items", "items.csv", "--exclude", "stock=0", "--max-loss", 0.01, command="report")
    assert summary["total"]["relevance"] < -0.01 <= summary["cost"]["relevance"]
    assert "It meets the target of a loss of at most 1% in relevance, not counting your exclusions." in summary["said"]
