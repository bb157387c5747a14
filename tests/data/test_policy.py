"""A policy from Python and by the command, against sums made with pandas."""

import io
import shlex

import numpy as np
import pandas as pd
import pytest

import verfair_core as vf
from tests.data.market import write_market
from tests.ui.harness import made_up
from verfair_app.analysis import owner, providers
from verfair_app.analysis.settings import Settings
from verfair_app.analysis.summary import assess
from verfair_app.analysis.view import View
from verfair_app.analysis.wording import caveats, names, sentences
from verfair_app.command.main import main
from verfair_app.data.applying.side_files import read_side_file, todays_lists
from verfair_app.data.policy import Policy, ShareTable
from verfair_app.loading import InputError, load
from verfair_app.output import recipes
from verfair_app.reading.files.archives import File


@pytest.fixture
def market(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_market(tmp_path)


def data(**options):
    return load("scores.csv", items="items.csv", **options)


def shares(dataset, level="group"):
    return dict(zip(dataset.owner_names(level), dataset.problem.owners(level).shares, strict=True))


def run(capsys, *arguments):
    status = main([arguments[0], "scores.csv", "--items", "items.csv", *map(str, arguments[1:])])
    out, err = capsys.readouterr()
    assert status == 0, err
    return pd.read_csv(io.StringIO(out)) if out else None, err


def exposure(lists, by):
    return (1 / np.log2(1 + lists["rank"])).groupby(by).sum()


def test_top_n_scores_stay_candidates_unless_told_otherwise(market, capsys):
    scored = set(zip(market[0].shopper, market[0]["product"], strict=True))
    outside = [
        sum(pair not in scored for pair in zip(lists.consumer, lists["item"], strict=True))
        for lists, _ in (run(capsys, "rank", "--alpha", 1, *flags) for flags in ([], ["--unlisted", "zero"]))
    ]
    assert outside[0] == 0 < outside[1]
    assert np.array_equal(data().problem.relevance, data(unlisted="zero").problem.relevance)
    assert (data().nouns.consumer, data().nouns.group, data().nouns.response) == ("shopper", "seller", "clicks")


def test_each_rule_gives_its_shares(market):
    items = market[1][:-4]
    for rule, weights in {
        "equal": items.groupby("seller").size() * 0 + 1,
        "items": items.groupby("seller").size(),
        "PRICE": items.groupby("seller").price.sum(),
    }.items():
        assert shares(data(share_by=rule)) == pytest.approx((weights / weights.sum()).to_dict())
    assert shares(data(share_by="relevance")) == shares(data())


def test_regrouping_equals_reading_with_that_column(market):
    view = View.of(data(), Settings(level="group", policy=Policy(group_column="category")))
    assert np.array_equal(view.run().lists, vf.rank(data(group_column="category").problem, level="group"))
    assert view.owners == "categories"


def test_a_segment_gets_its_share_at_the_alpha_found(market, capsys):
    small = market[1].set_index("product")["size"] == "small"
    lists, err = run(capsys, "rank", "--level", "group", "--only", "size=small", "--segment-share", 0.15)
    held = exposure(lists, lists["item"].map(small))
    assert 0.15 <= held[True] / held.sum() < 0.165
    assert f"The segment gets {held[True] / held.sum():.1%}" in err
    by_relevance = sorted(shares(data()), key=shares(data()).get)
    assert {name for name, share in shares(data(only="long-tail")).items() if share} == set(by_relevance[:12])


def test_new_items_are_counted_and_can_be_included(market):
    assert "4 products, and with them 2 sellers, have no score" in sentences.unscored(View(data(), Settings()))
    plain, wider = data().problem, data(new_items="include")
    lowest = np.where(plain.relevance > 0, plain.relevance, 1).min(axis=1)
    assert np.array_equal(wider.problem.relevance, np.column_stack([plain.relevance, *[lowest] * 4]))
    view = View(wider, Settings(level="group"))
    assert view.run().report.exposure[-2:].min() > 0 == view.top_k().report.exposure[-2:].max()
    assert "Relevance is assumed for 4 new products" in " ".join(assess(view).notes)
    assert [name for name, share in shares(data(only="new")).items() if share] == ["s15", "s16"]


def test_each_consumer_gets_ten_distinct_new_items_at_most():
    plain, wider = (load("sample:synthetic-marketplace", new_items=choice).problem for choice in ("ignore", "include"))
    assert (plain.n_items, len(plain.group_labels), plain.n_pairs) == (5_000, 300, 1_000_000)
    assert (wider.n_items, len(wider.group_labels), set(wider.listed.counts)) == (5_120, 340, {60})


def test_todays_lists_are_read_by_their_ranks(market, capsys):
    today, _ = run(capsys, "rank", "--method", "random-k", "-k", 3)
    today = pd.concat(
        [
            today[3:],
            pd.DataFrame({"consumer": ["stranger", "u1"], "rank": [1, 4], "item": ["p1", "gone"], "relevance": 0.5}),
        ]
    )
    today.sample(frac=1, random_state=0).to_csv("today.csv", index=False)
    view = View(data(current="today.csv", worth_column="price"), Settings(k=3))
    baseline = view.dataset.items[view.today().lists]
    assert baseline[1:].ravel().tolist() == today["item"][:-2].tolist()
    assert np.array_equal(view.today().lists[0], view.top_k().lists[0])
    assert "299 of its 300 shoppers" in caveats.today(view)
    assert "re-sorting today's lists by the scores would change revenue by +" in sentences.other_steps(assess(view))
    assert " costs " in sentences.headline(assess(view))


def test_expected_response_and_worth(market, capsys):
    price = market[1].set_index("product").price
    (ours, err), (theirs, _) = (
        run(capsys, "rank", "--share-by", "equal", "--worth-column", "price"),
        run(capsys, "rank", "--alpha", 0),
    )
    clicks = [lists.relevance / np.log2(1 + lists["rank"]) for lists in (ours, theirs)]
    worth = [(each * lists["item"].map(price)).sum() for each, lists in zip(clicks, (ours, theirs), strict=True)]
    for label, (mine, other) in {"clicks": [each.sum() for each in clicks], "revenue": worth}.items():
        assert float(err.split(f"{label} by ")[1].split("%")[0].replace("−", "-")) == pytest.approx(
            100 * (mine / other - 1), abs=0.51
        )


def test_later_outcomes_are_counted_against_top_k(market, capsys):
    clicked = market[0][np.random.default_rng(0).random(len(market[0])) < 3 * market[0].click_probability]
    clicked[["shopper", "product"]].to_csv("later.csv", index=False)
    curve, _ = run(capsys, "sweep", "--alpha", "0,0.9", "--share-by", "equal", "--check", "--outcomes", "later.csv")
    hits = []
    for alpha in (0.9, 0):
        lists, _ = run(capsys, "rank", "--alpha", alpha, "--share-by", "equal")
        hits.append(
            (
                1
                / np.log2(
                    1 + lists.merge(clicked, left_on=["consumer", "item"], right_on=["shopper", "product"])["rank"]
                )
            ).sum()
        )
    assert curve.held_out.tolist() == pytest.approx([1, hits[0] / hits[1]])
    assert curve.held_out_low[1] < curve.held_out[1] < curve.held_out_high[1]


def test_an_owners_card(market, capsys):
    view = View(data(share_by="equal"), Settings(level="group", alpha=0.4))
    card = owner.card(view, owner.find(view, "s09"), view.top_k())
    seller = market[1].set_index("product").seller
    ours, theirs = (
        run(capsys, "rank", "--share-by", "equal", "--level", "group", "--alpha", alpha)[0] for alpha in (0.4, 0)
    )
    held = exposure(ours, ours["item"].map(seller))
    assert card.sentence.startswith(f"s09 gets {held['s09'] / held.sum():.1%} of all exposure")
    assert (
        f"shown {(ours['item'].map(seller) == 's09').sum()} times, against "
        f"{(theirs['item'].map(seller) == 's09').sum()}" in card.sentence
    )
    assert "offered reserved slots" in card.why
    assert set(card.items.Product.map(seller)) == {"s09"}
    bands = providers.size_bands(view, providers.exposure_table(view, view.top_k()))
    assert bands.share.sum() == pytest.approx(1)
    assert bands.share.iloc[-1] > bands.baseline_share.iloc[-1]


def table(market, change=lambda rows: rows):
    rows = pd.DataFrame({"seller": sorted(set(market[1].seller[:-4])), "weight": np.arange(1.0, 16)})
    change(rows).to_csv("shares.csv", index=False)
    return rows


def test_a_table_of_shares(market):
    rows = table(market, lambda rows: rows[::-1])
    assert shares(data(shares="shares.csv")) == pytest.approx(dict(zip(rows.seller, rows.weight / 120, strict=True)))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda rows: rows.assign(weight=rows.weight - 2), "negative weight, -1, for “s00”"),
        (lambda rows: rows.assign(weight=rows.weight.where(rows.weight != 3)), "missing a weight for 1 seller: “s02”"),
        (lambda rows: rows[:-1], "missing a weight for 1 seller: “s14”"),
        (lambda rows: rows.assign(weight=0), "only weights of 0"),
        (lambda rows: rows.replace("s03", "nobody"), "1 seller that the data does not have: “nobody”"),
        (lambda rows: pd.concat([rows, rows[:1]]), "more than one row for “s00”"),
        (lambda rows: rows.astype(str).replace("4.0", "lots"), "“lots”"),
    ],
)
def test_a_bad_table_of_shares_is_refused(market, change, words):
    table(market, change)
    with pytest.raises(InputError, match=words):
        data(shares="shares.csv")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"share_by": "height"}, "no column “height”.*equal"),
        ({"share_by": "category"}, "not a number"),
        ({"only": "size=huge"}, "No product has “huge”.*“small”"),
        ({"only": "small"}, "COLUMN=VALUE"),
        ({"worth_column": "margin"}, "no column “margin”"),
        ({"model": "tuned"}, "does not suit"),
    ],
)
def test_a_policy_that_does_not_fit_is_refused(market, options, words):
    with pytest.raises(InputError, match=words):
        data(**options)


