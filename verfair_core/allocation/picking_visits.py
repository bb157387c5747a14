"""Picking when consumers weigh unequally.

A slot then costs its price times the consumer's visits. An owner that cannot pay for a regular may still pay for
someone after them, so it has no single cut-off. A block of consumers picks at once among the owners that could pay
them at its start. A plain loop then charges the quotas in order, and redoes the picks that can no longer be paid.
"""

from heapq import heappop, heappush

import numpy as np

from ..arrays import TOLERANCE, Flags, Floats, Ints
from ..candidates import Candidates, Matrix
from ..request import Request
from .picking import Picks, Stretch
from .picking_lists import ListPicker
from .picking_matrix import MatrixPicker

_BLOCKS, _SHORTEST_BLOCK, _LONGEST_BLOCK = 16, 200, 4_096


class WeightedListPicker(ListPicker):
    def __init__(self, candidates: Candidates, request: Request, strict: bool, visits: Floats) -> None:
        super().__init__(candidates, request, strict)
        self.visits = visits[request.order]
        self.size = min(max(len(visits) // _BLOCKS, _SHORTEST_BLOCK), _LONGEST_BLOCK)

    def serve(self, stretch: Stretch, price: float, left: Floats) -> Picks:
        rows, slots = np.arange(stretch.first, stretch.stop), np.zeros(self.used)
        picks, fallback = np.empty(len(rows), np.intp), np.zeros(len(rows), bool)
        funds = np.append(left + TOLERANCE, -np.inf)
        for start in range(0, len(rows), self.size):
            block = slice(start, start + self.size)
            picks[block] = self._pick(rows[block], price * self.visits[rows[block]], funds, fallback[block])
        np.add.at(slots, self.line[picks], self.visits[rows])
        self.line[picks] = self.used
        return Picks(picks - self.starts[rows], fallback, slots)

    def _pick(self, rows: Ints, costs: Floats, funds: Floats, fallback: Flags) -> Ints:
        """A block's picks, which are charged to `funds`."""
        starts, stops = self.starts[rows], self.starts[rows + 1]
        picks = self._first_open(starts, stops, funds, costs)
        fallback[:] = picks >= stops
        if fallback.any() and not self.strict:  # whatever the others do, these take their favourite
            picks[fallback] = self._favourites(rows[fallback])
        ledger = _Ledger(self._owners_at(picks, stops), costs, funds)

        # A memoryview reads single values several times faster than its array does.
        line, fund, is_prepaid = self.line.data, funds.data, ledger.is_prepaid.data
        pick, stop, cost_of, is_stuck = picks.data, stops.data, costs.data, fallback.data
        while ledger.waiting:
            at = heappop(ledger.waiting)
            cost = cost_of[at]
            for position in () if is_stuck[at] else range(pick[at], stop[at]):
                owner = line[position]
                if fund[owner] > cost or (is_prepaid[owner] and ledger.funds_at(at, owner) > cost):
                    break
            else:
                position, is_stuck[at] = self._without_quota(rows.item(at), at, ledger), True
            pick[at] = position
            fund[line[position]] -= cost
        return picks

    def _without_quota(self, row: int, at: int, ledger: "_Ledger") -> int:
        """The pick of a row that no owner can pay, which is the `at`-th of its block."""
        start, stop = self.starts.item(row), self.starts.item(row + 1)
        if self.strict:
            owners = self.line[start:stop]
            for owner in owners[ledger.is_prepaid.take(owners)].tolist():
                ledger.funds_at(at, owner)
            first_item = self.candidates.starts.item(self.request.order.item(row))
            return self._neediest_in(start, stop, first_item, ledger.funds)
        while self.line.item(start) == self.used:
            start += 1
        ledger.funds_at(at, self.line.item(start))
        return start


class _Ledger:
    """The charges of one block. An owner that can pay all its takers pays at once, and the others' takers wait.

    Attributes:
        waiting: A heap of the rows that are still to be charged, one at a time.
        is_prepaid: The owners whose funds are short of what they have paid for rows to come.
    """

    def __init__(self, owners: Ints, costs: Floats, funds: Floats) -> None:
        self.owners, self.costs, self.funds = owners, costs, funds
        demand = np.bincount(owners, costs, len(funds))
        may_run_out = (funds > 0) & (demand >= funds)
        may_run_out[-1] = True  # this stands for no owner at all
        self.waiting: list[int] = np.flatnonzero(may_run_out.take(owners)).tolist()
        demand[may_run_out] = 0
        self.is_prepaid = np.zeros(len(funds), bool)
        self.is_prepaid[owners] = ~may_run_out.take(owners) & (funds.take(owners) > 0)
        funds -= demand

    def funds_at(self, at: int, owner: int) -> float:
        """What an owner has when this row's turn comes. Its later takers are refunded, and wait like the rest."""
        if self.is_prepaid[owner]:
            self.is_prepaid[owner] = False
            for later in (self.owners == owner).nonzero()[0].tolist():
                if later > at:
                    self.funds[owner] += self.costs.item(later)
                    heappush(self.waiting, later)
        return self.funds.item(owner)


class WeightedMatrixPicker(MatrixPicker):
    def __init__(self, matrix: Matrix, request: Request, strict: bool, visits: Floats) -> None:
        super().__init__(matrix, request, strict)
        self.visits = visits[request.order]

    def serve(self, stretch: Stretch, price: float, left: Floats) -> Picks:
        served = slice(stretch.first, stretch.stop)
        queue, consumers, visits = self.places[served], self.order[served], self.visits[served]
        picks, places = np.empty(len(queue), np.intp), np.empty(len(queue), self.places.dtype)
        funds, fallback = left + TOLERANCE, np.zeros(len(queue), bool)
        for start in range(0, len(queue), self.size):
            rows = slice(start, start + self.size)
            block = queue[rows]
            picks[rows] = self._pick(block, consumers[rows], price * visits[rows], funds, fallback[rows])
            slots = np.arange(len(block)), picks[rows]
            places[rows] = block[slots]
            block[slots] = self.used
        return Picks(places, fallback, np.bincount(self.owner_of[picks], visits, len(left)))

    def _pick(self, block: Ints, consumers: Ints, costs: Floats, funds: Floats, fallback: Flags) -> Ints:
        """A block's items, which are charged to `funds`."""
        # Costs and funds become places in one order. Where funds come first, their difference wraps into the top bit.
        ordered = np.sort(costs)
        item_places = ordered.searchsorted(funds).astype(block.dtype).take(self.owner_of)
        marked = item_places - (ordered.searchsorted(costs) + 1).astype(block.dtype)[:, None]
        marked &= self.top_bit
        marked |= block
        picks = self._favourites(marked, consumers)

        fund = funds.data
        for row, (owner, cost) in enumerate(zip(self.owner_of[picks].tolist(), costs.tolist(), strict=True)):
            if fund[owner] <= cost:
                item = picks.item(row)
                if marked.item(row, item) < self.top_bit:
                    item = int((block[row] | self.top_bit * (funds <= cost).take(self.owner_of)).argmin())
                if fund[self.owner_of.item(item)] <= cost:
                    fallback[row] = True
                    item = self._neediest(block[row], funds) if self.strict else item
                picks[row], owner = item, self.owner_of.item(item)
            fund[owner] -= cost
        return picks
