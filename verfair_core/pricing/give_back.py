"""Giving back exposure that no promise needs. Tied scores and whole slots can leave an owner with far too much."""

import numpy as np

from ..arrays import Floats, Ints
from ..request import Progress, no_progress, part_of
from .draft import MOVES_AT_ONCE, Draft, Move
from .promises import SHORT

_AT_ONCE = 500
_WORTHWHILE = 1e-5  # of the lists' relevance: a pass that wins back less is the last


def give_back(draft: Draft, favourites: Ints, progress: Progress) -> None:
    """Make the moves that raise relevance and cost no promise anything. `favourites` has Top-k's columns."""
    favourites, relevance = draft.candidates.starts[:-1, None] + favourites, draft.relevance()
    passes, size = 3 * draft.k, max(1, MOVES_AT_ONCE // draft.k)
    for done in range(passes):
        step = part_of(progress, done, passes)
        found: list[Ints] = [np.empty((0, len(Move._fields)), np.intp)]
        changed = np.flatnonzero((draft.slots != favourites).any(axis=1))
        for start in range(0, len(changed), size):
            step(0)
            consumers = changed[start : start + size]
            found.append(_improvements(draft, draft.slots[consumers], favourites[consumers]))
        moves = np.concatenate(found)
        gains = draft.candidates.relevance[moves[:, 1]] - draft.candidates.relevance[moves[:, 3]]
        moves = moves[np.argsort(-gains, kind="stable")]
        for start in range(0, len(moves), _AT_ONCE):
            step(start / len(moves))
            # Most moves want the same few spare slots, so it pays to sift them again in bulk.
            for move in draft.still_open(_free(draft, moves[start : start + _AT_ONCE]), no_progress):
                winner, loser = draft.owners_in(move)
                is_free = winner == loser or _is_free(draft.surplus[winner], draft.surplus[loser], draft.amount(move))
                if is_free and not draft.harms_a_rule(move):
                    draft.make(move)
        before, relevance = relevance, draft.relevance()
        if relevance <= before * (1 + _WORTHWHILE):
            return


def _is_free(winner: Floats, loser: Floats, amount: Floats | float) -> np.ndarray:
    """Whether a move delivers as much quota and leaves nobody newly short, given both owners' surplus."""
    return (loser - amount >= SHORT) | ((loser < SHORT) & (winner + amount <= -SHORT))


def _improvements(draft: Draft, slots: Ints, favourites: Ints) -> Ints:
    """The free moves that raise the relevance of some lists, as rows.

    A slot may go to the pair just below it, or to the consumer's favourite among those not in the list.
    """
    relevance = draft.candidates.relevance
    outsider = favourites[np.arange(len(slots)), (draft.rank_of.take(favourites) == draft.k).argmax(axis=1), None]
    pairs = np.hstack([slots[:, 1:], outsider.repeat(draft.k, axis=1)])
    ranks = np.append(np.arange(draft.k - 1), np.arange(draft.k))
    is_better = (relevance.take(pairs) > relevance.take(slots)[:, ranks]) & (draft.rank_of.take(pairs) > ranks)
    rows, columns = is_better.nonzero()
    return _free(draft, draft.moves(pairs[rows, columns], ranks[columns]))


def _free(draft: Draft, moves: Ints) -> Ints:
    """Those of the moves that would each cost no promise anything."""
    promises, (consumers, pairs, ranks, displaced) = draft.promises, moves.T
    amounts = draft.amounts(draft.attention[ranks] - draft.attention[draft.rank_of[pairs]], consumers)
    items, rivals = draft.item_of[pairs], draft.item_of[displaced]
    winners, losers = promises.owner_of[items], promises.owner_of[rivals]
    is_free = (winners == losers) | _is_free(draft.surplus[winners], draft.surplus[losers], amounts)
    for signs, surplus in zip(promises.signs, draft.surplus[promises.rules], strict=True):
        change = amounts * (signs[items] - signs[rivals])
        is_free &= (change >= 0) | (surplus + change >= 0)
    return moves[is_free]
