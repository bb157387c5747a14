"""Picking when every item is a candidate."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..candidates import Matrix
from ..metrics import TOLERANCE
from ..request import Request
from .picking import NO_CLAIM, Picks, Stretch, affordable_slots

_BLOCKS = 16  # in a rank, within these sizes: the longer the block, the more of its picks must be redone
_SHORTEST_BLOCK, _LONGEST_BLOCK = 40, 256


class MatrixPicker:
    """The picker for a matrix. A block of consumers picks at once, and a pick is redone if its owner runs out first.

    A consumer's pick is the minimum of their row of places, once used items are set to the highest value and
    items out of quota carry the top bit. If nothing has quota left, that is the published fallback as well.
    """

    def __init__(self, matrix: Matrix, request: Request, strict: bool) -> None:
        self.preferences = matrix.preferences.reshape(matrix.values.shape)
        self.order, self.strict = request.order, strict
        self.owner_of = request.owners.of_item
        self.items_of: Sequence[int | Ints] = self.owner_of.argsort().tolist()  # a plain index is quicker to mark
        if len(request.owners) < matrix.n_items:
            self.items_of = np.split(self.owner_of.argsort(), request.owners.sizes.cumsum()[:-1])
        self.size = min(max(len(self.order) // _BLOCKS, _SHORTEST_BLOCK), _LONGEST_BLOCK)
        self.places = matrix.places.take(request.order, axis=0)
        self.used = self.places.dtype.type(np.iinfo(self.places.dtype).max)
        self.top_bit = self.used ^ (self.used >> 1)

    def set_aside(self, count: int) -> None:
        self.places[np.arange(len(self.order))[:, None], self.preferences[self.order, :count]] = self.used

    def serve(self, stretch: Stretch, price: float, left: Floats) -> Picks:
        count = stretch.stop - stretch.first
        self.price, self.left = price, left
        self.affordable = affordable_slots(stretch, price, left)
        self.room = self.affordable.tolist()
        # The same row over and over, since NumPy is much quicker without broadcasting.
        self.spent = np.tile(self.top_bit * (self.affordable[self.owner_of] == 0), (min(self.size, count), 1))
        places, fallback = np.empty(count, self.places.dtype), np.zeros(count, bool)
        queue, consumers = self.places[stretch.first : stretch.stop], self.order[stretch.first : stretch.stop]
        for start in range(0, count, self.size):
            rows = slice(start, start + self.size)
            block = queue[rows]
            picks = self._favourites(block | self.spent[: len(block)], consumers[rows])
            self._charge_in_order(block, picks, fallback[rows])
            slots = np.arange(len(block)), picks
            places[rows] = block[slots]
            block[slots] = self.used
        return Picks(places, fallback, self.affordable - self.room)

    def _favourites(self, marked: Ints, consumers: Ints) -> Ints:
        """Each consumer's best item that is not marked: `marked.argmin(axis=1)`, in half the time."""
        lowest = np.minimum.reduceat(marked.ravel(), np.arange(0, marked.size, marked.shape[1]))
        return self.preferences[consumers, lowest & ~self.top_bit].astype(np.intp)

    def _charge_in_order(self, block: Ints, picks: Ints, fallback: Flags) -> None:
        room, owners = self.room, self.owner_of[picks].tolist()
        just_spent = set()
        for row, owner in enumerate(owners):
            if room[owner] > 1:
                room[owner] -= 1
                continue
            if owner in just_spent:
                owner = self._pick_again(row, block, picks, owners)
            if room[owner] == 1:
                self.spent[:, self.items_of[owner]] = self.top_bit
                just_spent.add(owner)
            elif room[owner] < 1:
                fallback[row] = True
                if self.strict:
                    picks[row] = self._neediest(block[row], self.left - self.price * (self.affordable - self.room))
                    owner = self.owner_of[picks[row]]
            room[owner] -= 1

    def _pick_again(self, row: int, block: Ints, picks: Ints, owners: list[int]) -> int:
        """Redo a pick whose owner has run out, and return the new owner. If many wait for it, they all pick again."""
        if owners[row : row + 64].count(owners[row]) < 4:
            picks[row] = item = (block[row] | self.spent[0]).argmin()
            return self.owner_of.item(item)
        waiting = row + (self.owner_of[picks[row:]] == owners[row]).nonzero()[0]
        picks[waiting] = (block[waiting] | self.spent[0]).argmin(axis=1)
        owners[row:] = self.owner_of[picks[row:]].tolist()
        return owners[row]

    def _neediest(self, places: Ints, left: Floats) -> int:
        """The consumer's best unused item from the owner with the most quota `left`."""
        need = np.where(places == self.used, -np.inf, left[self.owner_of])
        if (most := need.max()) < NO_CLAIM / 2:
            return int(places.argmin())
        owner = self.owner_of[(need >= most - TOLERANCE).argmax()]
        return int(np.where(self.owner_of == owner, places, self.used).argmin())
