"""The same policy run many times on the same scores, with and without carrying unpaid quota over."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

import verfair_core as vf
from verfair_core.request import Progress, part_of

from ...base.background import Task
from ...base.text import count, percent
from ..view import View

RUNS = 26  # half a year of weekly emails


class History(NamedTuple):
    """The figures after each run, counted over all runs up to it."""

    shown: list[int]  # the owners with a quota that have been in any list
    delivered: list[float]  # the share of the plain quotas
    relevance: list[float]  # the mean NDCG of the whole list
    segment_share: list[float]  # the mean


class OverTime(NamedTuple):
    owners: int  # with a quota
    afresh: History
    carried: History


def task(view: View) -> Task[OverTime]:
    has_quota = view.problem.owners(view.settings.level).shares > 0

    def work(progress: Progress) -> OverTime:
        afresh, carried = (_history(view, bool(step), part_of(progress, step, 2)) for step in range(2))
        return OverTime(int(has_quota.sum()), afresh, carried)

    return view.task(f"{RUNS} runs", "over time", work, 8_000)


def _history(view: View, carries_over: bool, progress: Progress) -> History:
    settings, history = view.settings, History([], [], [], [])
    alpha, eta, level = settings.alpha, settings.eta, settings.level
    plain = problem = view.problem.with_owed(None, level)
    given, relevance = np.zeros(len(plain.owners(level))), 0.0
    for done in range(RUNS):
        if not done or carries_over or view.method.uses_seed:
            options = replace(settings, seed=settings.seed + done).options
            with view.rules_explained():
                lists = vf.rank(
                    problem, settings.method, tradeoff=alpha, progress=part_of(progress, done, RUNS), **options
                )
            report = vf.evaluate(plain, lists, alpha=alpha, eta=eta, level=level)
        if carries_over:
            problem = plain.with_owed(vf.still_owed(problem, lists, alpha=alpha, eta=eta, level=level), level)
        given, relevance, promised = given + report.exposure, relevance + report.ndcg(), (done + 1) * report.quota
        history.shown.append(int(np.count_nonzero(given[promised > 0])))
        history.delivered.append(float(np.minimum(given, promised).sum() / promised.sum()))
        history.relevance.append(relevance / (done + 1))
        members = given if report.segment is None else given[report.segment]
        history.segment_share.append(float(members.sum() / given.sum()))
    return history


def sentence(view: View, found: OverTime) -> str:
    """Say what carrying over gains and costs by the last run."""
    afresh, carried = found.afresh, found.carried
    never, still = (found.owners - each.shown[-1] for each in (afresh, carried))
    delivered = f"{percent(carried.delivered[-1], 1)} of the quotas, against {percent(afresh.delivered[-1], 1)}"
    gain = f"Over {RUNS} runs, carrying over delivers {delivered} without it."
    if never or still:
        gain = (
            f"After {RUNS} runs, {count(never, view.owner)} with a quota would never have been shown. Carrying over "
            f"leaves {f'{still:,}' if still else 'none'}, and delivers {delivered}."
        )
    if view.segment is not None:
        shares = [percent(each.segment_share[-1], 1) for each in (carried, afresh)]
        gain += f" The segment gets {shares[0]} of exposure, against {shares[1]}."
    return (
        f"{gain} On average it costs {percent(1 - carried.relevance[-1], 1)} of relevance, against "
        f"{percent(1 - afresh.relevance[-1], 1)}."
    )