@pytest.mark.parametrize(
    "policy",
    [
        Policy(share_by="price", only="size=small", new_items="include"),
        Policy(group_column="category", share_by="equal", worth_column="price"),
        Policy(shares=ShareTable(tuple((f"s{at:02}", at / 7) for at in range(15))), only="long-tail"),
    ],
)
def test_the_link_the_command_and_the_python_give_the_lists_on_screen(market, policy):
    settings = Settings(alpha=0.3, k=5, level="group", policy=policy)
    assert Settings.from_query(settings.to_query()) == (settings, [])
    view = View.of(data(), settings)
    if policy.shares:
        pd.DataFrame(policy.shares.weights, columns=["owner", "weight"]).to_csv(policy.shares.name, index=False)
    expected = view.dataset.items[view.run().lists]
    assert not np.array_equal(expected, data().items[vf.rank(data().problem, tradeoff=0.3, k=5, level="group")])
    assert not main(shlex.split(recipes.command(view))[1:])
    assert pd.read_csv("lists.csv")["item"].tolist() == expected.ravel().tolist()
    variables = {}
    exec(recipes.python(view), variables)
    assert np.array_equal(variables["item_ids"], expected)


def test_an_owner_that_is_never_shown_has_not_met_its_quota():
    view = View(load("sample:movielens"), Settings(k=1, cutoff=1, alpha=0.3))
    assert view.run().report.quotas_met == 1
    assert "with a quota, 438 are never shown" in sentences.delivery_details(assess(view))
    assert (providers.exposure_table(view, view.top_k()).status == "missed").sum() == 438


