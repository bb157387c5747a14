"""Finding the alpha that meets a target, and other methods' settings at the same fairness."""

import math
from dataclasses import dataclass

import pandas as pd

import verfair_core as vf
from verfair_core.request import Progress, part_of

from . import sentences
from .background import Task
from .results import VERFAIR_METHODS, View, method_label
from .text import listing

REACH_TOLERANCE = 0.0005  # half of the last decimal shown


@dataclass(frozen=True)
class Target:
    minimum: float
    on_fairness: bool
    cutoff: int

    def __str__(self) -> str:
        return f"{'fairness' if self.on_fairness else f'NDCG@{self.cutoff}'} of at least {self.minimum:g}"


@dataclass(frozen=True)
class Found:
    """The run that best meets a target, or the one that comes closest."""

    point: vf.Point
    reached: bool


def target_task(view: View, target: Target) -> Task[Found]:
    method = view.settings.method

    def work(progress: Progress) -> Found:
        known = view.known(method)
        try:
            alpha = vf.find_tradeoff(
                view.problem,
                method,
                min_fairness=target.minimum if target.on_fairness else None,
                min_ndcg=None if target.on_fairness else target.minimum,
                cutoff=target.cutoff,
                known=known,
                progress=progress,
                **view.settings.options,
            )
        except vf.UnreachableTarget as error:
            return Found(error.closest, reached=False)
        return Found(known[alpha], reached=True)

    return view.task("every alpha from 0 to 1", ("target", method, target), work, 4_000)


def target_sentence(view: View, target: Target, found: Found) -> str:
    point = found.point
    cost = sentences.cost(point, view.settings.cutoff if target.cutoff == view.settings.k else target.cutoff)
    if not found.reached:
        most = math.floor(1e4 * (point.fairness if target.on_fairness else point.ndcg(target.cutoff))) / 1e4
        return f"No alpha gives {target}. The most within reach is {most:.4f}, at alpha {point.tradeoff:.2f}. {cost}"
    best = "most relevant" if target.on_fairness else "fairest"
    return (
        f"Alpha {point.tradeoff:.2f} is the {best} setting with {target}. Fairness is {point.fairness:.3f}, against "
        f"{view.top_k().point.fairness:.3f} under Top-k. {cost}"
    )


@dataclass(frozen=True)
class Match:
    method: str
    point: vf.Point
    quotas_met: float


def match_tasks(view: View) -> list[Task[Match]]:
    """One for each other method, quick ones first: its run at the current fairness, held to the current quotas."""
    settings, fairness = view.settings, view.verfair().point.fairness

    def task(method: str) -> Task[Match]:
        def work(progress: Progress) -> Match:
            problem, options = view.problem, settings.options
            point = vf.match_fairness(
                problem,
                method,
                max(fairness - REACH_TOLERANCE, 0),
                known=view.known(method),
                progress=lambda done: progress(0.9 * done),
                **options,
            )
            lists = vf.rank(problem, method, tradeoff=point.tradeoff, progress=part_of(progress, 9, 10), **options)
            return Match(method, point, view.evaluate(lists).quotas_met)

        return view.task(method_label(method), ("match", method, settings.method, settings.alpha), work, 4_000)

    others = [name for name in vf.METHODS if name != settings.method]
    return [
        task(name) for name in sorted(others, key=lambda name: (vf.METHODS[name].slow, vf.METHODS[name].approximate))
    ]


def match_table(view: View, matches: list[Match]) -> pd.DataFrame:
    """VerFair, the methods that reach its fairness by NDCG of the whole list, then those that cannot."""
    ours, k = view.verfair(), view.settings.k
    rows = []
    for match in [Match(ours.method, ours.point, ours.report.quotas_met), *matches]:
        point = match.point
        rows.append(
            {
                "method": match.method,
                "label": method_label(match.method),
                "reached": point.fairness >= ours.point.fairness - REACH_TOLERANCE - vf.metrics.TOLERANCE,
                "tradeoff": f"{point.tradeoff:g}" if vf.METHODS[match.method].tradeoff else "none",
                "fairness": point.fairness,
                **{f"NDCG@{cutoff}": point.ndcg(cutoff) for cutoff in sorted({1, min(3, k), view.settings.cutoff, k})},
                "coverage": point.coverage,
                "quotas_met": match.quotas_met,
                "seconds": point.seconds,
            }
        )
    rows[1:] = sorted(rows[1:], key=lambda row: (row["reached"], row[f"NDCG@{k}"]), reverse=True)
    return pd.DataFrame(rows)


def match_sentence(view: View, table: pd.DataFrame, complete: bool) -> str:
    ours, settings = table.iloc[0], view.settings
    rivals = table[table.reached & ~table.method.isin(VERFAIR_METHODS)]

    def verdict(cutoff: int, where: str) -> str:
        column = f"NDCG@{cutoff}"
        if rivals.empty:
            return f"VerFair has {ours[column]:.3f} {where}"
        best = rivals.loc[rivals[column].idxmax()]
        figures = [f"{row[column]:.3f}" for row in (ours, best)]
        if figures[0] == figures[1]:
            return f"VerFair and {best.label} are level {where} ({figures[0]})"
        if ours[column] > best[column]:
            return f"VerFair leads {where} ({figures[0]} against {figures[1]} for {best.label})"
        return f"{best.label} beats VerFair {where} ({figures[1]} against {figures[0]})"

    top = [verdict(settings.cutoff, f"in the top {settings.cutoff}")] * (settings.cutoff < settings.k)
    start = f"At fairness {ours.fairness:.3f}" + ", of the methods run so far" * (not complete)
    return f"{start}, {listing([*top, verdict(settings.k, 'over the whole list')])}."
