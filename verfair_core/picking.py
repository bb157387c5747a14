"""Serving a queue of consumers quickly, each taking their best unused item whose owner can still pay.

Row i is the i-th consumer served. An item's *place* is its position in that consumer's own order of preference, so
that "most relevant" is "lowest place".
"""

from typing import NamedTuple

import numpy as np

from .metrics import TOLERANCE
from .problem import Flags, Floats, Ints, Problem
from .request import Request

_BLOCK = 256


class Stretch(NamedTuple):
    """Consecutive slots of one rank (from 0): those of the consumers served `first` to `stop - 1`."""

    rank: int
    first: int
    stop: int


class Picks(NamedTuple):
    places: Ints  # what each consumer of the stretch took
    fallback: Flags  # those for whom no unused item had quota left
    slots: Ints  # how many each owner was given


class MatrixPicker:
    """A block of consumers picks at once, and a pick is redone only if its owner runs out first.

    A consumer's pick is the minimum of their row of places, once used items are set to the highest value and
    items out of quota carry the top bit. If nothing has quota left, that is the published fallback as well.
    """

    def __init__(self, problem: Problem, request: Request, strict: bool) -> None:
        self.preferences, self.order, self.strict = problem.preferences, request.order, strict
        self.owner_of = request.owners.of_item
        self.places = problem.places.take(request.order, axis=0)
        self.used = self.places.dtype.type(np.iinfo(self.places.dtype).max)
        self.top_bit = self.used ^ (self.used >> 1)

    def serve(self, stretch: Stretch, price: float, left: Floats) -> Picks:
        """Each slot costs its owner `price`, out of the quota that it has `left`."""
        count = stretch.stop - stretch.first
        self.price, self.left = price, left
        self.affordable = np.clip((left + TOLERANCE) // price, 0, count + 1).astype(np.int64)
        self.room = self.affordable.tolist()
        # The same row over and over, since NumPy is much quicker without broadcasting.
        self.spent = np.tile(self.top_bit * (self.affordable[self.owner_of] == 0), (min(_BLOCK, count), 1))
        places, fallback = np.empty(count, self.places.dtype), np.zeros(count, bool)
        queue, consumers = self.places[stretch.first : stretch.stop], self.order[stretch.first : stretch.stop]
        for start in range(0, count, _BLOCK):
            rows = slice(start, start + _BLOCK)
            block = queue[rows]
            picks = self._favourites(block | self.spent[: len(block)], consumers[rows])
            self._charge_in_order(block, picks, fallback[rows])
            slots = np.arange(len(block)), picks
            places[rows] = block[slots]
            block[slots] = self.used
        return Picks(places, fallback, self.affordable - self.room)

    def _favourites(self, marked: Ints, consumers: Ints) -> Ints:
        """`marked.argmin(axis=1)`, in half the time."""
        lowest = np.minimum.reduceat(marked.ravel(), np.arange(0, marked.size, marked.shape[1]))
        return self.preferences[consumers, lowest & ~self.top_bit].astype(np.intp)

    def _charge_in_order(self, block: Ints, picks: Ints, fallback: Flags) -> None:
        room, owners = self.room, self.owner_of[picks].tolist()
        for row, owner in enumerate(owners):
            if room[owner] > 1:
                room[owner] -= 1
                continue
            if room[owner] < 1:
                fallback[row] = True
                if self.strict:
                    picks[row] = self._neediest(block[row])
                    owner = self.owner_of[picks[row]]
            elif self._close(owner, block[row + 1 :], picks[row + 1 :]):
                owners[row + 1 :] = self.owner_of[picks[row + 1 :]].tolist()
            room[owner] -= 1

    def _close(self, owner: int, block: Ints, picks: Ints) -> bool:
        """The owner has run out, so those still waiting for it pick again. Returns whether there were any."""
        self.spent[:, (self.owner_of == owner).nonzero()[0]] = self.top_bit
        waiting = (self.owner_of[picks] == owner).nonzero()[0]
        if len(waiting):
            picks[waiting] = (block[waiting] | self.spent[0]).argmin(axis=1)
        return len(waiting) > 0

    def _neediest(self, places: Ints) -> int:
        """The consumer's best unused item from the owner with the most quota left."""
        left = self.left - self.price * (self.affordable - self.room)
        need = np.where(places == self.used, -np.inf, left[self.owner_of])
        owner = self.owner_of[(need >= need.max() - TOLERANCE).argmax()]
        return int(np.where(self.owner_of == owner, places, self.used).argmin())
