"""Boosts: this project's own method, and the one that can serve a request at a time.

The rule: take the k candidates with the highest `relevance + boost`, ties to the lower item index, and show them in
order of plain relevance. Each owner has one boost, fitted so that it gets its quota under that very rule. With
floors and caps, an item's boost is its owner's, plus the price of each floor that it is in, less that of each cap.
With a kept top of n, the n most relevant candidates are taken first, whatever their boosts.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .. import inputs
from ..arrays import Flags, Floats, Ints, per_row
from ..candidates import Candidates
from ..metrics import DEFAULT_ALPHA
from ..problem import Problem
from ..request import Progress, Request, alpha_request, no_progress, part_of
from .audience import Audience
from .promises import Promises, quotas
from .reach import Attempt, keeping_rules
from .search import CELLS_PER_BLOCK, Round, Search, highest_price

_RULE_MARGIN = 2e-4  # of all exposure: more than a rule's share wavers by once its price has settled
_MOST_OVERPAID, _MOST_ADDED = 0.015, 0.005  # likewise: past a segment's promise, or else past what it had


def fit_boosts(
    problem: Problem,
    *,
    k: int = 10,
    tradeoff: float = DEFAULT_ALPHA,
    eta: float = 1.0,
    level: str = "item",
    progress: Progress = no_progress,
) -> Floats:
    """Find the smallest boosts at which owners get their quotas under the rule of `apply_boosts`.

    Args:
        problem, k, eta, level, progress: As for `rank`.
        tradeoff: Alpha, the share of exposure reserved for quotas, from 0 to 1.

    Returns:
        A number of at least 0 for each item, or for each of `problem.group_labels`, in the units of relevance. An
        owner that no boost can bring to its quota has the highest allowed: twice the highest relevance.

    Raises:
        UnreachableRule: No boosts were found that keep all of the problem's rules.
        ValueError: An argument is out of range, or there are rules at group level, which need `fit_item_boosts`.
    """
    request = alpha_request(problem, k, tradeoff, eta, level, progress)
    if not problem.rules:
        return _Fit(problem, request).run(request.order).prices
    if level == "group":
        raise ValueError("With rules, the items of one group may need different boosts. Use fit_item_boosts.")
    return _item_boosts(problem, request)


def fit_item_boosts(
    problem: Problem,
    *,
    k: int = 10,
    tradeoff: float = DEFAULT_ALPHA,
    eta: float = 1.0,
    level: str = "item",
    progress: Progress = no_progress,
) -> Floats:
    """Fit a boost for each item, which keeps the problem's rules and aims at the quotas of the owners at `level`.

    Args:
        problem, k, tradeoff, eta, level, progress: As for `fit_boosts`.

    Returns:
        For each item, its owner's boost plus the prices of its floors less those of its caps, so it may be negative.
        `apply_boosts(problem, those, k=k, level="item")` gives the lists of the method "boost".

    Raises:
        UnreachableRule: No boosts were found that keep every rule. Boosts cannot lift an item within a list, so
            they may fall short of `rule_reach`.
        ValueError: An argument is out of range.
    """
    return _item_boosts(problem, alpha_request(problem, k, tradeoff, eta, level, progress))


def apply_boosts(problem: Problem, boosts: ArrayLike, *, k: int = 10, level: str = "item") -> Ints:
    """Take each consumer's k candidates with the highest `relevance + boost`, and order them by plain relevance.

    Ties go to the lower item index, in both steps. The problem's kept top is taken before any boost counts.

    Args:
        problem, k, level: As for `rank`.
        boosts: A finite number for each owner, as `fit_boosts` gives them.

    Returns:
        Lists, as `rank` gives them.

    Raises:
        ValueError: There is not one boost per owner, or an argument is out of range.
    """
    request = alpha_request(problem, k, 0, 1, level, no_progress)
    values = inputs.per_owner("boosts", boosts, len(request.owners), level)
    return _lists(problem, request, values[request.owners.of_item])


def check_boosts(
    problem: Problem,
    *,
    k: int = 10,
    tradeoff: float = DEFAULT_ALPHA,
    eta: float = 1.0,
    level: str = "item",
    progress: Progress = no_progress,
) -> float:
    """Fit boosts on a fixed, random half of the consumers, and serve the other half with them.

    Args:
        problem, k, tradeoff, eta, level, progress: As for `fit_boosts`.

    Returns:
        The quota delivered in that other half, from 0 to 1. It is low when owners have few slots each.

    Raises:
        UnreachableRule: As for `fit_item_boosts`.
        ValueError: There is only one consumer, or an argument is out of range.
    """
    return on_unseen_half(problem, alpha_request(problem, k, tradeoff, eta, level, progress)).quality


def on_unseen_half(problem: Problem, request: Request) -> Round:
    """Serve one half of the consumers with boosts that were fitted on the other."""
    progress = request.progress
    order = request.order if problem.visits is None else request.order[problem.visits[request.order] > 0]
    if len(order) < 2:
        raise ValueError("Boosts can be checked only with at least two consumers who count.")
    seen, unseen = np.array_split(order, 2)
    fit = _Fit(problem, replace(request, progress=part_of(progress, 0, 2)) if problem.rules else request)
    found = fit.run(seen)
    if found.broken:  # that may be an accident of this half, so only a fit on everyone can refuse the rules
        _item_boosts(problem, replace(request, progress=part_of(progress, 1, 2)))
    return fit.play(found.prices, Audience.of(unseen, problem.visits), no_progress)


def highest_boost(problem: Problem) -> float:
    """The highest boost allowed. It beats even rivals that have been lifted above everyone without a boost."""
    return highest_price(problem.ideal_gains(1))


def boost(problem: Problem, request: Request) -> Ints:
    everyone = np.random.default_rng(0).permutation(problem.n_consumers)  # the seed must not change the table
    return _lists(problem, request, _item_boosts(problem, replace(request, order=everyone)))


def _item_boosts(problem: Problem, request: Request) -> Floats:
    def attempt(problem: Problem, request: Request, rules_only: bool) -> Attempt[Floats]:
        fit = _Fit(problem, request, rules_only)
        found = fit.run(request.order)
        return Attempt(fit.promises.per_item(found.prices), found.item_exposure)

    return keeping_rules(attempt, problem, request)


class _Fit(Search):
    """The search for boosts. A round's quality is the quota that it delivers."""

    as_good_within = 1e-4  # a later round has smaller boosts

    def __init__(self, problem: Problem, request: Request, rules_only: bool = False) -> None:
        promises = Promises(problem, request, quotas(problem, request) * (not rules_only))
        super().__init__(problem.candidates(request.k), problem.ideal_gains(1), request, promises)
        self.kept_top = problem.kept_top

    def play(self, prices: Floats, audience: Audience, progress: Progress) -> Round:
        exposure, done, per_item = np.zeros(self.candidates.n_items), 0, self.promises.per_item(prices)
        for rows, lists in _serve(self.candidates, self.request.k, self.kept_top, audience.consumers, per_item):
            progress(done / len(audience.consumers))
            audience.part(rows).add_exposure(exposure, lists, self.request.attention)
            done += len(lists)
        surplus = self.promises.surplus(exposure, audience.weight)
        delivered = self.promises.delivered(surplus, audience.weight)
        return Round(prices, exposure, surplus, delivered, self.promises.broken(surplus))

    def overpays(self, found: Round, best: Round, start: Round) -> bool:
        # Where scores tie, the highest boost takes every slot that opens. Raising all of them brings the others to
        # their quotas only by giving a segment several times its promise.
        def excess(each: Round) -> float:
            return float(each.surplus[self.promises.owners][self.promises.quota > 0].sum() / each.item_exposure.sum())

        return excess(best) >= 0 and excess(found) > max(_MOST_OVERPAID, excess(start) + _MOST_ADDED)

    def margins(self, found: Round) -> Floats:
        # Half a slot above the quota, so that whole slots land on it more often than under it.
        # If those aims added up to more than there is, all boosts would chase each other upwards.
        promises, half_a_slot = self.promises, self.request.attention[-1] / 2
        spare = found.surplus[promises.owners].sum() / max(1, int(np.count_nonzero(promises.quota)))
        margins = np.full(len(found.prices), min(half_a_slot, spare))
        margins[promises.rules] = _RULE_MARGIN * found.item_exposure.sum()
        return margins


