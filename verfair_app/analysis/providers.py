"""What the lists do for the items or groups, as tables."""

import numpy as np
import pandas as pd

import verfair_core as vf
from verfair_core.problem import Floats, Ints
from verfair_core.request import Progress, part_of

from ..base.background import Task
from .view import Run, View

ALPHAS = [step / 10 for step in range(11)]
_SIMILAR_SHARE = 0.2


def exposure_table(view: View, other: Run) -> pd.DataFrame:
    """A row per owner, most relevant first, with its exposure under VerFair and under the other method."""
    dataset, level, report = view.dataset, view.settings.level, view.verfair().report
    columns = {"name": dataset.owner_names(level)}
    if level == "item":
        columns = {"item": dataset.items, **columns}
        if dataset.has_groups:
            columns["group"] = dataset.item_groups()
    figures = {
        "relevance": report.merit,
        "quota": report.quota,
        "exposure": report.exposure,
        "status": report.status,
        "shortfall": report.shortfall,
        "baseline_exposure": other.report.exposure,
        "change": report.exposure - other.report.exposure,
    }
    return pd.DataFrame(columns | figures).sort_values("relevance", ascending=False, kind="stable")


def search(table: pd.DataFrame, words: str) -> pd.DataFrame:
    """The rows in which some text column contains `words`, whatever the letter case."""
    wanted = words.strip().casefold()
    if not wanted:
        return table
    columns = [table[name] for name in ("item", "name", "group", "status") if name in table]
    return table[np.any([[wanted in str(cell).casefold() for cell in column] for column in columns], axis=0)]


def winners_and_losers(table: pd.DataFrame, count: int = 10) -> tuple[pd.DataFrame, pd.DataFrame]:
    moved = table[table.change.abs() > vf.metrics.TOLERANCE]
    return moved[moved.change > 0].nlargest(count, "change"), moved[moved.change < 0].nsmallest(count, "change")


def missed_quotas(table: pd.DataFrame) -> pd.DataFrame:
    return table[table.status == vf.MISSED].sort_values("shortfall", ascending=False, kind="stable")


def share_of_top_tenth(exposure: Floats) -> tuple[int, float]:
    """How many owners make up the most exposed tenth (at least one), and their share of all exposure."""
    owners = max(1, len(exposure) // 10)
    return owners, float(1 - vf.metrics.lorenz(exposure)[-1 - owners])


def across_alpha_task(view: View) -> Task[tuple[Floats, Floats]]:
    """Exposure and quota, each with a row per value in `ALPHAS` and a column per owner."""
    method, options = view.settings.method, view.settings.options

    def work(progress: Progress) -> tuple[Floats, Floats]:
        exposure, quota = [], []
        for done, alpha in enumerate(ALPHAS):
            lists = vf.rank(
                view.problem, method, tradeoff=alpha, progress=part_of(progress, done, len(ALPHAS)), **options
            )
            report = view.evaluate(lists, alpha)
            exposure.append(report.exposure)
            quota.append(report.quota)
        return np.array(exposure), np.array(quota)

    return view.task("VerFair across alpha", ("across alpha", method), work, 16 * len(ALPHAS) * view.problem.n_items)


def similar_items(problem: vf.Problem) -> tuple[Ints, Floats]:
    """The fifth of the items (at least five) closest together in mean relevance, and the spread of each."""
    order = np.argsort(problem.mean_relevance, kind="stable")
    size = min(problem.n_items, max(5, round(_SIMILAR_SHARE * problem.n_items)))
    means = problem.mean_relevance[order]
    start = int(np.argmin(means[size - 1 :] - means[: len(means) - size + 1]))
    items = order[start : start + size]
    return items, problem.relevance[:, items].std(axis=0)


def correlation(first: Floats, second: Floats) -> float | None:
    """Pearson's, or None if either does not vary."""
    return float(np.corrcoef(first, second)[0, 1]) if min(np.ptp(first), np.ptp(second)) > 1e-12 else None
