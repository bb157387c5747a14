"""What the lists do for the items or groups, as tables."""

from collections.abc import Iterable
from itertools import accumulate, pairwise

import numpy as np
import pandas as pd

import verfair_core as vf
from verfair_core.arrays import weighted
from verfair_core.problem import Floats, Ints
from verfair_core.request import Progress, part_of

from ..base.background import Task
from ..base.store import RESULTS
from ..base.text import capitalised, change, signed, small_percent
from ..data.applying.shares import relevance_of
from . import money, quotas, units
from .run import Run
from .view import COST_ONLY, View
from .wording.names import segment_label

ALPHAS = [step / 10 for step in range(11)]
_BANDS, _STEEP_BANDS = (10, 20, 30, 40), (1, 4, 10, 85)  # per cent of the owners, from the largest
_MOST_APART = 6  # owners that are shown one by one
_SIMILAR_SHARE = 0.2
_OUR_COLUMNS = (
    *(
        "item",
        "name",
        "group",
        "relevance",
        "quota",
        "exposure",
        "status",
        "shortfall",
        "change",
        "share",
        "fair_share",
    ),
    *(f"{whose}_{what}" for whose in ("baseline", "current", "top_k") for what in ("exposure", "share")),
)
_NEXT_TO_NOTHING = 30  # showings at rank 1: more than doubling so few says little


def exposure_table(view: View, other: Run) -> pd.DataFrame:
    """A row per owner, most relevant first, with its exposure under the chosen method and under the other."""
    dataset, level, report = view.dataset, view.settings.level, view.run().report
    columns = {"name": dataset.owner_names(level)}
    if level == "item":
        columns = {"item": dataset.items, **columns}
        if dataset.has_groups:
            columns["group"] = dataset.item_groups()
    before, total = other.report.exposure, report.exposure.sum()
    with np.errstate(divide="ignore", invalid="ignore"):
        relative = np.where(report.exposure == before, 0, report.exposure / before - 1)
    figures = {
        "relevance": relevance_of(view.problem, level),
        "quota": report.quota,
        "exposure": report.exposure,
        "status": quotas.classes(report),
        "shortfall": report.shortfall,
        "baseline_exposure": before,
        "change": report.exposure - before,
        "relative_change": relative,
        "fair_share": report.merit / report.merit.sum(),
        "share": report.exposure / total,
        "baseline_share": before / total,
    }
    if today := view.today():
        figures |= {"current_exposure": today.report.exposure, "current_share": today.report.exposure / total}
    table = pd.DataFrame({name: pd.Series(cells, dtype=object) for name, cells in columns.items()} | figures)
    return table.sort_values("relevance", ascending=False, kind="stable")


def owners_table(view: View, other: Run) -> pd.DataFrame:
    """The exposure table, with each owner's own columns and its predicted change in responses and money."""
    table, own, times = exposure_table(view, other), traits(view), money.lists_a_month(view)
    changes = {}
    for unit in units.counted(view) if other.scored is None else ():
        changes[f"{unit.key}_change"] = money.per_owner(view, view.run(), unit) - money.per_owner(view, other, unit)
        if times and unit.worth:
            changes[f"monthly_{unit.key}_change"] = times * changes[f"{unit.key}_change"]
    added = pd.DataFrame({label: pd.Series(cells, dtype=object) for label, cells in own.items()} | changes)
    return table.join(added) if len(added) else table


def traits(view: View) -> dict[str, list[str]]:
    """Give the items' columns that have one value for each owner, such as a seller's tier."""
    table, owner_of = view.dataset.item_table, view.problem.owners(view.settings.level).of_item.tolist()

    grouped_by = view.policy.group_column or (table and table.group_column)

    def find() -> dict[str, list[str]]:
        found = {}
        for label, cells in table.columns.items() if table else ():
            pairs = sorted(set(zip(owner_of, cells, strict=False)))
            if len(pairs) == pairs[-1][0] + 1 and label != grouped_by:
                found[f"{label} (yours)" if label in _OUR_COLUMNS or label.endswith("_change") else label] = [
                    cell for _, cell in pairs
                ]
        return found

    key = (view.dataset.key, "traits", view.settings.level)
    return RESULTS.fetch(key, find, lambda found: 8 * len(owner_of) * len(found))


