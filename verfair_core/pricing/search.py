"""The search for prices at which consumers, each choosing alone, keep the promises. Boosts and least cost share it.

It takes sign steps: a price rises while its promise is short and falls while it has too much. Each price has its own
step, which grows while it keeps its direction and halves when it turns.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..candidates import Candidates
from ..request import Progress, Request, between, part_of
from .audience import Audience
from .promises import SHORT, Promises

_OPENING_ROUNDS, _CLOSING_ROUNDS, _RAISING_ROUNDS = 66, 14, 30
_PAIRS_AT_FIRST = 1_500_000  # past this, the opening rounds use a sample of the consumers
CELLS_PER_BLOCK = 60_000


def highest_price(top_scores: Floats) -> float:
    """The highest price of a quota. It beats even rivals that have been lifted above everyone without a price."""
    return 2 * float(top_scores.max())


class Round(NamedTuple):
    """What consumers chose at some prices."""

    prices: Floats
    item_exposure: Floats
    surplus: Floats  # of each promise
    quality: float  # higher is better, on a scale of about 1
    broken: float = 0  # lower is better, and counts before quality


class Search(ABC):
    """The search. A subclass says how consumers choose at given prices, and how good the outcome is."""

    as_good_within = 0.0  # a round replaces the best one unless its quality is lower by more than this

    def __init__(self, candidates: Candidates, top_scores: Floats, request: Request, promises: Promises) -> None:
        """Prices are in the units of the candidates' relevance, whose highest for each consumer is in `top_scores`."""
        self.candidates, self.request, self.promises = candidates, request, promises
        self.highest = highest_price(top_scores) * promises.priority
        self.first_step = float(top_scores.mean()) / 50

    @abstractmethod
    def play(self, prices: Floats, audience: Audience, progress: Progress) -> Round:
        """Let these consumers choose at these prices."""

    def margins(self, found: Round) -> Floats | float:
        """The surplus to aim at."""
        return 0.0

    def is_settled(self, found: Round, qualities: list[float]) -> bool:
        """Whether to stop early, given the quality of each round so far on the same consumers."""
        return False

    def overpays(self, found: Round, best: Round, start: Round) -> bool:
        """Whether raising prices from `start` has gone too far to be worth more quota than the `best` delivers."""
        return False

    def run(self, consumers: Ints, start: tuple[Floats, Floats] | None = None) -> Round:
        """The best round for `consumers`, who must be in random order. `start` has prices and steps to begin with."""
        shuffled = Audience.of(consumers, self.promises.visits)
        progress, everyone = self.request.progress, shuffled.in_order()
        progress(0)
        if self.promises.is_empty.all():
            return self.play(np.zeros(len(self.highest)), everyone, progress)
        share = _PAIRS_AT_FIRST / self.candidates.counts[consumers].sum()
        sample = shuffled.sample(share).in_order()
        prices, steps = start or (self._first_guess(sample), np.full(len(self.highest), self.first_step))
        self.prices, self.steps, self.direction = prices, steps, np.zeros(len(prices))

        settled = self._open(sample, between(progress, 0, 0.7))
        if len(sample.consumers) < len(consumers):
            # The sample's error is largest for the owners with fewest slots.
            slots = np.abs(self.promises.targets_for(sample.weight)) / self.request.attention[-1]
            self._restart(self.prices, 10 * self.first_step / np.sqrt(4 + slots))
        elif settled:
            return settled
        best = self._close(everyone, between(progress, 0.7, 0.9))
        if self._has_stalled(best, everyone.weight) and not self.is_settled(best, [best.quality]):
            best = self._raise(best, ~self.promises.is_empty, everyone, between(progress, 0.9, 0.95))
        if best.broken:  # quotas give way
            best = self._raise(best, self.promises.priority > 1, everyone, between(progress, 0.95, 1))
        return best

    def _open(self, audience: Audience, progress: Progress) -> Round | None:
        """Step freely towards the prices. Returns a round only if it settles the search."""
        qualities = []
        for done in range(_OPENING_ROUNDS):
            found = self.play(self.prices, audience, part_of(progress, done, _OPENING_ROUNDS))
            qualities.append(found.quality)
            if self.is_settled(found, qualities):
                return found
            self._step(found)
        return None

    def _close(self, audience: Audience, progress: Progress) -> Round:
        """Take the last steps, and return the best round among them."""
        best = self.play(self.prices, audience, part_of(progress, 0, _CLOSING_ROUNDS))
        most, qualities = best.quality, [best.quality]
        self._step(best)
        for done in range(1, _CLOSING_ROUNDS):
            found = self.play(self.prices, audience, part_of(progress, done, _CLOSING_ROUNDS))
            qualities.append(found.quality)
            if found.broken < best.broken:
                best, most = found, found.quality
            elif found.broken == best.broken and found.quality >= most - self.as_good_within:
                best, most = found, max(found.quality, most)
            elif found.quality < most - 0.03:  # where tastes are alike, a step moves everyone at once
                self._restart(best.prices, self.steps / 5)
                continue
            if self.is_settled(found, qualities):
                break
            self._step(found)
        return best

    def _has_stalled(self, best: Round, weight: float) -> bool:
        """Whether a rule is broken, or quotas that could still be priced higher lack more than whole slots explain."""
        owners = self.promises.owners
        lacking = np.where(best.prices < self.highest, -best.surplus, 0)[owners].clip(0)
        quota = self.promises.targets_for(weight)[owners]
        return bool(best.broken or lacking.sum() > 0.05 * quota.sum() or (lacking > 0.1 * quota + 2).any())

    def _raise(self, best: Round, may_rise: Flags, audience: Audience, progress: Progress) -> Round:
        """Raise the prices of short promises and lower none, as in an auction. Returns the best round.

        Owners with tied scores take the same slots from each other in turn. Their sign steps then shrink to nothing,
        although all of them need a higher price.
        """
        start, found, steps = best, best, np.full(len(best.prices), self.first_step / 20)
        for done in range(_RAISING_ROUNDS):
            rising = may_rise & (found.surplus < SHORT) & (found.prices < self.highest)
            if not rising.any():
                break
            prices = np.minimum(found.prices + rising * steps, self.highest)
            steps = np.where(rising, 1.4 * steps, steps)
            found = self.play(prices, audience, part_of(progress, done, _RAISING_ROUNDS))
            if not best.broken and self.overpays(found, best, start):
                break
            if (-found.broken, found.quality) > (-best.broken, best.quality + self.as_good_within):
                best = found
        return best

    def _restart(self, prices: Floats, steps: Floats) -> None:
        self.prices, self.steps, self.direction = prices, steps, np.zeros(len(prices))

    def _step(self, found: Round) -> None:
        wanted = np.where(self.promises.is_empty, -1, np.sign(self.margins(found) - found.surplus))
        wanted[((self.prices == 0) & (wanted < 0)) | ((self.prices == self.highest) & (wanted > 0))] = 0
        growth = np.select([wanted * self.direction > 0, wanted * self.direction < 0], [1.3, 0.5], 1)
        self.steps, self.direction = np.clip(self.steps * growth, self.first_step / 500, self.highest), wanted
        prices, owners = self.prices + wanted * self.steps, self.promises.owners
        prices[owners] -= max(prices[owners].min(), 0)  # only differences count, so the least can always be 0
        self.prices = np.clip(prices, 0, self.highest)

    def _first_guess(self, sample: Audience) -> Floats:
        """The price that each owner would need if no other had one. From 0, owners overshoot each other in waves."""
        request, prices, highest = self.request, np.zeros(len(self.highest)), self.highest[0]
        keys = []  # a whole owner, plus as a fraction what the candidate lacks to enter the list
        for _, items, relevance in self.candidates.blocks(sample.consumers, CELLS_PER_BLOCK, -np.inf):
            request.progress(0)
            lacks = (np.partition(relevance, -request.k, axis=1)[:, -request.k, None] - relevance).clip(0)
            keys.append((request.owners.of_item.take(items) + lacks / highest)[np.isfinite(lacks)])
        ordered = np.sort(np.concatenate(keys))
        starts = ordered.searchsorted(np.arange(len(request.owners) + 1))
        quota = self.promises.targets_for(len(sample.consumers))[self.promises.owners]
        slots = np.minimum(np.ceil(quota / request.attention.mean()).astype(int), np.diff(starts))
        guess = np.where(slots > 0, ordered[starts[:-1] + slots - 1] % 1 * highest, 0)
        prices[self.promises.owners] = guess - guess.min()
        return prices