@pytest.mark.parametrize("column", ["rank", "shown", "distance"])
def test_todays_lists_need_no_answer_to_the_readers_questions(column):
    rows = [f"u{user},i{(user + place) % 4},{place + 1}" for user in range(4) for place in range(4)]
    today = read_side_file("current", File("today.csv", "\n".join([f"user,item,{column}", *rows]).encode()))
    dataset = made_up(4, 4)
    assert todays_lists(dataset, today)[0].tolist() == [[(user + at) % 4 for at in range(4)] for user in range(4)]


def test_todays_items_keep_their_ranks_around_one_with_no_score(market, capsys):
    today, _ = run(capsys, "rank", "--method", "random-k", "-k", 3)
    new = market[1]["product"].iloc[-1]
    today.assign(item=today["item"].mask(today["rank"] == 1, new)).to_csv("today.csv", index=False)
    view = View(data(current="today.csv"), Settings(k=3))
    lists = view.dataset.items[view.today().lists]
    assert lists[:, 1:].ravel().tolist() == today["item"][today["rank"] > 1].tolist()
    assert "In 300 slots the product has no score for anyone" in caveats.today(view)
    view = View(data(current="today.csv", new_items="include"), Settings(k=3))
    assert set(view.dataset.items[view.today().lists[:, 0]]) == {new}


