"""The cost of fairness for different sorts of consumer."""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from verfair_core.arrays import Floats, Ints

from ..base.store import RESULTS
from ..base.text import change, shortened
from .cost import Amount
from .run import Run
from .view import View

ACTIVITY = ""  # in place of a column
_MOST_VALUES = 10
_QUARTERS = ("Least {}", "Less {}", "More {}", "Most {}")


class Payer(NamedTuple):
    """One sort of consumer."""

    name: str
    consumers: int
    change: float


def columns(view: View) -> dict[str, str]:
    """Name the ways to sort consumers: the columns of their own file, and then by the data itself."""
    own = view.applied.consumers.columns if view.applied.consumers else {}
    return {label: label for label in own} | {ACTIVITY: f"how {_activity(view)[0]} they are"}


def payers(view: View, run: Run, column: str, unit: Amount) -> list[Payer]:
    """Give each sort's change against Top-k, in a predicted unit."""
    names, sorts = RESULTS.fetch(
        view.key("sorts", view.sides, column), lambda: _sorts(view, column), lambda found: found[1].nbytes
    )
    new, old = (np.bincount(sorts, _per_consumer(view, each, unit.measure), len(names)) for each in (run, view.top_k()))
    sizes = np.bincount(sorts, minlength=len(names))
    return [Payer(names[sort], int(sizes[sort]), float(new[sort] / old[sort] - 1)) for sort in np.flatnonzero(old > 0)]


def sentence(view: View, found: list[Payer], unit: Amount, column: str) -> str:
    """Name the sorts that pay most and least."""
    nouns = view.dataset.nouns
    most, least = min(found, key=lambda each: each.change), max(found, key=lambda each: each.change)
    if least.change - most.change < 0.001:
        return (
            f"All sorts of {nouns.consumer} {'pay' if unit.change <= 0 else 'gain'} alike: "
            f"{change(1 + unit.change, 1)} in {unit.word}."
        )
    if most.change < least.change < 0.85 * most.change:
        ends = f"from {change(1 + least.change, 1)} to {change(1 + most.change, 1)}"
        return f"All sorts of {nouns.consumer} pay about alike: {ends} in {unit.word}."
    who, others = f"{nouns.consumers.capitalize()} with {column} “{most.name}”", f"those with “{least.name}”"
    if column == ACTIVITY:
        who, others = f"The {most.name.lower()} {nouns.consumers}", f"the {least.name.lower()}"
    return (
        f"{who} {'lose most' if most.change < 0 else 'gain least'}: {change(1 + most.change, 1)} in {unit.word}, "
        f"against {change(1 + least.change, 1)} for "
        f"{others}."
    )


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
