"""What the lists do for single consumers."""

import numpy as np
import pandas as pd

from verfair_core.problem import Floats, Ints

from ..base.text import count, percent
from ..data.dataset import Dataset
from .run import TODAY, Run
from .view import View

_BINS = 30


def most_affected(ndcg: Floats) -> int:
    return int(ndcg.argmin())


def typical(ndcg: Floats) -> int:
    return int(np.argsort(ndcg, kind="stable")[len(ndcg) // 2])


def worst_off(ndcg: Floats, share: float) -> Ints:
    """Pick that share of the consumers (at least one), lowest NDCG first."""
    return np.argsort(ndcg, kind="stable")[: int(np.ceil(share * len(ndcg) - 1e-9))]


def bin_edges(*ndcgs: Floats) -> Floats:
    lowest = min(float(ndcg.min()) for ndcg in ndcgs)
    return np.linspace(min(np.floor(lowest * 100) / 100, 0.99), 1, _BINS + 1)


def in_bin(ndcg: Floats, edges: Floats, index: int) -> Ints:
    """The consumers that `np.histogram` counts in this bin, lowest NDCG first."""
    order = np.argsort(ndcg, kind="stable")
    return order[np.digitize(ndcg[order], edges[1:-1]) == index]


def find(dataset: Dataset, typed: str) -> tuple[int | None, list[str]]:
    """The consumer with this id, or the only one whose id contains it. Otherwise None and some near matches."""
    exact = np.flatnonzero(dataset.consumers == typed)
    if len(exact):
        return int(exact[0]), []
    wanted = typed.strip().casefold()
    near = [row for row, name in enumerate(dataset.consumers) if wanted in name.casefold()]
    if len(near) == 1:
        return near[0], []
    return None, list(dataset.consumers[near[:5] or slice(5)])


def list_table(view: View, consumer: int, run: Run, other: Run) -> pd.DataFrame:
    """One consumer's list. `other_rank` is each item's rank under the other method, or 0 if it is not there."""
    items = run.lists[consumer]
    other_ranks = {item: rank for rank, item in enumerate(other.lists[consumer].tolist(), 1)}
    return pd.DataFrame(
        {
            "rank": np.arange(1, len(items) + 1),
            "title": view.dataset.titles[items],
            "relevance": run.report.gains[consumer],
            "scored": True if run.scored is None else run.scored[consumer],
            "group": view.dataset.group_of(items) if view.dataset.has_groups else "",
            "other_rank": [other_ranks.get(item, 0) for item in items.tolist()],
            "quota": False if run.charged is None else np.isin(items, run.charged[consumer]),
            "rated": np.isin(items, view.dataset.rated_by(consumer)),
        }
    )


def consumer_table(view: View, consumers: Ints) -> pd.DataFrame:
    report = view.run().report
    return pd.DataFrame(
        {
            "consumer": view.dataset.consumers[consumers],
            "whole": report.ndcg_per_consumer()[consumers],
            "top": report.ndcg_per_consumer(view.settings.cutoff)[consumers],
        }
    )


def consumer_sentence(view: View, consumer: int, other: Run) -> str:
    ours, nouns = view.run(), view.dataset.nouns
    who = f"{nouns.consumer.capitalize()} {view.dataset.consumers[consumer]}"
    if np.array_equal(ours.lists[consumer], other.lists[consumer]):
        return f"{who} gets the same list from {ours.short_label} as from {other.name}."
    kept = int(np.isin(ours.lists[consumer], other.lists[consumer]).sum())
    mine, theirs = (float(run.report.ndcg_per_consumer()[consumer]) for run in (ours, other))
    is_scored = other.scored is None or other.scored[consumer].all()
    contrast = "" if other.is_top_k or not is_scored else f", against {percent(theirs, 1)} under {other.name}"
    return (
        f"{who} keeps {kept} of the {count(view.settings.k, nouns.item)} in {_list_of(other)}. "
        f"The {ours.short_label} list has {percent(mine, 1)} of the best possible relevance{contrast}."
    )


def _list_of(run: Run) -> str:
    return "today's list" if run.method == TODAY else f"the {run.label} list"


def spread_sentence(view: View) -> str:
    ndcg = view.run().report.ndcg_per_consumer()
    five, one = (percent(float(ndcg[worst_off(ndcg, share)].mean()), 1) for share in (0.05, 0.01))
    return (
        f"The typical {view.dataset.nouns.consumer} keeps {percent(float(ndcg[typical(ndcg)]), 1)} of their predicted "
        f"relevance. The worst-off 5% keep {five} on average, and the worst-off 1% keep {one}."
    )