@pytest.mark.parametrize("order", ["rank", "relevance"])
def test_todays_lists_of_two_days_are_refused(market, capsys, order):
    days = [run(capsys, "rank", "--method", "random-k", "--seed", day)[0].assign(day=day) for day in (1, 2)]
    pd.concat(days)[["consumer", "item", order, "day"]].to_csv("today.csv", index=False)
    with pytest.raises(InputError, match="one list for each consumer"):
        data(current="today.csv")


@pytest.mark.parametrize(("column", "hits"), [("basket_size", 200), ("quantity", 200), ("rating", 120)])
def test_only_a_rating_keeps_a_later_row_from_being_a_hit(market, column, hits):
    later = market[0].sample(200, random_state=0)[["shopper", "product"]]
    later.assign(**{column: np.arange(200) % 5 + 1}).to_csv("later.csv", index=False)
    assert len(data(outcomes="later.csv").terms.later) == hits


def test_a_seller_with_a_score_is_not_new(market):
    items = market[1]
    unscored = pd.DataFrame({"product": [f"more{n}" for n in range(200)], "seller": items.seller[0]})
    pd.concat([items, unscored]).to_csv("items.csv", index=False)
    assert [name for name, share in shares(data(only="new")).items() if share] == ["s15", "s16"]
    pd.concat([items[:-4], unscored]).to_csv("items.csv", index=False)
    assert (
        names.segment(View(data(only="new"), Settings(level="group")))
        == "the sellers with products that have no score yet"
    )


def test_naming_an_unscored_seller_points_to_including_it(market):
    pd.DataFrame({"seller": market[1].seller.unique(), "weight": 1}).to_csv("shares.csv", index=False)
    for options in ({"only": "seller=s16"}, {"shares": "shares.csv"}):
        with pytest.raises(InputError, match="--new-items include"):
            data(**options)
        assert shares(data(**options, new_items="include"))["s16"] > 0


def test_lists_of_nothing_but_new_items_repeat_nothing(market):
    market[0].assign(click_probability=np.arange(len(market[0])) % 5 + 1).to_csv("scores.csv", index=False)
    view = View(data(kind="ratings", only="new"), Settings(alpha=1, k=1))
    assert view.run().lists.min() >= len(view.dataset.plain.items)
    assert caveats.repeats(view, view.run()).startswith("0%")
