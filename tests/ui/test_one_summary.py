"""Under seeded combinations of options, the page, a pin, the report, Python and the JSON agree with pandas."""

import html
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.data.market import write_market
from tests.support.stores import empty_stores
from tests.ui.harness import open_page, uploaded, words
from verfair_app import load, rank
from verfair_app.base.options import as_flags
from verfair_app.base.text import change, percent
from verfair_app.command.main import main

CHOICES = {
    "alpha": [0.15, 0.5, 0.9],
    "eta": [0.5, 1.0, 2.0],
    "k": [2, 5],
    "level": ["item", "group"],
    "method": ["verfair", "verfair-strict", "least-cost", "boost"],
    "share_by": [None, "equal", "price"],
    "only": [None, "size=small"],
    "worth_column": [None, "none"],
    "scale": [None, "logit", "other"],
    "current": [None, "today.csv"],
    "outcomes": [None, "later.csv"],
    "visits": [None, "visits"],
    "keep_top": [None, None, 1],
}


def drawn(seed):
    random = np.random.default_rng(seed)
    return {name: value for name, values in CHOICES.items() if (value := values[random.integers(len(values))])}


def write_files(scale):
    scores, items = write_market(Path(), shoppers=120, products=40, sellers=8, listed=14)
    scores, random = scores.rename(columns={"click_probability": "score"}), np.random.default_rng(1)
    today = scores.sample(frac=1, random_state=0).groupby("shopper").head(5)
    today = today.assign(rank=today.groupby("shopper").cumcount() + 1)
    today[["shopper", "product", "rank"]].to_csv("today.csv", index=False)
    scores["hit"] = random.random(len(scores)) < 8 * scores.score
    scores[scores.hit][["shopper", "product"]].to_csv("later.csv", index=False)
    written = np.log(scores.score / (1 - scores.score)) if scale == "logit" else scores.score
    scores["visits"] = (scores.shopper.str[1:].astype(int) % 6) ** 2
    scores[["shopper", "product", "visits"]].assign(score=written).to_csv("scores.csv", index=False)
    return scores.merge(items), today


def count_by_hand(pairs, today, options):
    """The summary's main figures, from the files and the written lists alone."""
    k, owner = options["k"], "seller" if options["level"] == "group" else "product"
    ours = pd.read_csv("lists.csv").rename(columns={"consumer": "shopper", "item": "product"}).merge(pairs)
    top_k = pairs.sort_values("score", ascending=False, kind="stable").groupby("shopper").head(k)
    top_k = top_k.assign(rank=top_k.groupby("shopper").cumcount() + 1)
    today = today[today["rank"] <= k][["shopper", "product", "rank"]].merge(pairs)

    visits = pairs.groupby("shopper").visits.first() ** ("visits" in options)
    first_places = [lists[lists["rank"] == 1].set_index("shopper").score.to_dict() for lists in (ours, top_k)]
    assert "keep_top" not in options or first_places[0] == first_places[1]

    def attention(lists, is_replay=False):
        return np.log2(1 + lists["rank"]) ** -options["eta"] * (1 if is_replay else lists.shopper.map(visits))

    def dcg(lists):
        return (lists.score / np.log2(1 + lists["rank"])).groupby(lists.shopper).sum()

    def changes(before):
        def of(*columns):
            new, old = (
                (attention(lists, "hit" in columns) * lists[list(columns)].prod(axis=1)).sum()
                for lists in (ours, before)
            )
            return new / old - 1

        has_chances, has_prices, is_checked = (
            options.get("scale") != "other",
            "worth_column" not in options,
            "outcomes" in options and before is top_k,
        )
        observed = of("hit", "price") if is_checked and has_prices else None
        return {
            "relevance": (visits * dcg(ours) / dcg(top_k)).sum() / (visits * dcg(before) / dcg(top_k)).sum() - 1,
            "clicks": of("score") if has_chances else None,
            "revenue": of("score", "price") if has_chances and has_prices else observed,
            "held_out": of("hit") if is_checked else None,
        }

    products = pairs.drop_duplicates("product")
    weights = {
        None: (pairs.score * pairs.shopper.map(visits)).groupby(pairs[owner]).sum(),
        "equal": products.groupby(owner).size().clip(upper=1),
        "price": products.groupby(owner).price.sum(),
    }[options.get("share_by")]
    is_member = (products.groupby(owner)["size"].first() == "small") | ("only" not in options)
    fair = weights * is_member / (weights * is_member).sum()
    exposure = attention(ours).groupby(ours[owner]).sum().reindex(fair.index, fill_value=0)
    quota, shares = options["alpha"] * exposure.sum() * fair, exposure / exposure.sum()
    divergence = (
        sum(
            (each[each > 0] * np.log2(2 * each / (fair + shares)).where(each > 0).dropna()).sum()
            for each in (fair, shares)
        )
        / 2
    )
    before = attention(top_k).groupby(top_k[owner]).sum().reindex(fair.index, fill_value=0)
    return {
        "gain": shares[is_member if "only" in options else before / before.sum() < fair].sum(),
        "fairness": 1 - divergence,
        "segment_share": shares[is_member].sum() if "only" in options else None,
        "quota_delivered": np.minimum(exposure, quota).sum() / quota.sum(),
        "worst_served": min((exposure / quota)[quota > 0].min(), 1),
        "kept": ((exposure >= quota - 1e-9) & is_member).sum(),
        "total": is_member.sum(),
        "cost": changes(top_k),
        "against_today": changes(today) if "current" in options else None,
    }


