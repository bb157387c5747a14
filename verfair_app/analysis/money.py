"""Changes in money a month, from what the lists bring in now."""

from typing import NamedTuple

import numpy as np

from verfair_core.arrays import Floats

from .run import Run
from .units import MARGIN, REVENUE, Unit
from .view import View


class Money(NamedTuple):
    """The changes a month against Top-k with no exclusion or limit, in the currency of the monthly revenue."""

    revenue: float
    segment_revenue: float | None
    margin: float | None


def per_owner(view: View, run: Run, unit: Unit) -> Floats:
    """Predict each owner's responses, or their worth, if the lists are seen once each."""
    per_item = unit.per_item(view, run.lists, run.report.gains)
    return np.bincount(view.problem.owners(view.settings.level).of_item, per_item).astype(np.float64)


def lists_a_month(view: View) -> float | None:
    """Give how often the lists must be seen for Top-k to bring in the monthly revenue, if that can be told."""
    if not view.policy.monthly_revenue or not REVENUE.applies_to(view):
        return None
    once = per_owner(view, view.uncut.top_k(), REVENUE).sum()
    return float(view.policy.monthly_revenue / once) if once > 0 else None


def of(view: View, run: Run) -> Money | None:
    if (times := lists_a_month(view)) is None:
        return None

    def changes(unit: Unit) -> Floats:
        return times * (per_owner(view, run, unit) - per_owner(view, view.uncut.top_k(), unit))

    revenue = changes(REVENUE)
    return Money(
        float(revenue.sum()),
        None if view.segment is None else float(revenue[view.segment].sum()),
        float(changes(MARGIN).sum()) if MARGIN.applies_to(view) else None,
    )
