"""Every method at the fairness of the current VerFair setting."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import verfair_core as vf
from verfair_core.request import Progress, part_of

from ..base.background import Task
from ..base.text import listing
from .view import VERFAIR_METHODS, View, method_label

_SAME_FAIRNESS = 0.0005  # half of the last decimal shown


@dataclass(frozen=True)
class Match:
    """A method's runs either side of the wanted fairness, or its one nearest run, with their quotas met."""

    method: str
    points: list[vf.Point]
    quotas_met: list[float]


def match_tasks(view: View) -> list[Task[Match]]:
    """One for each other method, quick ones first."""
    settings, fairness = view.settings, view.verfair().point.fairness

    def task(method: str) -> Task[Match]:
        name = ("match", method, settings.method, settings.alpha)
        return view.task(method_label(method), name, lambda progress: _match(view, method, fairness, progress), 4_000)

    others = [name for name in vf.METHODS if name != settings.method]
    return [
        task(name) for name in sorted(others, key=lambda name: (vf.METHODS[name].slow, vf.METHODS[name].approximate))
    ]


def _match(view: View, method: str, fairness: float, progress: Progress) -> Match:
    problem, options, known = view.problem, view.settings.options, view.known(method)
    wanted = max(fairness - _SAME_FAIRNESS, 0)
    found = vf.match_fairness(
        problem, method, wanted, known=known, progress=lambda done: progress(0.8 * done), **options
    )
    grid = vf.tradeoff_grid(problem, method)
    step, points = grid.index(found.tradeoff), [found]
    # Judging a method at a setting that overshoots would flatter VerFair.
    if step > 0 and found.fairness > fairness + _SAME_FAIRNESS:
        points.insert(0, known[grid[step - 1]])
    lists = (
        vf.rank(problem, method, tradeoff=point.tradeoff, progress=part_of(progress, 8 + done, 10), **options)
        for done, point in enumerate(points)
    )
    # The other VerFair reaches this fairness at another alpha, and promises the quotas of that alpha.
    alphas = [point.tradeoff if method in VERFAIR_METHODS else None for point in points]
    return Match(method, points, [view.evaluate(*run).quotas_met for run in zip(lists, alphas, strict=True)])


def match_table(view: View, matches: list[Match]) -> pd.DataFrame:
    """VerFair, the methods that reach its fairness by NDCG of the whole list, then those that cannot."""
    ours, k = view.verfair(), view.settings.k
    cutoffs = sorted({1, min(3, k), view.settings.cutoff, k})
    own = Match(ours.method, [ours.point], [ours.report.quotas_met])
    rows = [_row(match, ours.point.fairness, cutoffs) for match in [own, *matches]]
    rows[1:] = sorted(rows[1:], key=lambda row: (row["reached"], row[f"NDCG@{k}"]), reverse=True)
    return pd.DataFrame(rows)


def _row(match: Match, fairness: float, cutoffs: list[int]) -> dict[str, Any]:
    points = match.points

    def at_fairness(values: list[float]) -> float:
        return float(np.interp(fairness, [point.fairness for point in points], values))

    settings = " to ".join(f"{point.tradeoff:g}" for point in points)
    return {
        "method": match.method,
        "label": method_label(match.method),
        "reached": points[-1].fairness >= fairness - _SAME_FAIRNESS - vf.metrics.TOLERANCE,
        "tradeoff": settings if vf.METHODS[match.method].tradeoff else "has none",
        "fairness": at_fairness([point.fairness for point in points]),
        **{f"NDCG@{cutoff}": at_fairness([point.ndcg(cutoff) for point in points]) for cutoff in cutoffs},
        "coverage": at_fairness([point.coverage for point in points]),
        "quotas_met": at_fairness(match.quotas_met),
        "seconds": points[-1].seconds,
    }


def match_sentence(view: View, table: pd.DataFrame, complete: bool) -> str:
    ours, settings = table.iloc[0], view.settings
    rivals = table[table.reached & ~table.method.isin(VERFAIR_METHODS)]

    def verdict(cutoff: int, where: str) -> str:
        column = f"NDCG@{cutoff}"
        if rivals.empty:
            return f"VerFair has {ours[column]:.3f} {where}"
        best = rivals.loc[rivals[column].idxmax()]
        figures = [f"{row[column]:.3f}" for row in (ours, best)]
        if abs(ours[column] - best[column]) < 0.001:
            return f"VerFair and {best.label} are level {where} (about {figures[0]})"
        if ours[column] > best[column]:
            return f"VerFair leads {where} ({figures[0]} against {figures[1]} for {best.label})"
        return f"{best.label} beats VerFair {where} ({figures[1]} against {figures[0]})"

    top = [verdict(settings.cutoff, f"in the top {settings.cutoff}")] * (settings.cutoff < settings.k)
    start = f"At fairness {ours.fairness:.3f}" + ", of the methods run so far" * (not complete)
    return f"{start}, {listing([*top, verdict(settings.k, 'over the whole list')])}."
