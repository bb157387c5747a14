"""A made-up food app, small enough to read, and what each alpha gains and costs on it."""

from functools import cache

import numpy as np

from ..base import text
from .examples import Example

DINERS = ("Ana", "Ben", "Chen", "Dara", "Eli", "Fay", "Gus", "Hana")
DISHES = ("Pizza", "Burger", "Sushi", "Tacos", "Curry", "Salad", "Soup")
# Chosen so that Top-k hides three dishes, and no rise in alpha lowers fairness or the cost.
RELEVANCE = (
    (0.8, 0.9, 0.7, 0.6, 0.6, 0.6, 0.3),
    (0.9, 0.8, 0.7, 0.4, 0.2, 0.5, 0.2),
    (0.7, 0.8, 0.9, 0.6, 0.5, 0.2, 0.3),
    (0.9, 0.8, 0.7, 0.4, 0.5, 0.5, 0.5),
    (0.9, 0.7, 0.8, 0.6, 0.6, 0.4, 0.5),
    (0.9, 0.8, 0.4, 0.7, 0.4, 0.2, 0.3),
    (0.7, 0.9, 0.3, 0.8, 0.6, 0.5, 0.2),
    (0.7, 0.3, 0.9, 0.8, 0.5, 0.4, 0.4),
)
LIST_LENGTH = 3
ALPHAS = [tenth / 10 for tenth in range(11)]


@cache
def outcome(alpha: float) -> Example:
    """Run VerFair on the market. At alpha 0 the lists are Top-k's."""
    return Example(RELEVANCE, LIST_LENGTH, alpha, eta=1.0)


def conclusion(now: Example) -> str:
    """Say in one sentence what is gained against Top-k, and what it costs."""
    top_k = outcome(0.0)
    if np.array_equal(now.lists, top_k.lists):
        unseen = text.listing([dish for dish, seen in zip(DISHES, now.report.exposure, strict=True) if not seen])
        reserved = "Too little is reserved to change a list" if now.alpha else "Nothing is reserved for fairness"
        return f"{reserved}: diners get their favourites and lose nothing, but nobody sees {unseen}."
    shown_now, shown_before = (np.count_nonzero(each.report.exposure) for each in (now, top_k))
    shown = f"All {len(DISHES)}" if shown_now == len(DISHES) else f"{shown_now} of {len(DISHES)}"
    before = f"up from {shown_before}, and" if shown_now > shown_before else "as before, but"
    return (
        f"{shown} dishes are shown, {before} fairness rises from {top_k.report.fairness:.2f} to "
        f"{now.report.fairness:.2f}, which costs diners {text.percent(1 - now.report.ndcg(), 1)} of relevance "
        "(how much they like their lists)."
    )
