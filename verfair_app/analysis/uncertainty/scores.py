"""Two ways in which the scores themselves can flatter a figure."""

import numpy as np

from verfair_core.arrays import descending_order, per_row, weighted
from verfair_core.metrics import fairness

from ...base.store import RESULTS
from ..view import CHOICE, COST_ONLY, View

_MUCH_FAIRER = 0.01
_FAR_FROM_ZERO = 4  # standard deviations


def short_lists(view: View) -> int | None:
    """Give the usual number of candidates if so few make Top-k look fairer than it is, and otherwise None.

    Merit counts the listed pairs alone. If halving the lists makes Top-k much fairer, longer ones would not.
    """
    problem, dataset, settings = view.problem, view.dataset.plain, view.settings
    if problem.owners(settings.level).is_chosen or len(problem.owners(settings.level)) < 2:
        return None
    listed = dataset.values_given if dataset.modelling.unlisted == "zero" else dataset.problem.n_pairs
    usual = round(listed / problem.n_consumers)
    if usual > dataset.problem.n_items / 2:
        return None
    if usual < 2 * settings.k:  # half of them would not fill a list
        return usual
    key = view.key("fairness on half", without=(*CHOICE, *COST_ONLY))
    on_half = RESULTS.fetch(key, lambda: _fairness_on_better_half(view), lambda value: 0)
    return usual if on_half - view.top_k().point.fairness >= _MUCH_FAIRER else None


def _fairness_on_better_half(view: View) -> float:
    problem = view.problem
    merit = np.zeros(problem.n_items)
    for rows, items, relevance in problem.listed.blocks(np.arange(problem.n_consumers), 200_000):
        order = descending_order(relevance)
        is_better = np.arange(order.shape[1]) < np.count_nonzero(relevance, axis=1)[:, None] / 2
        chosen = per_row(items, order) if len(items) > 1 else items[0][order]
        visits = None if problem.visits is None else problem.visits[rows]
        np.add.at(merit, chosen[is_better], weighted(per_row(relevance, order), visits)[is_better])
    per_owner = np.bincount(problem.owners(view.settings.level).of_item, merit).astype(np.float64)
    return fairness(view.top_k().report.exposure, per_owner)


def lie_far_from_zero(view: View) -> bool:
    """Say whether even a poor item has most of a good one's relevance, so that any loss looks small in per cent."""
    relevance = view.dataset.plain.problem.listed.relevance
    some = relevance[:: max(1, len(relevance) // 100_000) | 1]
    some = some[some > 0] if view.dataset.modelling.unlisted == "zero" else some
    return bool(some.mean() > _FAR_FROM_ZERO * some.std() > 0)
