"""Each item's best consumers, kept for policies that promise exposure to items in nobody's top few hundred."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from verfair_core.arrays import Floats, Ints

from ..reading.pairs import Pairs
from .similar import Scorer, Sparse

CONSUMERS_EACH = 10
_STEPS = 1_000


@dataclass(frozen=True, eq=False)
class WithReserve(Pairs):
    """Each consumer's best items, and further pairs that bring every item to about `CONSUMERS_EACH` consumers."""

    reserve: Pairs


class BestConsumers:
    """Collects each item's best consumers while a scorer goes through everyone."""

    def __init__(self, shape: tuple[int, int], left_out: Sparse | None) -> None:
        self.left_out, each = left_out, min(CONSUMERS_EACH, shape[0])
        # Until someone has a taste for an item, it has a run of consumers of its own, so that no list gets them all.
        self.consumers = ((np.arange(shape[1])[:, None] * each + np.arange(each)) % shape[0]).astype(np.int32)
        self.tastes, self.weakest = np.zeros((shape[1], each), np.float32), np.zeros(shape[1], np.float32)
        self._everything, self._is_open = np.arange(shape[1]), np.ones(shape[1], bool)

    def watching(self, scorer: Scorer) -> Scorer:
        """Wrap a scorer, so that what it gives is also collected here."""

        def score(consumers: Ints) -> Iterator[tuple[Ints | slice, Floats]]:
            for consumer, (items, scores) in zip(consumers.tolist(), scorer(consumers), strict=True):
                self._add(consumer, items, scores)
                yield items, scores

        return score

    def _add(self, consumer: int, items: Ints | slice, scores: Floats) -> None:
        if self.left_out is not None:
            own = self.left_out.indices[self.left_out.indptr[consumer] : self.left_out.indptr[consumer + 1]]
            self._is_open[own] = False
            scores = scores * self._is_open[items]
            self._is_open[own] = True
        if (highest := scores.max(initial=0)) <= 1e-6:  # a smaller score is rounding error
            return
        # Rounded, so that the last digits of the arithmetic decide nothing.
        tastes = np.rint(scores * (_STEPS / highest)) / _STEPS
        better = np.flatnonzero(tastes > self.weakest[items] + 0.5 / _STEPS)
        items = self._everything[items][better]
        places = self.tastes[items].argmin(axis=1)
        self.tastes[items, places], self.consumers[items, places] = tastes[better], consumer
        self.weakest[items] = self.tastes[items].min(axis=1)

    def added_to(self, best: Pairs, popular: Floats, scales: Floats) -> WithReserve:
        """Put the reserve beside each consumer's best items, on their scale and never above any of them.

        `popular` is what popularity adds to each item's score, and `scales` each consumer's highest score.
        """
        n_consumers, n_items = best.shape
        rare = np.flatnonzero((np.bincount(best.columns, minlength=n_items) < CONSUMERS_EACH) & (popular > 0))
        keys = (self.consumers[rare] * np.int64(n_items) + rare[:, None]).ravel()
        order = np.lexsort((-self.tastes[rare].ravel(), keys))
        order = order[np.diff(keys[order], prepend=-1) > 0]
        rows, columns = np.divmod(keys[order], n_items)
        is_new = scales[rows] > 0
        for taken in (best.sparse(np.ones(len(best), bool)), self.left_out):
            is_new &= True if taken is None or not len(rows) else ~taken[rows, columns]
        order = order[is_new]
        rows, columns = (each.astype(np.int32) for each in np.divmod(keys[order], n_items))
        lowest = np.ones(n_consumers)
        np.minimum.at(lowest, best.rows, best.values)
        values = np.minimum((self.tastes[rare].ravel()[order] + popular[columns]) / scales[rows], lowest[rows] * 0.999)
        return WithReserve(
            best.rows, best.columns, best.values, best.shape, Pairs(rows, columns, values.round(6), best.shape)
        )
