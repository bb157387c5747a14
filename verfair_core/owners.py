"""Who holds the quotas."""

from dataclasses import dataclass

import numpy as np

from .arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Owners:
    """Whatever holds a quota: the items, or the groups in sorted label order.

    Attributes:
        of_item: Each item's owner, from 0.
        merit: What quotas are in proportion to: each owner's items' mean relevance, added up, unless shares are chosen.
        is_chosen: Whether the merit comes from `Problem.with_shares`.
        segment: The members of the segment that was given there, if any.
        excluded: The owners that `Problem.without_items` has left with no item, or None if no item is excluded.
    """

    of_item: Ints
    merit: Floats
    is_chosen: bool = False
    segment: Flags | None = None
    excluded: Flags | None = None

    def __len__(self) -> int:
        return len(self.merit)

    def __repr__(self) -> str:
        return f"Owners({len(self):,} of {len(self.of_item):,} items)"

    @property
    def shares(self) -> Floats:
        """Each owner's fair share of exposure. They add up to 1."""
        return self.merit / self.merit.sum()

    @property
    def left_out(self) -> Flags:
        """The owners that are excluded or whose chosen share is 0. Enforcing quotas gives them nothing either."""
        unchosen = (self.merit == 0) & self.is_chosen
        return unchosen if self.excluded is None else unchosen | self.excluded

    @property
    def sizes(self) -> Ints:
        """How many items each owner has."""
        return np.bincount(self.of_item)

    def split(self, relevance: Floats) -> Floats:
        """Each owner's merit, shared among its items by their `relevance`, or equally if they have none."""
        parts = np.where(np.bincount(self.of_item, relevance)[self.of_item] > 0, relevance, 1)
        return parts * (self.merit / np.bincount(self.of_item, parts))[self.of_item]