def _lists(problem: Problem, request: Request, per_item: Floats) -> Ints:
    lists = np.empty((problem.n_consumers, request.k), np.intp)
    for rows, chosen in _serve(
        problem.candidates(request.k), request.k, problem.kept_top, np.arange(len(lists)), per_item
    ):
        lists[rows] = chosen
    return lists


def _serve(
    candidates: Candidates, k: int, kept_top: int, consumers: Ints, per_item: Floats
) -> Iterator[tuple[Ints | slice, Ints]]:
    """Apply the rule, and yield the lists of a block of consumers at a time."""
    for rows, items, relevance in candidates.blocks(consumers, CELLS_PER_BLOCK, padding=-np.inf):
        scores = relevance + per_item.take(items)
        if kept_top:
            scores[_highest(relevance, min(kept_top, k))] = np.inf
        cells = np.flatnonzero(_highest(scores, k)).reshape(-1, k)
        cells = per_row(cells, np.argsort(-relevance.take(cells), axis=1, kind="stable"))
        yield rows, items.take(cells if len(items) > 1 else cells % items.size)


def _highest(scores: Floats, count: int) -> Flags:
    """Mark each row's `count` highest scores, ties to the lower column."""
    bar = np.partition(scores, -count, axis=1)[:, -count, None]
    chosen = scores >= bar
    if np.count_nonzero(chosen) > count * len(chosen):
        tied = scores == bar
        chosen &= ~tied | (tied.cumsum(axis=1) <= count - (scores > bar).sum(axis=1, keepdims=True))
    return chosen
