"""Lists that are being changed a move at a time, with each promise's surplus kept up to date."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, weighted
from ..candidates import Candidates
from ..metrics import item_exposure
from ..request import Progress
from .promises import SHORT, Promises

MOVES_AT_ONCE = 20_000  # weighed in one step


class Move(NamedTuple):
    """A pair is lifted to a higher rank. The pair it displaces takes its old rank, which may be out of the list.

    A *pair* is an index into the candidates, end to end.
    """

    consumer: int
    pair: int
    rank: int
    displaced: int


class Draft:
    """Everyone's lists. A pair that is not in its consumer's list has rank k, whose attention is 0."""

    def __init__(self, candidates: Candidates, attention: Floats, promises: Promises, columns: Ints) -> None:
        self.candidates, self.promises, self.k = candidates, promises, len(attention)
        self.attention, self.item_of = np.append(attention, 0), candidates.pair_items()
        self.slots = candidates.starts[:-1, None] + columns  # the pair in each slot
        self.rank_of = np.full(len(self.item_of), self.k, np.min_scalar_type(self.k))
        self.rank_of[self.slots] = np.arange(self.k)
        exposure = item_exposure(self.lists(), attention, candidates.n_items, promises.visits)
        self.surplus = promises.surplus(exposure, len(columns))

    def lists(self) -> Ints:
        return self.item_of.take(self.slots).astype(np.intp)

    def columns(self) -> Ints:
        return self.slots - self.candidates.starts[:-1, None]

    def relevance(self) -> float:
        gains = weighted(self.candidates.relevance.take(self.slots), self.promises.visits)
        return float(gains.sum(axis=0) @ self.attention[:-1])

    def amounts(self, changes: Floats, consumers: Ints) -> Floats:
        """The exposure that changes hands when these consumers' attention changes so, with a value or a row each."""
        return changes if self.promises.visits is None else weighted(changes, self.promises.visits.take(consumers))

    def is_short(self, promise: int) -> bool:
        return self.surplus.item(promise) < SHORT

    def short_among(self, promises: Ints) -> Ints:
        return promises[self.surplus[promises] < SHORT]

    def consumers_of(self, pairs: Ints) -> Ints:
        if self.candidates.shortest == self.candidates.longest:
            return pairs // self.candidates.longest
        return self.candidates.starts.searchsorted(pairs, "right") - 1

    def moves(self, pairs: Ints, ranks: Ints) -> Ints:
        """The moves of these pairs to these ranks, each as a row with the fields of a `Move`."""
        consumers = self.consumers_of(pairs)
        return np.array([consumers, pairs, ranks, self.slots[consumers, ranks]]).T

    def still_open(self, moves: Ints, progress: Progress) -> Iterator[Move]:
        """Each of these rows in turn, unless a move made in the meantime has overtaken it."""
        for start in range(0, len(moves), 200):
            progress(start / len(moves))
            for move in map(Move._make, moves[start : start + 200].tolist()):
                if self.rank_of.item(move.displaced) == move.rank < self.rank_of.item(move.pair):
                    yield move

    def amount(self, move: Move) -> float:
        """The exposure that changes hands in a move."""
        change = self.attention.item(move.rank) - self.attention.item(self.rank_of.item(move.pair))
        return change if self.promises.visits is None else change * self.promises.visits.item(move.consumer)

    def owners_in(self, move: Move) -> tuple[int, int]:
        """The owner that gains by a move, and the one that loses."""
        owner_of, item_of = self.promises.owner_of, self.item_of
        return owner_of.item(item_of.item(move.pair)), owner_of.item(item_of.item(move.displaced))

    def harms_a_rule(self, move: Move, first: int | None = None) -> bool:
        """Whether a move breaks a rule or takes from a broken one. With `first`, only so many rules count."""
        if not len(self.promises.signs):
            return False
        change = self._change_in_rules(move)
        return bool(((change < 0) & (self.surplus[self.promises.rules] + change < 0))[:first].any())

    def make(self, move: Move) -> Move:
        """Make a move, and return the one that undoes it."""
        amount, (winner, loser) = self.amount(move), self.owners_in(move)
        self.surplus[winner] += amount
        self.surplus[loser] -= amount
        if len(self.promises.signs):
            self.surplus[self.promises.rules] += self._change_in_rules(move)
        consumer, pair, rank, displaced = move
        old_rank = self.rank_of.item(pair)
        self.slots[consumer, rank], self.rank_of[pair], self.rank_of[displaced] = pair, rank, old_rank
        if old_rank < self.k:
            self.slots[consumer, old_rank] = displaced
        return Move(consumer, displaced, rank, pair)

    def _change_in_rules(self, move: Move) -> Floats:
        signs, item_of = self.promises.signs, self.item_of
        return self.amount(move) * (signs[:, item_of.item(move.pair)] - signs[:, item_of.item(move.displaced)])
