"""A result that is found in the stores equals one made afresh, whichever one option was changed before it."""

from dataclasses import fields, is_dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.data.market import write_market
from tests.support.stores import empty_stores
from verfair_app.analysis import comparison, cost, offer, providers, targets
from verfair_app.analysis.launch import boosts, over_time
from verfair_app.analysis.settings import Settings
from verfair_app.analysis.summary import assess
from verfair_app.analysis.uncertainty import sensitivity
from verfair_app.analysis.units import Unit
from verfair_app.analysis.view import View
from verfair_app.analysis.wording import sentences
from verfair_app.data.policy import Policy
from verfair_app.loading import load

# Two values for every option. A new option fails the first test until it is here.
VALUES = {
    "alpha": (0.6, 0.9),
    "eta": (1.0, 2.0),
    "k": (4, 3),
    "level": ("group", "item"),
    "cutoff": (2, 1),
    "method": ("verfair", "verfair-strict"),
    "seed": (0, 1),
    "share_by": ("equal", "price"),
    "only": (None, "size=small"),
    "segment_name": (None, "the little ones"),
    "visits": (None, "visits"),
    "monthly_revenue": (None, 1e6),
    "keep_top": (None, 1),
    "new_items": (None, "include"),
    "worth_column": (None, "margin"),
    "floor": (None, "category=c1:30%"),
    "cap": (None, "category=c2:15%"),
    "exclude": (None, "category=c0"),
    "per_list": (None, 2),
    "group_column": (None, "maker"),
    "shares": (None, "shares.csv"),
    "current": ("today0.csv", "today1.csv"),
    "outcomes": ("later0.csv", "later1.csv"),
    "consumers": ("people0.csv", "people1.csv"),
    "owed": (None, "owed.csv"),
}
SELDOM = ("floor", "cap", "shares", "owed", "group_column")  # slow, or at odds with other options


@pytest.fixture
def market(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scores, items = write_market(Path(), shoppers=60, products=30, sellers=6, listed=14)
    random = np.random.default_rng(0)
    items.assign(margin=random.random(len(items)), maker=[f"m{n % 5}" for n in items.index]).to_csv(
        "items.csv", index=False
    )
    pairs, owners = scores[["shopper", "product"]], pd.DataFrame({"owner": items.seller[:30].unique()})
    for n in range(2):
        today = pairs.sample(frac=1, random_state=n).groupby("shopper").head(4)
        today.assign(rank=today.groupby("shopper").cumcount() + 1).to_csv(f"today{n}.csv", index=False)
        pairs.sample(frac=0.4, random_state=n).to_csv(f"later{n}.csv", index=False)
        people = pd.DataFrame({"shopper": pairs.shopper.unique(), "plan": random.choice(["free", "paid"], 60)})
        people.assign(visits=random.integers(0, 9, 60)).to_csv(f"people{n}.csv", index=False)
    owners.assign(weight=1 + owners.index).to_csv("shares.csv", index=False)
    owners.assign(owed=owners.index % 3 * 2.5).to_csv("owed.csv", index=False)
    return load("scores.csv", items="items.csv")


def view_for(plain, values):
    settings = {name: values[name] for name in Settings.declared()}
    keywords = {name: value for name, value in values.items() if name not in settings and value is not None}
    if "shares" in keywords:
        keywords.pop("share_by", None)
    group_column = keywords.pop("group_column", None)  # on a file, `load` would hand it to the reader
    policy = replace(load("scores.csv", items="items.csv", **keywords).applied.policy, group_column=group_column)
    return View.of(plain, Settings(**settings, policy=policy))


def results(view):
    """Everything that goes through a store."""
    summary, comparing = assess(view), comparison.match_tasks(view)
    budgets = [] if view.is_slow else [("top", 0.99), ("revenue", 0.97), ("hits", 0.9)]
    tasks = [
        *(targets.target_task(view, targets.Target(least, measure)) for measure, least in budgets),
        *(task for task in comparing if task.label == "FairRec"),
        *([] if view.is_slow else [over_time.task(view), providers.across_alpha_task(view)]),
        view.curve_task("fairrec"),
        view.ceiling_task(),
        offer.offer_task(summary),
        cost.by_alpha_task(view, [0.3]),
        boosts.boosts_task(view),
        sensitivity.wrong_eta_task(view),
        sensitivity.seeds_task(view),
    ]
    other = view.run_task("fairco", 0.2).finish_now().held_to(view.quota)
    return comparable(
        [
            sentences.headline(summary),
            summary.as_dict(),
            view.run(),
            view.today(),
            other,
            *(task.finish_now() for task in tasks),
        ]
    )


def comparable(value):
    """Turn a result into lists and numbers, without its run times."""
    if isinstance(value, Unit):
        return value.key
    if is_dataclass(value):
        return [comparable(getattr(value, each.name)) for each in fields(value) if each.name != "seconds"]
    if isinstance(value, dict):
        return comparable(list(value.items()))
    if isinstance(value, list | tuple):
        return [comparable(each) for each in value]
    return np.asarray(value).tolist() if isinstance(value, np.ndarray | pd.DataFrame) else value


def test_every_option_has_values():
    assert set(VALUES) == {each.name for options in (Settings, Policy) for each in fields(options)} - {"policy"}


@pytest.mark.parametrize(
    ("name", "seed"),
    [
        pytest.param(name, seed, marks=() if name in ("cutoff", "outcomes") and not seed else pytest.mark.slow)
        for name in VALUES
        for seed in range(1 if name in SELDOM else 2)
    ],
)
def test_a_warm_result_equals_a_cold_one_after_one_option_changes(market, name, seed):
    random = np.random.default_rng([seed, list(VALUES).index(name)])
    start = {each: both[0 if each in SELDOM or not seed else random.integers(2)] for each, both in VALUES.items()}
    start |= {"only": "size=small", "visits": "visits"} if name in ("segment_name", "consumers") and not seed else {}
    start |= {"only": "size=small"} if name == "segment_name" else {}
    before, after = (start | {name: value} for value in VALUES[name][:: -1 if seed else 1])
    earlier = results(view_for(market, before))
    warm = results(view_for(market, after))
    empty_stores()
    assert warm == results(view_for(market, after))
    assert warm != earlier
