"""Quotas, floors and caps in one form, so that one search can price them all.

Each promise says that a signed sum of items' exposure is at least a target. A cap counts its items, and its target,
as negative. Arrays over promises have the owners' quotas first and then the rules.
"""

import numpy as np

from ..arrays import TOLERANCE, Floats
from ..problem import Problem
from ..request import Request

SHORT = -TOLERANCE / 2  # a surplus below this breaks a promise; the other half of the tolerance covers rounding


def quotas(problem: Problem, request: Request) -> Floats:
    return problem.quotas(request.tradeoff, request.attention, request.level)


class Promises:
    """The promises of one run. Targets are for all consumers, and shrink in proportion for some of them.

    `given` is each item's exposure in slots that are settled already. The targets are then for the other slots.
    """

    def __init__(self, problem: Problem, request: Request, quota: Floats, given: Floats | None = None) -> None:
        self.visits = problem.visits
        self.owner_of, self.quota, self.n_consumers = request.owners.of_item, quota, problem.n_consumers
        self.owners, self.rules = slice(len(quota)), slice(len(quota), None)
        sides = np.array([-1.0 if rule.is_cap else 1.0 for rule in problem.rules])
        shares = np.array([rule.share for rule in problem.rules])
        # How each item (column) counts towards each rule (row): 1, -1 or 0.
        self.signs = sides[:, None] * np.reshape([rule.items for rule in problem.rules], (len(sides), problem.n_items))
        total = problem.n_consumers * request.attention.sum()
        self.targets = np.append(quota, (sides * shares + SHORT) * total)
        self.is_empty = np.append(quota == 0, shares == (sides < 0))  # kept by any lists at all
        if given is not None:
            self.targets -= self.held(given)
            self.targets[self.owners] = self.quota = np.maximum(self.targets[self.owners], 0)
            self.is_empty[self.owners] = self.quota == 0
        # Rules outrank quotas, and earlier rules outrank later ones.
        self.priority = np.append(np.ones(len(quota)), 1 + np.arange(len(sides), 0, -1))

    def per_item(self, prices: Floats) -> Floats:
        """What the prices add to each item's score."""
        return prices[self.owner_of] + prices[self.rules] @ self.signs

    def held(self, item_exposure: Floats) -> Floats:
        return np.append(np.bincount(self.owner_of, item_exposure), self.signs @ item_exposure)

    def targets_for(self, weight: float) -> Floats:
        return self.targets * (weight / self.n_consumers)

    def surplus(self, item_exposure: Floats, weight: float) -> Floats:
        """How far each promise is past its target, in the lists of consumers who weigh so much together."""
        return self.held(item_exposure) - self.targets_for(weight)

    def delivered(self, surplus: Floats, weight: float) -> float:
        """The share of all quota that was given."""
        lacking = np.maximum(-surplus[self.owners] - TOLERANCE, 0).sum()
        return float(1 - lacking / (self.targets_for(weight)[self.owners].sum() or 1))

    def broken(self, surplus: Floats) -> float:
        """The exposure that the rules lack, weighted by their priority. It is 0 if all hold."""
        return float(np.maximum(-surplus[self.rules], 0) @ self.priority[self.rules])
