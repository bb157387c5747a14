"""How much a result depends on the guess at eta and on the shuffle seed."""

import numpy as np
import pandas as pd

import verfair_core as vf
from verfair_core.request import Progress, part_of

from ...base.background import Task
from ..settings import MAX_ETA
from ..view import View

SEEDS = 10


def wrong_eta_task(view: View) -> Task[pd.DataFrame]:
    """The current lists, measured under each of a range of true etas."""
    settings, lists = view.settings, view.run().lists
    etas = sorted({*np.linspace(0, MAX_ETA, 13).tolist(), settings.eta})

    def work(progress: Progress) -> pd.DataFrame:
        rows: list[dict[str, float]] = []
        for eta in etas:
            progress(len(rows) / len(etas))
            report = vf.evaluate(view.problem, lists, alpha=settings.alpha, eta=eta, level=settings.level)
            rows.append(
                {"eta": eta, "fairness": getattr(report, view.goal_metric), "quota_delivered": report.quota_delivered}
            )
        return pd.DataFrame(rows)

    return view.task("other values of eta", "wrong eta", work)


def wrong_eta_sentence(view: View, table: pd.DataFrame) -> str:
    near = table[(table.eta - view.settings.eta).abs() <= 0.5 + 1e-9]
    return (
        f"If these lists are built for eta {view.settings.eta:g} and the true eta is anywhere from {near.eta.min():g} "
        f"to {near.eta.max():g}, {aim_name(view).lower()} lies between {near.fairness.min():.3f} and "
        f"{near.fairness.max():.3f}, and {near.quota_delivered.min():.0%} to {near.quota_delivered.max():.0%} of the "
        "quotas is delivered."
    )


def seeds_task(view: View) -> Task[pd.DataFrame]:
    """The current settings under `SEEDS` seeds, from the current one up."""
    settings = view.settings

    def work(progress: Progress) -> pd.DataFrame:
        rows = []
        for done in range(SEEDS):
            options = settings.options | {"seed": settings.seed + done}
            watch = part_of(progress, done, SEEDS)
            report = view.evaluate(
                vf.rank(view.problem, settings.method, tradeoff=settings.alpha, progress=watch, **options)
            )
            rows.append(
                [getattr(report, view.goal_metric), report.ndcg(settings.cutoff), report.ndcg(), report.quota_delivered]
            )
        return pd.DataFrame(rows, columns=["fairness", "top", "whole", "quota_delivered"])

    return view.task("other seeds", "seeds", work)


def aim_name(view: View) -> str:
    """What the tables' column "fairness" holds."""
    return "Fairness" if view.segment is None else "The segment's share"


def seeds_sentence(table: pd.DataFrame, aim: str = "fairness") -> str:
    spread = table.max() - table.min()
    return (
        f"Across {len(table)} shuffles, {aim} moves by {spread.fairness:.4f} and the relevance of the whole list by "
        f"{spread.whole:.4f}. Differences smaller than that are noise, so do not tune on them."
    )
