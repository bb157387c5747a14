"""Every method at the fairness of the current VerFair setting or, with a segment, at its share of exposure."""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import verfair_core as vf
from verfair_core.request import Progress, part_of

from ..base.background import Task
from ..base.text import percent
from . import methods, quotas
from .run import TODAY, method_label, method_name
from .view import COST_ONLY, View

_SAME = 0.0005  # half of the last decimal shown
_LEAST_COST_PAIRS = 2_000_000
_CLEARLY = 0.002  # of the best possible relevance
_OF_A_REPORT = ("quota_delivered", "worst_served", "unlisted_slots")


@dataclass(frozen=True)
class Match:
    """A method's runs either side of the wanted fairness, or its one nearest run."""

    method: str
    points: list[vf.Point]
    figures: list[dict[str, float]]  # for each run, those in `_OF_A_REPORT`


def waiting_for_a_click(view: View) -> list[str]:
    """List the methods that take too long to run unasked on large data. Least cost is the main rival, so it runs."""
    is_affordable = view.problem.n_pairs <= _LEAST_COST_PAIRS
    slow = [name for name, entry in vf.METHODS.items() if entry.slow and name != view.settings.method]
    return [name for name in slow if name != methods.SUREST or not is_affordable]


def match_tasks(view: View, with_slow: bool = True) -> list[Task[Match]]:
    """Make a task for each other method, quick ones first."""
    settings = view.settings

    def task(method: str) -> Task[Match]:
        return view.task(method_label(method), ("match", method), partial(_match, view, method), 4_000, COST_ONLY)

    left_out = [settings.method, *([] if with_slow else waiting_for_a_click(view))]
    others = [name for name in vf.METHODS if name not in left_out]
    return [
        task(name)
        for name in sorted(
            filter(view.can_run, others), key=lambda name: (vf.METHODS[name].slow, vf.METHODS[name].approximate)
        )
    ]


def _match(view: View, method: str, progress: Progress) -> Match:
    problem, options, known = view.problem_for(method), view.settings.options, view.known(method)
    level = getattr(view.run().point, view.goal_metric)
    found = vf.match_fairness(
        problem,
        method,
        max(level - _SAME, 0),
        measure=view.goal_metric,
        known=known,
        progress=lambda done: progress(0.8 * done),
        **options,
    )
    grid = vf.tradeoff_grid(problem, method)
    step, points = grid.index(found.tradeoff), [found]
    # Judging a method at a setting that overshoots would flatter VerFair.
    if step > 0 and getattr(found, view.goal_metric) > level + _SAME and grid[step - 1] in known:
        points.insert(0, known[grid[step - 1]])
    figures = []
    for done, point in enumerate(points):
        lists = vf.rank(problem, method, tradeoff=point.tradeoff, progress=part_of(progress, 8 + done, 10), **options)
        # One that takes alpha gets there at another alpha, and promises the quotas of that one.
        figures.append(_figures(view.evaluate(lists, point.tradeoff if vf.METHODS[method].keeps_quotas else None)))
    return Match(method, points, figures)


def _figures(report: vf.Report) -> dict[str, float]:
    worst = quotas.worst_served(report)
    return {name: getattr(report, name) for name in _OF_A_REPORT} | {"worst_served": worst[1] if worst else 1}


def match_table(view: View, matches: list[Match]) -> pd.DataFrame:
    """Tabulate VerFair, the methods that get as far by relevance of the whole list, then those that cannot."""
    ours, k = view.run(), view.settings.k
    cutoffs = sorted({1, min(3, k), min(5, k), view.settings.cutoff, k})
    runs = filter(None, [ours, view.today()])
    own = [Match(run.method, [run.point], [_figures(run.report)]) for run in runs]
    rows = [_row(match, view.goal_metric, getattr(ours.point, view.goal_metric), cutoffs) for match in [*own, *matches]]
    rows[1:] = sorted(rows[1:], key=lambda row: (row["reached"], row[f"NDCG@{k}"]), reverse=True)
    return pd.DataFrame(rows)


def _row(match: Match, aim: str, level: float, cutoffs: list[int]) -> dict[str, Any]:
    points, levels = match.points, [getattr(point, aim) for point in match.points]

    def at_level(values: list[float]) -> float:
        return float(np.interp(level, levels, values))

    has_tradeoff = match.method != TODAY and vf.METHODS[match.method].tradeoff
    return {
        "method": match.method,
        "label": method_label(match.method),
        "reached": levels[-1] >= level - _SAME - vf.metrics.TOLERANCE,
        "tradeoff": _setting(at_level([point.tradeoff for point in points]), len(points) > 1)
        if has_tradeoff
        else "none",
        aim: at_level(levels),
        **{f"NDCG@{cutoff}": at_level([point.ndcg(cutoff) for point in points]) for cutoff in cutoffs},
        "by_cutoff": [at_level(list(each)) for each in zip(*(point.ndcg_by_cutoff for point in points), strict=True)],
        "coverage": at_level([point.coverage for point in points]),
        **{name: at_level([each[name] for each in match.figures]) for name in _OF_A_REPORT},
        "seconds": points[-1].seconds,
    }


