"""The values a file holds, with their consumers and items in a fixed order."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from verfair_core.problem import Floats, Ints

from .pairs import Pairs, pairs_of

__all__ = ["Observed", "pairs_of", "sampled"]

SAMPLING_SEED = 0


@dataclass(frozen=True, eq=False)
class Observed:
    consumers: pa.Array
    items: pa.Array
    values: Pairs | Floats  # a matrix only if it has no gaps
    kind: str

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.consumers), len(self.items)

    @property
    def known(self) -> Floats:
        return self.values.values if isinstance(self.values, Pairs) else self.values.ravel()

    @property
    def nbytes(self) -> int:
        return (
            self.consumers.nbytes + self.items.nbytes + self.known.size * (16 if isinstance(self.values, Pairs) else 8)
        )


def sampled(observed: Observed, consumers: int | None, items: int | None) -> tuple[Observed, str]:
    """The most-rated items, then a seeded sample of the consumers who have any, and a sentence that says so."""
    values, (all_consumers, all_items) = observed.values, observed.shape
    if (consumers or all_consumers) >= all_consumers and (items or all_items) >= all_items:
        return observed, ""
    is_sparse = isinstance(values, Pairs)
    weight = np.bincount(values.columns, minlength=all_items) if isinstance(values, Pairs) else values.sum(axis=0)
    kept_items = np.sort(np.argsort(-weight, kind="stable")[:items])
    kept_consumers: Ints = np.arange(all_consumers)
    if isinstance(values, Pairs):
        values = values.only(np.isin(values.columns, kept_items))
        kept_consumers = np.flatnonzero(np.bincount(values.rows))
    parts = []
    if consumers and consumers < len(kept_consumers):
        kept_consumers = np.sort(np.random.default_rng(SAMPLING_SEED).choice(kept_consumers, consumers, replace=False))
        parts.append(f"a random {consumers:,} of the {all_consumers:,} consumers")
    if len(kept_items) < all_items:
        parts.append(
            f"the {len(kept_items):,} {'most-rated' if is_sparse else 'highest-scoring'} of the {all_items:,} items"
        )
    if len(kept_consumers) < min(consumers or all_consumers, all_consumers):
        parts.append(
            f"the {len(kept_consumers):,} of the {all_consumers:,} consumers who have a value for any item kept"
        )

    if isinstance(values, Pairs):
        values = values.only(np.isin(values.rows, kept_consumers))
        rows, columns = np.searchsorted(kept_consumers, values.rows), np.searchsorted(kept_items, values.columns)
        values = Pairs(
            rows.astype(np.int32), columns.astype(np.int32), values.values, (len(kept_consumers), len(kept_items))
        )
    else:
        values = values[np.ix_(kept_consumers, kept_items)]
    sample = Observed(observed.consumers.take(kept_consumers), observed.items.take(kept_items), values, observed.kind)
    return sample, f"This is a sample: {' and '.join(parts or ['the consumers who have any value'])}."