def from_python(file, options):
    settings = {name: value for name, value in options.items() if name in ("alpha", "eta", "k", "level", "method")}
    return rank(load(file, **{name: value for name, value in options.items() if name not in settings}), **settings)


@pytest.mark.filterwarnings("ignore:divide by zero", "ignore:invalid value")
@pytest.mark.parametrize("seed", [*range(3), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 20))])
def test_every_surface_shows_the_same_figures(seed, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    options = drawn(seed)
    pairs, today = write_files(options.get("scale"))
    flags = ["scores.csv", "--items", "items.csv", *as_flags(options)]
    assert main(["rank", *flags, "--out", "lists.csv", "--summary", "rank.json"]) == 0
    said = capsys.readouterr().err
    assert main(["report", *flags, "--out", "report.html", "--summary", "report.json"]) == 0
    assert main(["save", *flags, "--out", "all.verfair"]) == 0
    summary, of_report = (json.loads(Path(name).read_text(encoding="utf-8")) for name in ("rank.json", "report.json"))
    assert summary == of_report == from_python("scores.csv", options | {"items": "items.csv"}).summary

    counted = count_by_hand(pairs, today, options)
    for name in ("fairness", "segment_share", "quota_delivered", "worst_served"):
        assert summary[name] == pytest.approx(counted[name]), name
    for name in ("cost", "against_today"):
        assert (summary[name] and {key: summary[name][key] for key in counted[name]}) == pytest.approx(counted[name])
    assert (summary["quotas"]["kept"], sum(summary["quotas"].values())) == (counted["kept"], counted["total"])
    assert summary["cost"]["relevance"] <= 0

    goal = (
        ("Segment's share", percent(summary["segment_share"], 1))
        if "only" in options
        else ("Fairness", f"{summary['fairness']:.3f}")
    )
    kept, cost = f"{counted['kept']} of {counted['total']}", change(1 + summary["cost"][summary["unit"]], 1)
    report = Path("report.html").read_text(encoding="utf-8").split("<body>")[-1]
    cells = [html.unescape(cell).split(" (")[0] for cell in re.findall(r"<td>(.*?)</td>", report)]
    assert {goal[1], kept, cost, percent(summary["worst_served"])} <= set(cells)
    assert goal[1] in said
    assert cost in said

    project = load("all.verfair")
    query = project.saved.settings | project.terms.policy.to_query() | {"methods": "none"}
    query |= {role: options[role] for role in ("current", "outcomes") if role in options}
    page = open_page(state=uploaded(project.plain), **query)
    cards = [percent(counted["gain"], 1, short=True), cost, percent(counted["quota_delivered"], short=True)]
    assert [page.metric[at].value for at in (0, 1, 3)] == cards
    first_sheet = re.findall("<strong>(.*?)</strong>", report.split('class="panel chosen"')[1])
    assert [html.unescape(first_sheet[at]) for at in (0, 1, 3)] == cards
    shown = words([*page.warning, *page.info, *page.markdown])
    for caution in summary["cautions"]:
        start = caution["text"].split(" (--")[0][:60]
        assert start in said
        assert start in html.unescape(report)
        assert start in shown or (
            caution["code"] == "quotas-missed"
            and page.metric[3].delta.startswith(f"{summary['quotas']['missed']} quota")
        )
    pins = open_page("compare", state=uploaded(project.plain), tab="scenarios", pins='{"Pin":""}', **query)
    row = {cell.replace("\\", "") for cell in pins.table[0].value["Current settings"]}
    assert {goal[1], kept, cost} <= row


@pytest.mark.slow
@pytest.mark.parametrize("budget", [[], ["--max-held-out-loss", "0.3"]], ids=["no budget", "replayed budget"])
@pytest.mark.parametrize("kind", ["log", "ratings"])
def test_on_logs_and_ratings_the_headline_does_not_depend_on_who_asks(kind, budget, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    scores, _ = write_market(Path(), shoppers=400, products=60, sellers=8, listed=14)
    rows = scores[["shopper", "product"]]
    stars = pd.qcut(scores.click_probability, 5, labels=False) + 1
    (rows if kind == "log" else rows.assign(rating=stars)).to_csv("rows.csv", index=False)
    flags = ["rows.csv", "--items", "items.csv", "--share-by", "equal", "-k", "5", *budget]

    def said(*words):
        empty_stores()
        assert main(list(words)) == 0
        return capsys.readouterr().err

    said("save", *flags, "--out", "all.verfair")
    project = load("all.verfair")
    result = rank(project) if budget else from_python("rows.csv", {"items": "items.csv", "share_by": "equal", "k": 5})
    assert result.summary["unit"] == ("held_out" if budget else "relevance")
    assert result.summary["cost"]["held_out"] is not None
    assert result.headline in said("rank", *flags, "--out", "lists.csv")
    for command, out in (("rank", "lists.csv"), ("report", "report.html")):
        assert result.headline in said(command, *flags, "--out", out, "--summary", "summary.json")
        assert json.loads(Path("summary.json").read_text(encoding="utf-8")) == result.summary
    assert result.headline in html.unescape(Path("report.html").read_text(encoding="utf-8"))
    query = project.saved.settings | project.terms.policy.to_query() | {"methods": "none"}
    for name in ("tradeoff", "launch"):
        page = open_page(name, state=uploaded(project.plain), **query)
        assert result.headline in words([*page.markdown, *page.caption])