def response_columns(view: View) -> dict[str, str]:
    """Name the columns of `owners_table` that a page shows: responses, and then money."""
    is_monthly, found = money.lists_a_month(view) is not None, {}
    for unit in sorted(units.counted(view), key=lambda unit: unit.worth is not None)[:2]:
        prefix, suffix = ("monthly_", " a month") if is_monthly and unit.worth else ("", "")
        found[f"{prefix}{unit.key}_change"] = f"Change in {unit.word(view)}{suffix}"
    return found


def about_responses(view: View) -> str:
    once = f"one list for each {view.dataset.nouns.consumer}{'' if view.problem.visits is None else ' on average'}"
    return f"Predicted changes in {view.response} are for {once}." if units.counted(view) else ""


def from_next_to_nothing(rows: pd.DataFrame) -> pd.Series:
    return (rows.baseline_exposure < _NEXT_TO_NOTHING) & (rows.exposure > 2 * rows.baseline_exposure)


def exposure_change(now: float, before: float) -> str:
    """Write a change of exposure in per cent, unless it starts from so little that this would mislead."""
    return "from little" if 0 < 2 * before < now and before < _NEXT_TO_NOTHING else change(now, before)


def search(table: pd.DataFrame, words: str, more_columns: Iterable[str] = ()) -> pd.DataFrame:
    """The rows in which some text column contains `words`, whatever the letter case."""
    wanted = words.strip().casefold()
    if not wanted:
        return table
    columns = [table[name].tolist() for name in ("item", "name", "group", "status", *more_columns) if name in table]
    return table[np.any([[wanted in str(cell).casefold() for cell in column] for column in columns], axis=0)]


def winners_and_losers(table: pd.DataFrame, count: int = 10, by: str = "change") -> tuple[pd.DataFrame, pd.DataFrame]:
    """Pick those who gain and lose most, by "change" or "relative_change". Among equals the larger change leads."""
    moved = table[table.change.abs() > vf.metrics.TOLERANCE].sort_values(
        list(dict.fromkeys([by, "change"])), kind="stable"
    )
    return moved[moved.change > 0][::-1].head(count), moved[moved.change < 0].head(count)


def movers(view: View, other: Run, rows: pd.DataFrame, noun: str = "") -> pd.DataFrame:
    """Rows of the exposure table as a reader wants them: shares of all exposure, and the change in per cent."""
    columns = {
        other.label: rows.baseline_share.map(small_percent),
        view.run().short_label: rows.share.map(small_percent),
    }
    changes = {"Change": list(map(exposure_change, rows.exposure, rows.baseline_exposure))}
    if other.is_top_k and "current_share" in rows:
        columns = {"Today": rows.current_share.map(small_percent)} | columns
        resorting = list(map(exposure_change, rows.baseline_exposure, rows.current_exposure))
        changes = {
            "By re-sorting and cuts" if view.applied.cuts else "By re-sorting": resorting,
            "By fairness": changes["Change"],
        }
    changes |= {label: list(map(signed, rows[name])) for name, label in response_columns(view).items() if name in rows}
    return pd.DataFrame({(noun or view.owner).capitalize(): rows.name} | columns | changes)


def size_bands(view: View, table: pd.DataFrame) -> pd.DataFrame:
    """The exposure table added up by size, which is total relevance. With only a few owners it stays as it is."""
    if len(table) <= _MOST_APART:
        return table
    names, edges = _bands(relevance_of(view.problem, view.settings.level))
    sums = [name for name in table if name.endswith(("exposure", "share")) and name in _OUR_COLUMNS]
    sums += [name for name in response_columns(view) if name in table]
    bands = pd.DataFrame([table[sums].iloc[start:stop].sum() for start, stop in pairwise(edges)])
    return bands.assign(name=[f"{name} ({size:,})" for name, size in zip(names, np.diff(edges), strict=True)])