def _setting(value: float, is_between: bool) -> str:
    """Write a method's setting as people do, with no exponent."""
    if 0 < value < 1e-4:
        return "near 0"
    written = np.format_float_positional(value, 2 if is_between else 4, fractional=False, trim="-")
    return f"about {written}" if is_between else written


def written_level(view: View, level: float) -> str:
    return f"{level:.3f}" if view.segment is None else percent(level, 1)


def match_sentence(view: View, table: pd.DataFrame, complete: bool, is_working: bool = False) -> str:
    """Say which method leads among those that have run. It names none during the work, since that keeps changing."""
    ours, settings = table.iloc[0], view.settings
    level, name = written_level(view, ours[view.goal_metric]), view.run().short_label
    start = "At equal fairness" if view.segment is None else f"With {level} of exposure for the segment"
    if is_working:
        return f"{start}, {name} keeps {percent(ours[f'NDCG@{settings.k}'], 1)} of the best possible relevance."
    start += "" if complete else ", among the methods run so far"
    rivals = table[table.reached & ~table.method.map(partial(methods.are_variants, ours.method))]
    if rivals.empty:
        return f"{start}, no other method gets as far as {name}."

    def verdict(cutoff: int) -> tuple[str, str]:
        column = f"NDCG@{cutoff}"
        best = rivals.loc[rivals[column].idxmax()]
        rival = method_name(best.method)
        if abs(ours[column] - best[column]) < 0.001:
            return f"{name} and {rival} are level", ""
        if ours[column] > best[column]:
            return f"{name} leads", f" ({ours[column]:.1%} against {best[column]:.1%} for {rival})"
        return f"{rival} beats {name}", f" ({best[column]:.1%} against {ours[column]:.1%})"

    who, figures = verdict(settings.k)
    if settings.cutoff == settings.k:
        return f"{start}, {who} over the whole list{figures}."
    at_the_top = verdict(settings.cutoff)[0]
    joint = " and" if who == at_the_top else f", and {who}"
    return f"{start}, {at_the_top} in the top {settings.cutoff}{joint} over the whole list{figures}."


class Advice(NamedTuple):
    """Which method is best and what to do, with the method and alpha to switch to, if any."""

    verdict: str
    words: str
    method: str = ""
    alpha: float = 0.0


def advice(view: View, matches: list[Match], table: pd.DataFrame) -> Advice:
    """Name the method that can be launched and is clearly more relevant at no less fairness, or say to stay."""
    ours, aim, cutoff = view.run(), view.goal_metric, view.cutoff
    as_fair = [
        (match.method, match.points[-1])
        for match in matches
        if vf.METHODS[match.method].keeps_quotas
        and (vf.METHODS[match.method].keeps_rules or not view.problem.rules)
        and getattr(match.points[-1], aim) >= getattr(ours.point, aim) - _SAME
    ]
    method, best = max(as_fair, key=lambda pair: pair[1].ndcg(), default=(ours.method, ours.point))
    start = _why_not_the_leader(view, table)
    gain, loss = best.ndcg() - ours.point.ndcg(), ours.point.ndcg(cutoff) - best.ndcg(cutoff)
    # Where attention falls steeply, a loss at the top can outweigh the gain over the whole list.
    if gain < _CLEARLY or best.weighted_ndcg <= ours.point.weighted_ndcg:
        could_regroup = quotas.Counts.of(ours.report).missed and view.can_regroup
        other = f" To miss fewer quotas, try a quota per {view.dataset.nouns.group}." if could_regroup else ""
        return Advice(
            f"With a quota per {view.owner}, no method here that you can launch is clearly better than "
            f"{ours.short_label}.",
            f"{start}Keep {ours.short_label}. To pay less, lower alpha.{other}",
        )
    saved = round(best.ndcg(), 3) - round(ours.point.ndcg(), 3)  # so that it agrees with the two figures as written
    despite = f" overall, even after losing {percent(loss, 1)} in the top {cutoff}" if loss >= _CLEARLY else ""
    return Advice(
        f"Of those you can launch, {methods.in_a_sentence(method)} keeps most relevance over the whole list: "
        f"{best.ndcg():.1%}, against {ours.point.ndcg():.1%} for {ours.short_label}.",
        f"{start}Switch to {methods.in_a_sentence(method)}: at alpha {best.tradeoff:.2f} it is as fair and saves "
        f"{percent(saved, 1)} of relevance{despite}.",
        method,
        best.tradeoff,
    )


def _why_not_the_leader(view: View, table: pd.DataFrame) -> str:
    """Say why the most relevant method is not on offer, if it is not."""
    column = f"NDCG@{view.settings.k}"
    ours, leader = table.iloc[0], table.loc[table[column][table.reached].idxmax()]
    if leader.method in methods.KEEPING_QUOTAS or leader.method == TODAY or leader[column] - ours[column] < 0.001:
        return ""
    starves = f" and leaves some {view.owners} with nothing" if leader.worst_served == 0 < ours.worst_served else ""
    return f"{method_name(leader.method)} promises no quotas{starves}. "
