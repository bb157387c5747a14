"""Serving a queue of consumers, each taking their best unused item whose owner can still pay.

Row i is the i-th consumer served. An item's *place* is its position in that consumer's own order of preference, so
that "most relevant" is "lowest place". `picking_matrix` and `picking_lists` are two quick ways to the same picks, and
`picking_visits` adapts both to consumers who weigh unequally.
"""

from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..metrics import TOLERANCE

NO_CLAIM = -1e18  # as the quota left: this owner is never the neediest, whatever it is given


class Stretch(NamedTuple):
    """Consecutive slots of one rank (from 0): those of the consumers served `first` to `stop - 1`."""

    rank: int
    first: int
    stop: int


class Picks(NamedTuple):
    places: Ints  # what each consumer of the stretch took
    fallback: Flags  # those for whom no unused item had quota left
    slots: Ints | Floats  # how many each owner was given, each counted for its consumer's visits


class Picker(Protocol):
    """Serves stretches of slots, and remembers what each consumer has taken."""

    def set_aside(self, count: int) -> None:
        """Let nobody pick any of their best `count` items."""

    def serve(self, stretch: Stretch, price: float, left: Floats) -> Picks:
        """Fill a stretch. Each slot costs its owner `price`, out of the quota that it has `left`.

        A consumer who finds no quota takes their best unused item. If quotas are enforced, they take it from the
        owner with most quota left, unless none has a claim.
        """


def affordable_slots(stretch: Stretch, price: float, left: Floats) -> Ints:
    """How many slots each owner can pay for, up to one more than the stretch has."""
    return np.clip((left + TOLERANCE) // price, 0, stretch.stop - stretch.first + 1).astype(np.int64)
