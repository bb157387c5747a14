"""What the pages advise, against counts made by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.data.market import write_market
from tests.support.gains import overlooked
from tests.ui.harness import made_up
from verfair_app.analysis import offer, prefetch, providers, scenarios, units
from verfair_app.analysis.settings import Settings
from verfair_app.analysis.summary import assess
from verfair_app.analysis.targets import Target
from verfair_app.analysis.uncertainty import reality
from verfair_app.analysis.view import View
from verfair_app.analysis.wording import headlines, sentences
from verfair_app.base.text import change
from verfair_app.data.policy import Policy
from verfair_app.loading import load


@pytest.fixture
def shop(tmp_path):
    """Paying shoppers buy only their two best products, which the model does not know. Others buy any."""
    scores, items = write_market(tmp_path, shoppers=600, products=60, sellers=8, listed=20)
    plan = pd.Series(["free", "paid"] * 300, scores.shopper.unique(), name="plan")
    plan.iloc[:2] = "rare"
    place = scores.groupby("shopper").click_probability.rank(method="first", ascending=False)
    is_paid = scores.shopper.map(plan) == "paid"
    scores["hit"] = np.where(is_paid, place <= 2, np.random.default_rng(0).random(len(scores)) < 0.15)
    scores[scores.hit][["shopper", "product"]].to_csv(tmp_path / "later.csv", index=False)
    plan.rename_axis("shopper").to_csv(tmp_path / "people.csv")
    files = {"items": "items.csv", "outcomes": "later.csv", "consumers": "people.csv"}
    data = load(
        tmp_path / "scores.csv",
        **{name: tmp_path / file for name, file in files.items()},
        share_by="equal",
        scale="other",
    )
    return View(data, Settings(alpha=1, k=2, cutoff=1, policy=data.applied.policy)), scores.merge(items).assign(
        plan=scores.shopper.map(plan)
    )


@pytest.mark.parametrize("target", [None, Target(0.9, "revenue")])
def test_the_headline_the_offer_and_pins_share_a_unit_which_is_replayed_only_for_such_a_budget(shop, target):
    view, pairs = shop

    def revenue_change(other):
        def revenue(lists):
            names = {"shopper": view.dataset.consumers.repeat(2), "product": view.dataset.items[lists.ravel()]}
            slots = pd.DataFrame(names | {"attention": np.tile([1, 1 / np.log2(3)], len(lists))}).merge(pairs)
            return (slots.attention * slots.hit * slots.price).sum()

        return revenue(other.run().lists) / revenue(view.top_k().lists) - 1

    def change_of(other):
        return revenue_change(other) if target else other.run().report.ndcg() - 1

    view = view.changed(alpha=0.5)
    summary, word = assess(view, target), "revenue" if target else "relevance"
    written = summary.as_dict()
    assert written["unit"] == ("held_out_revenue" if target else "relevance")
    assert written["cost"][written["unit"]] == pytest.approx(change_of(view))
    assert written["cost"]["held_out_revenue"] == pytest.approx(revenue_change(view))
    assert f" of {word}" in sentences.headline(summary)

    (found,) = offer.offer_task(summary).run_now()
    offered = view.changed(method=found.method, level=found.level).with_policy(keep_top=found.keep_top)
    assert found.changes[summary.unit].change == pytest.approx(change_of(offered))
    assert f"% of {word}" in offer.sentence(summary, found)
    table = scenarios.differences(summary, [scenarios.Scenario("Offer", offered.settings)])
    assert table.iloc[:, 2].tolist() == [change(1 + change_of(each), 1) for each in (view, offered)]


def test_the_predicted_cost_is_split_as_a_count_by_hand_splits_it(shop):
    view, pairs = shop
    plans = pairs.groupby("shopper").plan.first().replace("rare", "All others")[view.dataset.consumers].to_numpy()
    expected = pd.Series(view.run().report.ndcg_per_consumer() - 1).groupby(plans).mean()
    assert {each.name: each.change for each in assess(view).payers("plan")} == pytest.approx(expected.to_dict())


@pytest.mark.parametrize(
    ("method", "dearer_by", "compared", "step"),
    [
        ("verfair", -0.01, "lower", "Switch first"),
        ("verfair", 0, "similar", "Switch first"),
        ("verfair", 0.01, "higher", "Switch only if you must keep every quota"),
        ("boost", -0.01, "lower", "Switch only if you serve in batches"),
    ],
)
def test_an_offer_is_urged_only_if_it_costs_no_more_and_can_be_served_alike(method, dearer_by, compared, step):
    summary = assess(View(made_up(60, 20), Settings(k=3, alpha=1, method=method)))
    changes = summary.cost | {units.RELEVANCE: summary.predicted._replace(change=summary.predicted.change - dearer_by)}
    found = offer.Offer("least-cost", "item", None, replace(summary.figures.quotas, missed=0), changes)
    assert f"at a {compared} cost" in offer.sentence(summary, found)
    assert offer.next_step(summary, found).startswith(step)


def test_alphas_that_were_run_ahead_have_their_replay_ready(shop):
    view = shop[0]
    assess(view)
    prefetch.tasks(view)[0].run_now()
    assert reality.task(view, view.changed(alpha=0.37).run()).finished


def test_the_gain_is_that_of_the_owners_whom_top_k_gives_less_than_their_share():
    view = View(
        made_up(200, 20, np.random.default_rng(0).random((200, 20)) + 0.3 * (np.arange(20) < 2)),
        Settings(k=2, cutoff=1, alpha=1),
    )
    now, then = (overlooked(view.problem, alpha, k=2) for alpha in (1, 0))
    assert sentences.headline(assess(view)).startswith(f"Giving overlooked items {now} of exposure, up from {then},")
    assert headlines.cards(assess(view))[0][:3] == ("Overlooked items", now, f"of exposure, was {then}")
    with_a_segment = View.of(view.dataset, replace(view.settings, policy=Policy(only="long-tail")))
    assert headlines.cards(assess(with_a_segment))[0].label == "The long tail"


def test_a_fall_is_not_offered_as_a_gain():
    view = View.of(made_up(60, 20), Settings(k=3, alpha=0.3, policy=Policy(only="long-tail")))
    favourites_only = np.tile(np.flatnonzero(~view.segment)[:3], (60, 1))
    words = sentences.headline(assess(view, run=view.run_of("verfair", favourites_only, 0.3)))
    assert words.startswith("This setting costs")
    assert "get 0.0% of exposure, down from" in words


@pytest.mark.parametrize(("power", "sizes"), [(0.1, [20, 40, 60, 80]), (2, [2, 8, 20, 170])])
def test_the_bands_are_narrow_where_a_few_hold_nearly_all_relevance(power, sizes):
    view = View(made_up(3, 200, np.tile(np.arange(1.0, 201) ** -power, (3, 1))), Settings())
    bands = list(providers.sets_to_compare(view)[1].values())
    assert [len(band) for band in bands] == sizes
    assert np.concatenate(bands).tolist() == list(range(200))
