"""How much a result depends on the guess at eta and on the shuffle seed."""

import numpy as np
import pandas as pd

import verfair_core as vf
from verfair_core.request import Progress, part_of

from ..base.background import Task
from .settings import MAX_ETA
from .view import View

SEEDS = 10


def wrong_eta_task(view: View) -> Task[pd.DataFrame]:
    """The current lists, measured under each of a range of true etas."""
    settings, lists = view.settings, view.verfair().lists
    etas = sorted({*np.linspace(0, MAX_ETA, 13).tolist(), settings.eta})

    def work(progress: Progress) -> pd.DataFrame:
        rows: list[dict[str, float]] = []
        for eta in etas:
            progress(len(rows) / len(etas))
            report = vf.evaluate(view.problem, lists, alpha=settings.alpha, eta=eta, level=settings.level)
            rows.append({"eta": eta, "fairness": report.fairness, "quotas_met": report.quotas_met})
        return pd.DataFrame(rows)

    return view.task("other values of eta", ("wrong eta", settings.method, settings.alpha), work)


def wrong_eta_sentence(view: View, table: pd.DataFrame) -> str:
    near = table[(table.eta - view.settings.eta).abs() <= 0.5 + 1e-9]
    return (
        f"If these lists are built for eta {view.settings.eta:g} and the true eta is anywhere from {near.eta.min():g} "
        f"to {near.eta.max():g}, fairness lies between {near.fairness.min():.3f} and {near.fairness.max():.3f}, and "
        f"{near.quotas_met.min():.0%} to {near.quotas_met.max():.0%} of quotas are met."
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
            rows.append([report.fairness, report.ndcg(settings.cutoff), report.ndcg(), report.quotas_met])
        return pd.DataFrame(rows, columns=["fairness", "top", "whole", "quotas_met"])

    return view.task("other seeds", ("seeds", settings.method, settings.alpha, settings.cutoff), work)


def seeds_sentence(table: pd.DataFrame) -> str:
    spread = table.max() - table.min()
    return (
        f"Across {len(table)} shuffles, fairness moves by {spread.fairness:.4f} and NDCG over the whole list by "
        f"{spread.whole:.4f}. Differences smaller than that are noise, so do not tune on them."
    )
