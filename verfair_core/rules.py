"""Floors and caps: promises about the exposure that a set of items holds together."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from . import checks, inputs
from .arrays import TOLERANCE, Flags, Floats, frozen


class Measured(Protocol):
    """What a rule needs of a `Report`."""

    @property
    def item_exposure(self) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Rule:
    """A floor or a cap on the share of all exposure that some items hold together. See `Problem.with_rules`.

    Args:
        items: True or False for each item: whether it is in the set. The rule keeps its own copy.
        share: The share of all exposure, from 0 to 1.
        is_cap: If True the set holds at most that share, and otherwise at least.

    Raises:
        ValueError: An argument is not of that kind.
    """

    items: Flags
    share: float
    is_cap: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.is_cap, bool | np.bool_):
            raise ValueError(f"is_cap must be True or False, not {self.is_cap!r}.")
        object.__setattr__(self, "items", frozen(inputs.mask("items", self.items)))
        object.__setattr__(self, "share", checks.number("share", self.share, 0, 1))

    def __repr__(self) -> str:
        side = "most" if self.is_cap else "least"
        return f"Rule(at {side} {100 * self.share:g}% to {self.items.sum():,} of {len(self.items):,} items)"

    def share_in(self, report: Measured) -> float:
        """The share of all exposure that the set holds in the lists that `report` measures."""
        return share_held(self, report.item_exposure)

    def holds_in(self, report: Measured) -> bool:
        """Whether the lists that `report` measures keep this rule."""
        return is_kept(self, self.share_in(report))


class UnreachableRule(ValueError):
    """Raised when a run cannot keep every rule.

    Attributes:
        index: Which of `problem.rules` gave way. Of several, it is the one that was missed by most.
        nearest: A share for that rule that was seen to work beside the others. If others are out of reach as well,
            it is beside the shares that the message gives for them.
    """

    def __init__(self, message: str, index: int, nearest: float) -> None:
        super().__init__(message)
        self.index, self.nearest = index, nearest


def share_held(rule: Rule, item_exposure: Floats) -> float:
    check_fits(rule, len(item_exposure))
    return min(1.0, float(item_exposure[rule.items].sum() / item_exposure.sum()))


def is_kept(rule: Rule, share: float) -> bool:
    return share <= rule.share + TOLERANCE if rule.is_cap else share >= rule.share - TOLERANCE


def check_fits(rule: object, n_items: int) -> None:
    if not isinstance(rule, Rule):
        raise ValueError(f"A rule must be a Rule, not {type(rule).__name__}.")
    if len(rule.items) != n_items:
        raise ValueError(f"A rule's items must hold one flag for each of the {n_items} items, not {len(rule.items)}.")