def sets_to_compare(view: View) -> tuple[str, dict[str, Ints]]:
    """Choose the sets of items whose exposure best shows what the policy does, and give them a title."""
    owners, level = view.problem.owners(view.settings.level), view.settings.level
    sets = {capitalised(each.short_name): each.rule.items for each in view.applied.bounds}
    if view.segment is not None:
        theirs, chosen = view.segment[owners.of_item], view.applied.selection
        parts = {name: theirs & items for name, items in chosen.by_value.items()} if chosen else {}
        # Each value has a bar of its own, unless some of the segment would then be in none.
        if not (1 < len(parts) <= _MOST_APART and np.array_equal(np.any(list(parts.values()), axis=0), theirs)):
            parts = {segment_label(view): theirs}
        rules = {name: items for name, items in sets.items() if not np.array_equal(items, theirs)}
        sets = {capitalised(name): items for name, items in parts.items()} | rules
    if sets:
        sets["All others"] = ~np.any(list(sets.values()), axis=0)
        return "Who gains", {name: np.flatnonzero(items) for name, items in sets.items() if items.any()}
    relevance = relevance_of(view.problem, level)
    order = np.argsort(-relevance, kind="stable")
    if len(order) <= _MOST_APART:
        bands = dict(zip(map(str, view.dataset.owner_names(level)[order]), order[:, None], strict=True))
    else:
        names, edges = _bands(relevance)
        bands = dict(zip(names, np.split(order, edges[1:-1]), strict=True))
    title = "Who gains" if len(order) <= _MOST_APART else f"Who gains: {view.owners}, by total relevance"
    return title, {name: np.flatnonzero(np.isin(owners.of_item, band)) for name, band in bands.items()}


def _bands(relevance: Floats) -> tuple[list[str], list[int]]:
    """Give the names and edges of the bands by size. Where a tenth hold nearly all relevance, the first are narrow."""
    relevance = np.sort(relevance)[::-1]
    is_steep = len(relevance) >= 100 and relevance[: len(relevance) // 10].sum() > 0.8 * relevance.sum()
    sizes = _STEEP_BANDS if is_steep else _BANDS
    names = [f"{word} {size}%" for word, size in zip(("Largest", "Next", "Next", "Smallest"), sizes, strict=True)]
    return names, [round(len(relevance) * edge / 100) for edge in (0, *accumulate(sizes))]


def missed_quotas(table: pd.DataFrame) -> pd.DataFrame:
    return table[table.status == quotas.MISSED].sort_values("shortfall", ascending=False, kind="stable")


def across_alpha_task(view: View) -> Task[tuple[Floats, Floats]]:
    """Run every value in `ALPHAS`, for the exposure and the quota of each owner (a column each)."""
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

    nbytes = 16 * len(ALPHAS) * len(view.run().report.quota)
    return view.task("other alphas", "across alpha", work, nbytes, without=("alpha", *COST_ONLY))


def similar_items(problem: vf.Problem) -> tuple[Ints, Floats]:
    """The fifth of the items (at least five) closest together in mean relevance, and the spread of each."""
    order = np.argsort(problem.mean_relevance, kind="stable")
    order = order[problem.mean_relevance[order] > 0] if np.count_nonzero(problem.mean_relevance) >= 5 else order
    size = min(len(order), max(5, round(_SIMILAR_SHARE * len(order))))
    means = problem.mean_relevance[order]
    start = int(np.argmin(means[size - 1 :] - means[: len(means) - size + 1]))
    items, squares = order[start : start + size], np.zeros(problem.n_items)
    for block in problem.listed.blocks(np.arange(problem.n_consumers), max(100_000, problem.n_items)):
        values = weighted(block.relevance**2, None if problem.visits is None else problem.visits[block.rows])
        np.add.at(squares, block.items.ravel(), values.sum(axis=0) if len(block.items) == 1 else values.ravel())
    return items, np.sqrt(np.maximum(squares[items] / problem.n_consumers - problem.mean_relevance[items] ** 2, 0))


def correlation(first: Floats, second: Floats) -> float | None:
    """Give Pearson's correlation, or None if either does not vary."""
    return float(np.corrcoef(first, second)[0, 1]) if min(np.ptp(first), np.ptp(second)) > 1e-12 else None
