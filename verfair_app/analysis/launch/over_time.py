"""The same policy run many times on the same scores, with and without carrying unpaid quota over."""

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


class OverTime(NamedTuple):
    owners: int  # with a quota
    afresh: History
    carried: History


def task(view: View) -> Task[OverTime]:
    settings, plain = view.settings, view.problem.with_owed(None, view.settings.level)
    measured: dict = {"alpha": settings.alpha, "eta": settings.eta, "level": settings.level}

    def work(progress: Progress) -> OverTime:
        problem, reports = plain, []
        for done in range(RUNS):
            with view.rules_explained():
                step = part_of(progress, done, RUNS)
                lists = vf.rank(problem, settings.method, tradeoff=settings.alpha, progress=step, **settings.options)
            report = vf.evaluate(plain, lists, **measured)
            reports.append((report.exposure, report.ndcg()))
            problem = plain.with_owed(vf.still_owed(problem, lists, **measured), settings.level)
        has_quota = report.quota > 0

        def history(runs: list[tuple[np.ndarray, float]]) -> History:
            given = np.cumsum([exposure[has_quota] for exposure, _ in runs], axis=0)
            counts = np.arange(1, RUNS + 1)
            promised = np.outer(counts, report.quota[has_quota])
            return History(
                np.count_nonzero(given, axis=1).tolist(),
                (np.minimum(given, promised).sum(axis=1) / promised.sum(axis=1)).tolist(),
                (np.cumsum([ndcg for _, ndcg in runs]) / counts).tolist(),
            )

        # With the same scores and seed, every run that starts afresh makes the first one's lists.
        return OverTime(int(has_quota.sum()), history(reports[:1] * RUNS), history(reports))

    return view.task(f"{RUNS} runs", ("over time", settings.method, settings.alpha), work, 8_000)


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
    return (
        f"{gain} It gives up {percent(1 - carried.relevance[-1], 1)} of relevance, against "
        f"{percent(1 - afresh.relevance[-1], 1)}."
    )
