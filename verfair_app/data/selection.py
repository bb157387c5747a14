"""The items that a segment or a rule is about."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from verfair_core.arrays import Flags, Floats

from ..base.text import listing, percent


@dataclass(frozen=True, eq=False)
class Selection:
    """The items that have any of some values in a column."""

    column: str
    by_value: dict[str, Flags]

    @cached_property
    def items(self) -> Flags:
        return np.any(list(self.by_value.values()), axis=0)

    def shares(self, item_exposure: Floats, among: Flags | bool = True) -> dict[str, float]:
        """Give the share of all exposure that each value holds, counting only the items `among` those marked."""
        total = item_exposure.sum()
        return {value: float(item_exposure[items & among].sum() / total) for value, items in self.by_value.items()}


def shares_in_words(shares: dict[str, float]) -> str:
    """Word each value's share, as in "“small” has 12.0% and “new” has 3.0%". A single value needs none."""
    return listing([f"“{value}” has {percent(share, 1)}" for value, share in shares.items()]) if len(shares) > 1 else ""
