"""Visits and a kept top against their targets."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import verfair_core as vf
from verfair_app.data.samples.synthetic import synthetic_marketplace
from verfair_app.loading import load
from verfair_core.arrays import Floats

from .least_cost import MARKET, owners_short, sample, timed
from .rows import Row

TARGET = 0.15
# The keywords of `load`, the level, alpha, the ranks kept, and the relevance of the whole list to come close to.
KEPT: list[tuple[str, dict[str, Any], str, float, int, float]] = [
    ("movielens", {}, "item", 0.4, 3, 0.971),
    ("movielens", {}, "item", 0.7, 2, 0.941),
    ("groceries", {}, "group", 0.7, 3, 0.941),
    (MARKET, {"only": "seller_size=small"}, "group", 0.15, 3, 0.989),
]


def unequal_market(consumers: int, weights: Floats) -> tuple[vf.Problem, vf.Problem]:
    """A synthetic market with quotas for small sellers, without and with visits. Regulars like large ones."""
    market = synthetic_marketplace(consumers, 5_000 if consumers > 1_000 else 1_000, 300 if consumers > 1_000 else 100)
    pairs, is_small = market.scores, np.bincount(market.seller) < 10
    problem = vf.Problem.from_pairs(pairs.rows, pairs.columns, pairs.values, pairs.shape, market.seller)
    liking = is_small[market.seller[vf.rank(problem, "top-k")]] @ vf.attention(10)
    visits = np.empty(consumers)
    visits[np.argsort(liking + np.random.default_rng(0).normal(0, liking.std(), consumers))] = np.sort(weights)[::-1]
    plain, busy = (
        each.with_shares(each.owners("group").merit * is_small, "group")
        for each in (problem, problem.with_visits(visits))
    )
    return plain, busy


def measure() -> Iterator[Row]:
    yield from _promises("5,000 shoppers", np.random.default_rng(1).lognormal(0, 1.15, 5_000), 0.99)
    yield from _promises("1,000 Zipf queries", 1 / np.arange(1, 1_001), 0.97)
    for key, keywords, level, alpha, kept, aim in KEPT:
        problem = load(f"sample:{key}", **keywords).problem.with_kept_top(kept)
        report = vf.evaluate(
            problem, vf.rank(problem, "least-cost", tradeoff=alpha, level=level), alpha=alpha, level=level
        )
        short, whole = owners_short(report, report.attention[-1]), report.ndcg()
        yield Row(
            f"Least cost with the top {kept} kept, `{key}`, per {level}, alpha {alpha}",
            f"{short} short by a slot and {owners_short(report)} by anything; "
            f"relevance {report.ndcg(3):.3f} in the top 3 and {whole:.4f} in all",
            f"none short by a slot; at least {aim - 0.001:.3f}",
            short == 0 and whole >= aim - 0.001,
        )
    for key, level in ((MARKET, "group"), (MARKET, "item"), ("movielens", "item"), ("synthetic-large", "item")):
        for method in ("verfair", "least-cost")[: 1 if key == "synthetic-large" else 2]:
            yield _time(key, level, method)


def _promises(name: str, weights: Floats, least_delivered: float) -> Iterator[Row]:
    plain, busy = unequal_market(len(weights), weights)

    def on_visits(problem: vf.Problem, method: str) -> vf.Report:
        alpha = vf.find_tradeoff(problem, method, min_segment_share=TARGET, level="group")
        return vf.evaluate(busy, vf.rank(problem, method, tradeoff=alpha, level="group"), alpha=alpha, level="group")

    yield Row(f"Share on the visits if they are ignored, {name}", f"{on_visits(plain, 'least-cost').segment_share:.1%}")
    for method in ("least-cost", "boost"):
        report, what = on_visits(busy, method), f"{vf.METHODS[method].name}, {name}"
        share, delivered = report.segment_share, report.quota_delivered
        yield Row(f"Share on the visits, {what}", f"{share:.2%}", "15.0% to 16.0%", 0.15 <= round(share, 3) <= 0.16)
        target = (f"at least {least_delivered:.0%}", delivered >= least_delivered) if method == "least-cost" else ()
        yield Row(f"Quota delivered, {what}", f"{delivered:.1%}", *target)


def _time(key: str, level: str, method: str) -> Row:
    plain = sample(key)
    busy = plain.with_visits(np.random.default_rng(1).lognormal(0, 1.15, plain.n_consumers))
    without, with_visits = (
        min(timed(partial(vf.rank, each, method, level=level))[1] for _ in range(7 if method == "verfair" else 2))
        for each in (plain, busy)
    )
    measured = f"{with_visits / without:.2f}x ({with_visits:.3f} s)"
    what = f"{vf.METHODS[method].name} with visits against without, `{key}`, per {level}"
    return Row(what, measured, "at most 1.5x", with_visits <= 1.5 * without)
