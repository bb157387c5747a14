"""Picking among candidate lists, by deferred acceptance."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .arrays import Floats, Ints, spans
from .candidates import Candidates
from .metrics import TOLERANCE
from .picking import NO_CLAIM, Picks, Stretch, affordable_slots
from .request import Request

_BLOCK = 16_384
# How many candidates to look at in one step, further and further.
_WIDTHS, _WIDTHS_IN_LONG_LISTS = (16, 36, 192), (64, 256)
_CLOSED, _OPEN = -1, 2**31 - 1


class ListPicker:
    """Each owner has a cut-off: the last row that it can still serve.

    A block of consumers each point at their first unused candidate whose cut-off they are within. An overdrawn owner
    keeps its earliest takers and lowers its cut-off, and the rest point again. That ends on the very picks that
    serving them one by one gives, with no loop over consumers.
    """

    def __init__(self, candidates: Candidates, request: Request, strict: bool) -> None:
        self.candidates, self.request, self.strict = candidates, request, strict
        self.used = len(request.owners)  # stands in for the owner of a used item, and is always closed
        self.starts = np.append(0, candidates.counts[request.order].cumsum())
        widths = _WIDTHS_IN_LONG_LISTS if self.starts[-1] > 200 * len(request.order) else _WIDTHS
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

    def serve(self, stretch: Stretch, price: float, left: Floats) -> Picks:
        affordable = affordable_slots(stretch, price, left)
        room = np.append(affordable, 0)
        cutoff = np.where(room > 0, _OPEN, _CLOSED).astype(np.int32)
        rows = np.arange(stretch.first, stretch.stop, dtype=np.int32)
        blocks = np.split(rows, range(_BLOCK, len(rows), _BLOCK))
        picks = np.concatenate([self._settle(block, room, cutoff) for block in blocks])
        slots, fallback = affordable - room[:-1], picks >= self.starts[rows + 1]
        if fallback.any():
            stuck = rows[fallback]
            picks[fallback] = self._neediest(stuck, price, left, affordable) if self.strict else self._favourites(stuck)
            np.add.at(slots, self.line[picks[fallback]], 1)
            self.line[picks[fallback]] = self.used
        return Picks(picks - self.starts[rows], fallback, slots)

    def _settle(self, rows: Ints, room: Ints, cutoff: Ints) -> Ints:
        """Where in the line each of these consumers picks. It is past their own part if no owner has room."""
        picks, stops = self.starts[rows], self.starts[rows + 1]
        held = np.full(len(rows), self.used)
        pointing = np.arange(len(rows))
        while len(pointing):
            picks[pointing] = self._first_open(rows[pointing], picks[pointing], cutoff)
            held[pointing] = self.used
            pointing = pointing[picks[pointing] < stops[pointing]]
            held[pointing] = self.line.take(picks[pointing])
            np.subtract.at(room, held[pointing], 1)

            contested = np.flatnonzero(room.take(held) < 0)
            owners, contested = np.divmod(np.sort(held[contested] * _BLOCK + contested), _BLOCK)
            from_last = owners.searchsorted(owners, "right") - np.arange(len(owners))
            excess = -room[owners]
            pointing, first_refused = contested[from_last <= excess], from_last == excess
            cutoff[owners[first_refused]] = rows[contested[first_refused]] - 1
            room[owners] = 0
        cutoff[held[room.take(held) == 0]] = _CLOSED
        self.line[picks[picks < stops]] = self.used
        return picks

    def _first_open(self, rows: Ints, pointers: Ints, cutoff: Ints) -> Ints:
        """From each pointer on, the first position in the line whose owner serves that row, or one past their part."""
        pointers, stops = pointers.copy(), self.starts[rows + 1]
        looking, step = np.arange(len(rows)), 0
        while len(looking):
            windows = self.windows[min(step, len(self.windows) - 1)]
            is_open = cutoff.take(windows[pointers[looking]]) >= rows[looking, None]
            first = is_open.argmax(axis=1)
            found = is_open[np.arange(len(first)), first]
            pointers[looking] += np.where(found, first, windows.shape[1])
            looking, step = looking[~found & (pointers[looking] < stops[looking])], step + 1
        return pointers

    def _favourites(self, rows: Ints) -> Ints:
        all_open = np.full(self.used + 1, _OPEN, np.int32)
        all_open[self.used] = _CLOSED
        return self._first_open(rows, self.starts[rows], all_open)

    def _neediest(self, rows: Ints, price: float, left: Floats, affordable: Ints) -> list[int]:
        """In turn, each takes their best unused item from the owner with most quota left.

        Every owner open to them has used all its room by then, so only these picks bear on each other.
        """
        need, given = np.append(left - price * affordable, -np.inf), affordable.tolist()
        items = self.candidates.starts[self.request.order[rows]].tolist()
        picks = []
        for start, stop, first_item in zip(
            self.starts[rows].tolist(), self.starts[rows + 1].tolist(), items, strict=True
        ):
            owners = self.line[start:stop]
            needs = need.take(owners)
            place = needs.argmax()
            tied = (needs >= needs[place] - TOLERANCE).nonzero()[0]
            if len(tied) > 1 and needs[place] > NO_CLAIM / 2:
                lowest_item = tied[self.candidates.preferences[first_item + tied].argmin()]
                place = (owners == owners[lowest_item]).argmax()
            owner = int(owners[place])
            given[owner] += 1
            need[owner] = max(left[owner] - price * given[owner], NO_CLAIM)
            picks.append(start + int(place))
        return picks
