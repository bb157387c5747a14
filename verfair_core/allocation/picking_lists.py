"""Picking among candidate lists, by deferred acceptance."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..arrays import Floats, Ints, spans
from ..candidates import Candidates
from ..metrics import TOLERANCE
from ..request import Request
from .picking import NO_CLAIM, Picks, Stretch, affordable_slots

_BLOCK = 16_384  # its rows are numbered in 16 bits
_WIDTHS = (16, 32, 64)  # candidates looked at in one step, further and further: each fits an integer, at a bit apiece


class ListPicker:
    """The picker for candidate lists. An owner's cut-off is the first row of the block that it can no longer serve.

    A block of consumers each point at their first unused candidate whose cut-off they are before. An overdrawn owner
    keeps its earliest takers and lowers its cut-off, and the rest point again. That ends on the very picks that
    serving them one by one gives, with no loop over consumers.
    """

    def __init__(self, candidates: Candidates, request: Request, strict: bool) -> None:
        self.candidates, self.request, self.strict = candidates, request, strict
        self.used = len(request.owners)  # stands in for the owner of a used item, and is always closed
        self.starts = np.append(0, candidates.counts[request.order].cumsum())
        widths = _WIDTHS[-1:] if self.starts[-1] > 200 * len(request.order) else _WIDTHS
        # Each candidate's owner, by row and then by place. The tail lets a window run past the last row.
        self.line = np.full(self.starts[-1] + widths[-1], self.used, np.min_scalar_type(self.used))
        self.windows = [sliding_window_view(self.line, width) for width in widths]
        self._line_up()

    def _line_up(self) -> None:
        candidates, owner_of = self.candidates, self.request.owners.of_item.astype(self.line.dtype)
        size = max(1, 100_000 * len(candidates.counts) // len(candidates.items))
        for start in range(0, len(candidates.counts), size):
            self.request.progress(0)
            consumers = self.request.order[start : start + size]
            if candidates.shortest == candidates.longest:
                items = candidates.preferences.reshape(-1, candidates.longest).take(consumers, axis=0).ravel()
            else:
                items = candidates.preferences.take(spans(candidates.starts[consumers], candidates.counts[consumers]))
            self.line[self.starts[start] :][: len(items)] = owner_of.take(items)

    def set_aside(self, count: int) -> None:
        self.line[self.starts[:-1, None] + np.arange(count)] = self.used

    def serve(self, stretch: Stretch, price: float, left: Floats) -> Picks:
        affordable = affordable_slots(stretch, price, left)
        room = np.append(affordable, 0)
        # A block starts with each owner open to all or to none, and flags are quicker to look up than cut-offs.
        has_room, cutoff = room > 0, (room > 0) * np.int16(_BLOCK)
        starts, stops = self.starts[stretch.first : stretch.stop], self.starts[stretch.first + 1 : stretch.stop + 1]
        picks = np.empty_like(starts)
        for first in range(0, len(picks), _BLOCK):
            block = slice(first, first + _BLOCK)
            picks[block] = self._first_open(starts[block], stops[block], has_room)
            held = self._settle(picks[block], stops[block], room, cutoff)
            full = held[room.take(held) == 0]
            has_room[full] = cutoff[full] = 0
            self.line[picks[block][held != self.used]] = self.used
        slots, fallback = affordable - room[:-1], picks >= stops
        if fallback.any():
            stuck = stretch.first + np.flatnonzero(fallback)
            picks[fallback] = self._neediest(stuck, price, left, affordable) if self.strict else self._favourites(stuck)
            np.add.at(slots, self.line[picks[fallback]], 1)
            self.line[picks[fallback]] = self.used
        return Picks(picks - starts, fallback, slots)

    def _settle(self, picks: Ints, stops: Ints, room: Ints, cutoff: Ints) -> Ints:
        """Moves a block's picks on until they fit the room, and returns their owners. Some may run past their stop."""
        held = asked = self._owners_at(picks, stops)
        while True:
            np.subtract.at(room, asked, 1)
            room[self.used] = 0  # those who found nothing contest nothing
            contested = np.flatnonzero(room.take(held) < 0)
            if not len(contested):
                return held
            owners, contested = np.divmod(np.sort(held[contested] * _BLOCK + contested), _BLOCK)
            from_last = owners.searchsorted(owners, "right") - np.arange(len(owners))
            excess = -room[owners]
            refused, first_refused = contested[from_last <= excess], from_last == excess
            cutoff[owners[first_refused]] = contested[first_refused]
            room[owners] = 0
            picks[refused] = self._first_open(picks[refused], stops[refused], cutoff, refused.astype(np.int16))
            held[refused] = asked = self._owners_at(picks[refused], stops[refused])

    def _owners_at(self, picks: Ints, stops: Ints) -> Ints:
        return np.where(picks < stops, self.line.take(picks), self.used).astype(np.intp)

    def _first_open(self, pointers: Ints, stops: Ints, limit: NDArray, rows: NDArray | None = None) -> Ints:
        """From each pointer on, the first position in the line whose owner is open, or one at or past its stop.

        `limit` flags the open owners. With `rows`, an owner is open to those whose value there is below its limit.
        """
        found, looking, step = np.empty_like(pointers), np.arange(len(pointers)), 0
        while len(looking):
            windows = self.windows[min(step, len(self.windows) - 1)]
            limits = limit.take(windows[pointers])
            is_open = limits if rows is None else limits > rows[looking, None]
            bits = np.packbits(is_open, bitorder="little").view(f"<u{windows.shape[1] // 8}")
            found[looking] = pointers = pointers + np.bitwise_count(~bits & (bits - 1))  # zeros before the first one
            going_on = np.flatnonzero((bits == 0) & (pointers < stops))
            looking, pointers, stops, step = looking[going_on], pointers[going_on], stops[going_on], step + 1
        return found

    def _favourites(self, rows: Ints) -> Ints:
        return self._first_open(self.starts[rows], self.starts[rows + 1], np.arange(self.used + 1) != self.used)

    def _neediest(self, rows: Ints, price: float, left: Floats, affordable: Ints) -> list[int]:
        """The picks of these rows, each in turn taking their best unused item from the owner with most quota left.

        Every owner open to them has used all its room by then, so only these picks bear on each other.
        """
        need, given = np.append(left - price * affordable, -np.inf), affordable.tolist()
        first_items, picks = self.candidates.starts[self.request.order[rows]].tolist(), []
        for span in zip(self.starts[rows].tolist(), self.starts[rows + 1].tolist(), first_items, strict=True):
            picks.append(self._neediest_in(*span, need))
            owner = self.line.item(picks[-1])
            given[owner] += 1
            need[owner] = max(left[owner] - price * given[owner], NO_CLAIM)
        return picks

    def _neediest_in(self, start: int, stop: int, first_item: int, need: Floats) -> int:
        """One row's best unused item from the owner with most `need`. Its preferences begin at `first_item`."""
        owners = self.line[start:stop]
        needs = need.take(owners)
        place = needs.argmax()
        tied = (needs >= needs[place] - TOLERANCE).nonzero()[0]
        if len(tied) > 1 and needs[place] > NO_CLAIM / 2:
            lowest_item = tied[self.candidates.preferences[first_item + tied].argmin()]
            place = (owners == owners[lowest_item]).argmax()
        return start + int(place)
