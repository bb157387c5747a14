"""The values a file holds, with their consumers and items in a fixed order."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from verfair_core.problem import Floats, Ints

from .pairs import Pairs, pairs_of
from .rescaling import Rescaling

SAMPLING_SEED = 0


class ByTime(NamedTuple):
    """Each pair's value before a moment and from it on, with NaN for none. About a fifth of the rows come after."""

    early: Floats
    late: Floats


@dataclass(frozen=True, eq=False)
class Observed:
    consumers: pa.Array
    items: pa.Array
    values: Pairs | Floats  # a matrix only if it has no gaps
    kind: str
    by_time: ByTime | None = None  # for ratings, counts and logs with usable times

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.consumers), len(self.items)

    @property
    def pairs(self) -> Pairs:
        return self.values if isinstance(self.values, Pairs) else pairs_of(self.values)

    @property
    def known(self) -> Floats:
        return self.values.values if isinstance(self.values, Pairs) else self.values.ravel()

    @property
    def nbytes(self) -> int:
        per_value = 8 + 8 * isinstance(self.values, Pairs) + 16 * (self.by_time is not None)
        return self.consumers.nbytes + self.items.nbytes + per_value * self.known.size

    def rescaled(self, step: Rescaling) -> "Observed":
        values = self.values
        if isinstance(values, Pairs):
            return replace(self, values=replace(values, values=step.applied_to(values.values)))
        return replace(self, values=step.applied_to(values))

    def only(self, consumers: Ints, items: Ints) -> "Observed":
        """Keep only these consumers and items, given as indices in rising order."""
        values, by_time = self.values, self.by_time
        if isinstance(values, Pairs):
            new_rows, new_columns = (np.full(size, -1, np.int32) for size in self.shape)
            new_rows[consumers], new_columns[items] = np.arange(len(consumers)), np.arange(len(items))
            kept = (new_rows >= 0)[values.rows] & (new_columns >= 0)[values.columns]
            rows, columns = new_rows[values.rows[kept]], new_columns[values.columns[kept]]
            values = Pairs(rows, columns, values.values[kept], (len(consumers), len(items)))
            by_time = by_time and ByTime(by_time.early[kept], by_time.late[kept])
        else:
            values = values[np.ix_(consumers, items)]
        return Observed(self.consumers.take(consumers), self.items.take(items), values, self.kind, by_time)


def sampled(observed: Observed, consumers: int | None, items: int | None) -> tuple[Observed, str]:
    """Keep the most-rated items and a seeded sample of the consumers who have any, with a sentence that says so."""
    values, (all_consumers, all_items) = observed.values, observed.shape
    if (consumers or all_consumers) >= all_consumers and (items or all_items) >= all_items:
        return observed, ""
    weight = np.bincount(values.columns, minlength=all_items) if isinstance(values, Pairs) else values.sum(axis=0)
    kept_items = np.sort(np.argsort(-weight, kind="stable")[:items])
    kept_consumers: Ints = np.arange(all_consumers)
    if isinstance(values, Pairs) and len(kept_items) < all_items:
        kept_consumers = np.flatnonzero(np.bincount(values.rows[np.isin(values.columns, kept_items)]))
    parts = []
    if consumers and consumers < len(kept_consumers):
        kept_consumers = np.sort(np.random.default_rng(SAMPLING_SEED).choice(kept_consumers, consumers, replace=False))
        parts.append(f"a random {consumers:,} of the {all_consumers:,} consumers")
    if len(kept_items) < all_items:
        best = "most-rated" if isinstance(values, Pairs) else "highest-scoring"
        parts.append(f"the {len(kept_items):,} {best} of the {all_items:,} items")
    else:
        parts[-1] += ", with every item"
    if (left := len(kept_consumers)) < min(consumers or all_consumers, all_consumers):
        parts.append(f"the {left:,} of the {all_consumers:,} consumers who have a value for any item kept")

    sample = observed.only(kept_consumers, kept_items)
    return sample, f"This is a sample: {' and '.join(parts)}."
