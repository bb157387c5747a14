"""The cost of fairness for different sorts of consumer."""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from verfair_core.arrays import Floats, Ints

from ..base.store import RESULTS
from ..base.text import capitalised, change, shortened
from .run import Run
from .units import Amount, Unit
from .view import CHOICE, View

ACTIVITY = ""  # in place of a column
_MOST_VALUES = 10
_FEWEST = 10  # consumers in a sort of its own, or else a twentieth of all
_OTHERS, _UNKNOWN = "All others", "Not known"
_QUARTERS = ("Least {}", "Second-least {}", "Second-most {}", "Most {}")


class Payer(NamedTuple):
    """One sort of consumer."""

    name: str
    consumers: int
    change: float


def columns(view: View) -> dict[str, str]:
    """Name the ways to sort consumers: the columns of their own file, and then by the data itself."""
    own = view.applied.consumers.columns if view.applied.consumers else {}
    return {label: label for label in own} | {ACTIVITY: f"how {_activity(view)[0]} they are"}


def payers(view: View, run: Run, column: str, unit: Unit) -> list[Payer]:
    """Give each sort's change against Top-k, in a predicted unit."""
    names, sorts = _sorts(view, column)
    new, old = (
        np.bincount(sorts, unit.per_consumer(view, each.lists, each.report.gains), len(names))
        for each in (run, view.top_k())
    )
    sizes = np.bincount(sorts, minlength=len(names))
    return [Payer(names[sort], int(sizes[sort]), float(new[sort] / old[sort] - 1)) for sort in np.flatnonzero(old > 0)]


def singled_out(found: list[Payer]) -> Payer | None:
    """Give the sort that pays most, if it clearly pays more than the one that pays least."""
    most, least = _ends(found)
    return None if least.change - most.change < 0.001 or least.change < 0.85 * most.change else most


def sentence(view: View, found: list[Payer], unit: Amount, column: str) -> str:
    """Name the sorts that pay most and least."""
    (most, least), consumer = _ends(found), view.dataset.nouns.consumer
    if any(each.name == _OTHERS for each in found) and {each.name for each in found} <= {_OTHERS, _UNKNOWN}:
        return (
            f"The column “{column}” has too many different values to say who pays: each has too few "
            f"{view.dataset.nouns.consumers}. Use a column with a few broad values."
        )
    worst, best = (change(1 + each.change, 1) for each in (most, least))
    if singled_out(found):
        others = f"the {least.name.lower()}" if column == ACTIVITY else f"those with “{least.name}”"
        who, verb = _who(view, most, column), "lose most" if most.change < 0 else "gain least"
        return f"{capitalised(who)} {verb}: {worst} in {unit.word}, against {best} for {others}."
    if least.change - most.change < 0.001:
        return f"All sorts of {consumer} {'pay' if unit.change <= 0 else 'gain'} alike: {unit.written} in {unit.word}."
    return f"All sorts of {consumer} pay about alike: from {best} to {worst} in {unit.word}."


def advice(view: View, found: list[Payer], column: str) -> str:
    """Say what the split means for the choice of alpha."""
    if (most := singled_out(found)) and most.change < 0:
        return (
            f"One alpha holds for everyone, so choose it by what {_who(view, most, column)} can bear. If they lose "
            "too much, set a tighter budget."
        )
    return f"Nothing here singles out a sort of {view.dataset.nouns.consumer}, so choose alpha by the overall cost."


def _ends(found: list[Payer]) -> tuple[Payer, Payer]:
    return min(found, key=lambda each: each.change), max(found, key=lambda each: each.change)


def _who(view: View, sort: Payer, column: str) -> str:
    consumers = view.dataset.nouns.consumers
    return f"the {sort.name.lower()} {consumers}" if column == ACTIVITY else f"{consumers} with {column} “{sort.name}”"


def _activity(view: View) -> tuple[str, Floats]:
    """Measure how active each consumer is: by their history or, with none, by their best scores."""
    if view.dataset.rated is not None:
        return "active", np.diff(view.dataset.rated.indptr).astype(np.float64)
    return "active" if view.dataset.has_chances else "well matched", view.top_k().report.gains.sum(axis=1)


def _sorts(view: View, column: str) -> tuple[list[str], Ints]:
    """Give the names of the sorts, and each consumer's place among them."""
    key = view.key("sorts", column, without=CHOICE)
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
        return [*names, _UNKNOWN], np.where(is_known, np.searchsorted(edges, numbers), len(names))
    fewest = max(2, min(_FEWEST, len(cells) / 20))  # the figure of a few consumers says nothing about their sort
    values = sorted(value for value, size in sizes.most_common(_MOST_VALUES) if size >= fewest)
    index = {value: at for at, value in enumerate(values)} | {"": len(values) + 1}
    return [*(shortened(value, 40) for value in values), _OTHERS, _UNKNOWN], np.array(
        [index.get(cell, len(values)) for cell in cells]
    )
