"""Carrying unpaid quota from one run to the next. A quota smaller than a slot can be paid only that way."""

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats
from .metrics import DEFAULT_ALPHA, evaluate
from .problem import Problem

MOST_CREDIT = 1.0  # one top slot, so that a good run does not excuse many poor ones


def still_owed(
    problem: Problem, lists: ArrayLike, *, alpha: float = DEFAULT_ALPHA, eta: float = 1.0, level: str = "item"
) -> Floats:
    """Find the exposure that each owner is owed after these lists, for the next run's `Problem.with_owed`.

    Args:
        problem, lists, alpha, eta, level: As for `evaluate`.

    Returns:
        What each owner was owed before, plus its plain quota, less its exposure, and at least -1.

    Raises:
        ValueError: As for `evaluate`.
    """
    plain = evaluate(problem.with_owed(None, level), lists, alpha=alpha, eta=eta, level=level)
    return np.maximum(problem.owed.get(level, 0.0) + plain.quota - plain.exposure, -MOST_CREDIT)
