"""The cost of fairness for different sorts of consumer."""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from verfair_core.arrays import Floats, Ints
from verfair_core.request import Progress

from ..base.background import Task
from ..base.store import RESULTS
from ..base.text import change, shortened
from .cost import Amount
from .run import Run
from .uncertainty import reality
from .uncertainty.reality import Check
from .view import View

ACTIVITY = ""  # in place of a column
_MOST_VALUES = 10
_QUARTERS = ("Least {}", "Less {}", "More {}", "Most {}")


class Payer(NamedTuple):
    """One sort of consumer."""

    name: str
    consumers: int
    change: float
    check: Check | None = None  # if the change was observed, and not predicted


def columns(view: View) -> dict[str, str]:
    """Name the ways to sort consumers: the columns of their own file, and then by the data itself."""
    own = view.applied.consumers.columns if view.applied.consumers else {}
    return {label: label for label in own} | {ACTIVITY: f"how {_activity(view)[0]} they are"}


def payers(view: View, run: Run, column: str, unit: Amount) -> list[Payer]:
    """Give each sort's change against Top-k, in a predicted unit."""
    names, sorts = _sorts(view, column)
    new, old = (np.bincount(sorts, _per_consumer(view, each, unit.measure), len(names)) for each in (run, view.top_k()))
    sizes = np.bincount(sorts, minlength=len(names))
    return [Payer(names[sort], int(sizes[sort]), float(new[sort] / old[sort] - 1)) for sort in np.flatnonzero(old > 0)]


def observed_task(view: View, column: str, unit: Amount) -> Task[list[Payer]]:
    """Count each sort's change on held-out data. It is NaN with too few hits, and if most are, the list is empty."""
    settings = view.settings

    def work(progress: Progress) -> list[Payer]:
        (names, sorts), test, found = _sorts(view, column), reality.held_out_test(view), []
        lists = test.lists(settings.method, settings.alpha, progress=progress)
        for sort in np.unique(sorts):
            hits = test.between(test.top_k, lists, among := sorts == sort)
            check = hits.revenue if hits.revenue and unit.measure == "revenue" else hits
            found.append(Payer(names[sort], int(among.sum()), check.kept - 1, check))
        return found if len(_known(found)) >= max(len(found) / 2, 2) else []

    name = ("who pays", settings.method, settings.alpha, view.sides, column, unit.measure)
    return view.task("what each sort really lost", name, work, 8_000)


def singled_out(found: list[Payer]) -> Payer | None:
    """Give the sort that pays most, if it clearly pays more than the one that pays least."""
    most, least = _ends(found)
    if most.check and least.check:
        return most if most.check.high < least.check.low else None
    return None if least.change - most.change < 0.001 or least.change < 0.85 * most.change else most


def sentence(view: View, found: list[Payer], unit: Amount, column: str) -> str:
    """Name the sorts that pay most and least."""
    (most, least), consumer = _ends(found), view.dataset.nouns.consumer
    worst, best = (change(1 + each.change, 1) for each in (most, least))
    if singled_out(found):
        others = f"the {least.name.lower()}" if column == ACTIVITY else f"those with “{least.name}”"
        who, verb = _who(view, most, column), "lose most" if most.change < 0 else "gain least"
        return f"{who[0].upper()}{who[1:]} {verb}: {worst} in {unit.word}, against {best} for {others}."
    if least.change - most.change < 0.001:
        return (
            f"All sorts of {consumer} {'pay' if unit.change <= 0 else 'gain'} alike: {change(1 + unit.change, 1)} "
            f"in {unit.word}."
        )
    if most.check:
        return (
            f"No sort of {consumer} clearly pays most: from {best} to {worst} in {unit.word}, a gap that could "
            "be chance."
        )
    return f"All sorts of {consumer} pay about alike: from {best} to {worst} in {unit.word}."


def advice(view: View, found: list[Payer], predicted: list[Payer], column: str) -> str:
    """Say what the split means for the choice of alpha. `found` is observed, or else the same as `predicted`."""
    remedy = "One alpha holds for everyone, so choose it by"
    if (most := singled_out(found)) and most.change < 0:
        return f"{remedy} what {_who(view, most, column)} can bear. If they lose too much, set a tighter budget."
    # A small sort's loss can hide in the noise, so the model's doubt stands unless the data points elsewhere.
    expected, unknown = singled_out(predicted), {each.name for each in found if np.isnan(each.change)}
    if expected and expected.change < 0 and expected.name in {_ends(found)[0].name, *unknown}:
        return (
            f"The model expects {_who(view, expected, column)} to lose most, and the data is too thin to confirm it. "
            f"{remedy} what they can bear."
        )
    return f"Nothing here singles out a sort of {view.dataset.nouns.consumer}, so choose alpha by the overall cost."


def _ends(found: list[Payer]) -> tuple[Payer, Payer]:
    known = _known(found)
    return min(known, key=lambda each: each.change), max(known, key=lambda each: each.change)


def _known(found: list[Payer]) -> list[Payer]:
    return [each for each in found if not np.isnan(each.change)]


def _who(view: View, sort: Payer, column: str) -> str:
    consumers = view.dataset.nouns.consumers
    return f"the {sort.name.lower()} {consumers}" if column == ACTIVITY else f"{consumers} with {column} “{sort.name}”"


def _per_consumer(view: View, run: Run, measure: str) -> Floats:
    if measure == "relevance":
        return run.report.ndcg_per_consumer()
    worth = view.prices.values[run.lists] if view.prices and measure == "revenue" else 1
    return (run.report.gains * worth) @ run.report.attention


def _activity(view: View) -> tuple[str, Floats]:
    """Measure how active each consumer is: by their history or, with none, by their best scores."""
    if view.dataset.rated is not None:
        return "active", np.diff(view.dataset.rated.indptr).astype(np.float64)
    return "active" if view.dataset.has_chances else "well matched", view.top_k().report.gains.sum(axis=1)


def _sorts(view: View, column: str) -> tuple[list[str], Ints]:
    """Give the names of the sorts, and each consumer's place among them."""
    key = view.key("sorts", view.sides, column)
    return RESULTS.fetch(key, lambda: _sorted_by(view, column), lambda found: found[1].nbytes)


def _sorted_by(view: View, column: str) -> tuple[list[str], Ints]:
    if column == ACTIVITY:
        word, activity = _activity(view)
        sorts = np.searchsorted(np.quantile(activity, [0.25, 0.5, 0.75]), activity)
        return [name.format(word) for name in _QUARTERS], sorts
    assert view.applied.consumers
    cells = view.applied.consumers.columns[column]
    is_known, numbers = cells != "", pd.to_numeric(cells, errors="coerce").astype(float)
    sizes = Counter(cells[is_known])
    if len(sizes) > _MOST_VALUES and np.isfinite(numbers[is_known]).all():
        edges = np.quantile(numbers[is_known], [0.25, 0.5, 0.75], method="lower")
        names = [
            f"Up to {edges[0]:,g}",
            *(f"Over {low:,g}, up to {high:,g}" for low, high in pairwise(edges)),
            f"Over {edges[-1]:,g}",
        ]
        return [*names, "Not known"], np.where(is_known, np.searchsorted(edges, numbers), len(names))
    values = sorted(value for value, _ in sizes.most_common(_MOST_VALUES))
    index = {value: at for at, value in enumerate(values)} | {"": len(values) + 1}
    return [*(shortened(value, 40) for value in values), "All others", "Not known"], np.array(
        [index.get(cell, len(values)) for cell in cells]
    )
