"""The repair: promises that prices leave just short take the cheapest moves that harm no other."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints, lowest
from ..request import Progress
from .draft import MOVES_AT_ONCE, Draft, Move
from .promises import SHORT

_PAIRS_AT_ONCE = 50_000
_WIDTH = 48  # how many of a promise's pairs are weighed at first, besides a few for each slot that it lacks
_PASSES = 3
_LONGEST_CHAIN, _LENDERS = 3, 3
_LEAST_EFFORT = 200_000  # in pairs weighed: borrowing has a budget, since some quotas cannot be kept at all
_MOST_REFUSALS = 100


class _Harm(NamedTuple):
    """What a move is allowed to harm."""

    quotas: bool = False
    rules_from: int | None = None  # the rules from this index on


_NOTHING, _QUOTAS = _Harm(), _Harm(quotas=True)


class Repair:
    """One repair of a draft. A move costs the priced score that it loses, per unit of what its promise lacks."""

    def __init__(self, draft: Draft, prices: Floats, progress: Progress) -> None:
        self.draft, self.promises, self.progress, self.done = draft, draft.promises, progress, 0.0
        self.prices, self.per_item = prices, draft.promises.per_item(prices)
        self.n_owners = len(self.promises.quota)
        progress(0)
        owners = self.promises.owner_of.astype(np.min_scalar_type(self.n_owners)).take(draft.item_of)
        self.by_owner, self.sizes = owners.argsort(kind="stable"), np.bincount(owners, minlength=self.n_owners)
        self.starts = np.append(0, self.sizes.cumsum())
        self.undo: list[Move] = []
        self.exhausted = np.zeros(self.n_owners, bool)  # owners that could not make up for what they lent
        self.effort, self.budget = 0, 0

    def run(self) -> None:
        """Bring the rules to their targets in order, and then the quotas, scarcest first, as far as moves can."""
        for rule in range(len(self.promises.signs)):
            for harm in (_NOTHING, _QUOTAS, _Harm(quotas=True, rules_from=rule)):
                self._fill(np.array([self.n_owners + rule]), harm)
        scarcest_first = np.argsort(self.sizes / np.maximum(self.promises.quota, 1e-100), kind="stable")
        for done in range(_PASSES):
            short = self.draft.short_among(scarcest_first)
            batches = np.split(short, np.flatnonzero(np.diff(self.sizes[short].cumsum() // _PAIRS_AT_ONCE)) + 1)
            for count, batch in enumerate(batches):
                self.done = (done + count / len(batches)) / _PASSES
                self._fill(batch, _NOTHING)
                self.undo.clear()
            short, before = self.draft.short_among(short), self._lacking()
            self.exhausted[:] = False
            self.budget = self.effort + (_LEAST_EFFORT + len(self.by_owner) // 2) // 2 ** (done + 1)
            for owner in short[self.draft.surplus[short].argsort(kind="stable")].tolist():
                self._borrow(owner, [])
            if self._lacking() == before:
                return

    def _lacking(self) -> float:
        return float(np.maximum(-self.draft.surplus[self.promises.owners], 0).sum())

    def _fill(self, promises: Ints, harm: _Harm) -> None:
        """Make the cheapest moves that help these promises, until each is kept or has none left."""
        draft = self.draft
        pairs = {promise: self._pairs_for(promise) for promise in draft.short_among(promises).tolist()}
        widths = dict.fromkeys(pairs, _WIDTH)
        while pairs:
            offers = self._offers(pairs, widths, harm)
            helped = [self._accept(promise, moves, harm) for promise, moves in offers.items()]
            for promise, moves in offers.items():
                is_stuck = not len(moves) or not any(helped)
                if not draft.is_short(promise) or (is_stuck and widths[promise] >= len(pairs[promise])):
                    del pairs[promise]
                elif is_stuck:
                    widths[promise] *= 8

    def _accept(self, promise: int, moves: Ints, harm: _Harm) -> bool:
        """Make those of a promise's moves that it needs and that are still open. Returns whether there were any."""
        draft, made, refusals = self.draft, len(self.undo), 0
        # Only the cheaper half, since those open up further moves that may beat the rest.
        for move in draft.still_open(moves[: (len(moves) + 1) // 2], lambda _: self.progress(self.done)):
            amount, (winner, loser) = draft.amount(move), draft.owners_in(move)
            if len(self.undo) > made and amount > -draft.surplus.item(promise):
                break  # so close to the target, a smaller move may be cheaper
            is_spare = harm.quotas or winner == loser or draft.surplus.item(loser) - amount >= SHORT
            if is_spare and not draft.harms_a_rule(move, harm.rules_from):
                self.undo.append(draft.make(move))
            else:
                refusals += 1
            if not draft.is_short(promise) or refusals > _MOST_REFUSALS:
                break
        return len(self.undo) > made

    def _borrow(self, owner: int, chain: list[int]) -> None:
        """Take from owners that have nothing to spare but can make it up elsewhere. What does not pay is undone."""
        draft, failures = self.draft, 0
        while draft.is_short(owner) and failures < _LENDERS and self.effort < self.budget:
            closed = self.exhausted.copy()
            closed[chain] = True
            moves = self._offers({owner: self._pairs_for(owner)}, {owner: 8 * _WIDTH}, _QUOTAS, closed)[owner]
            if not len(moves):
                return
            move = Move(*moves[0].tolist())
            lender, mark, before = draft.owners_in(move)[1], len(self.undo), self._lacking()
            gained = min(draft.amount(move), -draft.surplus.item(owner))
            self.undo.append(draft.make(move))
            self._fill(np.array([lender]), _NOTHING)
            if len(chain) + 1 < _LONGEST_CHAIN:
                self._borrow(lender, [*chain, owner])
            if self._lacking() > before - gained / 2:
                while len(self.undo) > mark:
                    draft.make(self.undo.pop())
                self.exhausted[lender] = True
                failures += 1

    def _pairs_for(self, promise: int) -> Ints:
        """The pairs that a promise gains by lifting. For a cap, those are all outside its set."""
        if promise < self.n_owners:
            return self.by_owner[self.starts[promise] : self.starts[promise + 1]]
        signs = self.promises.signs[promise - self.n_owners]
        return np.flatnonzero((signs > signs.min()).take(self.draft.item_of))

    def _offers(
        self, pairs_of: dict[int, Ints], widths: dict[int, int], harm: _Harm, closed: Flags | None = None
    ) -> dict[int, Ints]:
        """Each promise's moves as rows, one for a pair and cheapest first. No `closed` owner loses by any."""
        draft, closest = self.draft, self._closest(pairs_of, widths)
        counts = [len(each) for each in closest]
        pairs, whose = np.concatenate(closest), np.repeat(list(pairs_of), counts)
        self.effort += 300 + len(pairs) + sum(map(len, pairs_of.values())) // 8
        ranks, costs, size = np.empty(len(pairs), np.intp), np.empty(len(pairs)), max(1, MOVES_AT_ONCE // draft.k)
        for start in range(0, len(pairs), size):
            self.progress(self.done)
            rows = slice(start, start + size)
            by_rank = self._costs(whose[rows], pairs[rows], harm, closed)
            ranks[rows] = by_rank.argmin(axis=1)
            costs[rows] = by_rank[np.arange(len(by_rank)), ranks[rows]]
        position, useful = np.arange(len(counts)).repeat(counts), np.flatnonzero(costs < np.inf)
        order = useful[np.lexsort((costs[useful], position[useful]))]
        moves, edges = draft.moves(pairs[order], ranks[order]), position[order].searchsorted(np.arange(len(counts) + 1))
        return {promise: moves[start:stop] for promise, (start, stop) in zip(pairs_of, pairwise(edges), strict=True)}

    def _closest(self, pairs_of: dict[int, Ints], widths: dict[int, int]) -> list[Ints]:
        """For each promise, those of its pairs whose scores are closest to that of the slot above them."""
        draft, pairs = self.draft, np.concatenate(list(pairs_of.values()))
        gaps = np.empty(len(pairs))
        for start in range(0, len(pairs), _PAIRS_AT_ONCE):
            self.progress(self.done)
            some = pairs[start : start + _PAIRS_AT_ONCE]
            ranks = draft.rank_of.take(some).astype(np.intp)
            above = draft.slots.take(draft.consumers_of(some) * draft.k + ranks - 1)
            gaps[start : start + len(some)] = np.where(ranks > 0, self._scores(above) - self._scores(some), np.inf)
        closest, start, slot = [], 0, float(draft.attention[:-1].mean())
        for promise, own in pairs_of.items():
            count = widths[promise] + int(min(-16 * draft.surplus.item(promise) / slot, _PAIRS_AT_ONCE))
            closest.append(own if len(own) <= count else own[lowest(gaps[start : start + len(own)], count)])
            start += len(own)
        return closest

    def _scores(self, pairs: Ints) -> Floats:
        return self.draft.candidates.relevance.take(pairs) + self.per_item.take(self.draft.item_of.take(pairs))

    def _costs(self, whose: Ints, pairs: Ints, harm: _Harm, closed: Flags | None) -> Floats:
        """The cost to its promise of lifting each pair (row) to each rank (column), or infinity if that is no use."""
        draft, promises = self.draft, self.promises
        consumers = draft.consumers_of(pairs)
        displaced = draft.slots.take(consumers, axis=0)
        items, rivals = draft.item_of.take(pairs)[:, None], draft.item_of.take(displaced)
        amounts = draft.amounts(
            draft.attention[:-1] - draft.attention.take(draft.rank_of.take(pairs))[:, None], consumers
        )
        losers, whose = promises.owner_of.take(rivals), whose[:, None]
        is_useful = (amounts > -SHORT) & (losers != whose)
        if not harm.quotas:
            is_useful &= (losers == promises.owner_of.take(items)) | (draft.surplus.take(losers) - amounts >= SHORT)
        if closed is not None:
            is_useful &= ~closed.take(losers)
        for rule, signs in enumerate(promises.signs):
            change = amounts * (signs.take(items) - signs.take(rivals))
            is_useful &= (whose != self.n_owners + rule) | (change > 0)
            if harm.rules_from is None or rule < harm.rules_from:
                is_useful &= (change >= 0) | (draft.surplus[self.n_owners + rule] + change >= 0)
        needed = np.minimum(amounts, -draft.surplus.take(whose))
        lost = amounts * (self._scores(displaced) - self._scores(pairs)[:, None])
        lost += (amounts - needed) * self.prices.take(whose)  # what goes past the target is paid for in vain
        return np.divide(lost, needed, out=np.full(lost.shape, np.inf), where=is_useful)
