"""Every method at the fairness of the current VerFair setting or, with a segment, at its share of exposure."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import verfair_core as vf
from verfair_core.request import Progress, part_of

from ..base.background import Task
from ..base.text import change, percent
from . import methods, quotas
from .run import TODAY, method_label, method_name
from .units import Unit
from .view import View
from .wording import names

_SAME = 0.0005  # half of the last decimal shown
_LEAST_COST_PAIRS = 2_000_000
_LEVEL = 0.001  # two costs this close are called level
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
        return view.task(method_label(method), ("match", method), partial(_match, view, method), 4_000, ["cutoff"])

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
        extras=view.extras,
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


def match_table(view: View, matches: list[Match], unit: Unit) -> pd.DataFrame:
    """Tabulate the chosen method, those that get as far by their cost in a predicted unit, and then the rest."""
    ours, k = view.run(), view.settings.k
    cutoffs = sorted({1, view.cutoff, k})
    runs = filter(None, [ours, view.today()])
    own = [Match(run.method, [view.placed(run)], [_figures(run.report)]) for run in runs]
    rows = [_row(view, match, unit, cutoffs) for match in [*own, *matches]]
    rows[1:] = sorted(rows[1:], key=lambda row: (row["reached"], row["cost"]), reverse=True)
    return pd.DataFrame(rows)


def _row(view: View, match: Match, unit: Unit, cutoffs: list[int]) -> dict[str, Any]:
    aim, level = view.goal_metric, getattr(view.run().point, view.goal_metric)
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
        "cost": at_level([unit.change_at(view, point) for point in points]),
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


def verdict(view: View, table: pd.DataFrame, unit: Unit, complete: bool) -> str:
    """Say in one sentence which method leads at the top, and which costs least over the whole list."""
    ours, name = table.iloc[0], view.run().short_label
    level = written_level(view, ours[view.goal_metric])
    start = "At equal fairness" if view.segment is None else f"With {level} of exposure for {names.segment(view)}"
    start += "" if complete else ", among the methods run so far"
    rivals = table[table.reached & table.method.map(partial(methods.is_rival, chosen=ours.method))]
    if rivals.empty:
        return f"{start}, no other method gets as far as {name}."

    def lead(column: str) -> tuple[str, pd.Series]:
        best = rivals.loc[rivals[column].idxmax()]
        if abs(ours[column] - best[column]) < _LEVEL:
            return f"{name} is level with {method_name(best.method)}", best
        return f"{name if ours[column] > best[column] else method_name(best.method)} is best", best

    who, rival = lead("cost")
    first, second = sorted([ours, rival], key=lambda row: -row.cost)
    whole = f"over the whole list: {change(1 + first.cost, 1)} in {unit.word(view)}"
    if abs(ours.cost - rival.cost) >= _LEVEL:
        whole += f", against {change(1 + second.cost, 1)} for {method_name(second.method)}"
        whole += (
            "" if first.method in methods.KEEPING_QUOTAS else f", though {method_name(first.method)} promises no quotas"
        )
    if view.cutoff == view.settings.k:
        return f"{start}, {who} {whole}."
    at_the_top = lead(f"NDCG@{view.cutoff}")[0]
    joint = " and" if who == at_the_top else f", and {who}"
    return f"{start}, {at_the_top} in {names.top_places(view.cutoff)}{joint} {whole}."
