"""The relevance matrix, and everything that runs on it share."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import checks

Floats = NDArray[np.float64]
Ints = NDArray[np.integer]
Flags = NDArray[np.bool_]

LEVELS = ("item", "group")
_CELLS_PER_CHUNK = 30_000  # small enough to sort in the processor's cache


@dataclass(frozen=True, eq=False)
class Owners:
    """Whatever holds a quota: the items, or the groups in sorted label order.

    Attributes:
        of_item: Each item's owner, from 0.
        merit: Each owner's items' mean relevance, added up.
    """

    of_item: Ints
    merit: Floats

    def __len__(self) -> int:
        return len(self.merit)

    def __repr__(self) -> str:
        return f"Owners({len(self):,} of {len(self.of_item):,} items)"

    @property
    def shares(self) -> Floats:
        """Each owner's fair share of exposure. They add up to 1."""
        return self.merit / self.merit.sum()

    @property
    def sizes(self) -> Ints:
        """How many items each owner has."""
        return np.bincount(self.of_item)


class Problem:
    """How relevant each item is to each consumer. Keep it for further runs, since it sorts preferences only once.

    Args:
        relevance: Finite numbers of at least 0, not all 0, with a row per consumer and a column per item.
        groups: A label for each item, all text or all numbers. `level="group"` needs them.
        copy: If False, a float64 array is used as it is, and must then not change.

    Attributes:
        n_consumers, n_items: The size.
        relevance: The matrix, read-only.
        mean_relevance: Each item's merit, which is its relevance averaged over all consumers.
        group_labels: The distinct groups in sorted order, or None.

    Raises:
        ValueError: The relevance or the groups cannot be used. The message says where.
    """

    def __init__(self, relevance: ArrayLike, groups: ArrayLike | None = None, *, copy: bool = True) -> None:
        self.relevance = _checked_relevance(relevance, copy)
        self.n_consumers: int = self.relevance.shape[0]
        self.n_items: int = self.relevance.shape[1]
        self.mean_relevance: Floats = _frozen(self.relevance.mean(axis=0))
        self._owners = {"item": Owners(_frozen(np.arange(self.n_items)), self.mean_relevance)}
        self.group_labels: NDArray | None = None
        if groups is not None:
            self.group_labels, group_of_item = _checked_groups(groups, self.n_items)
            merit = np.bincount(group_of_item, self.mean_relevance)
            self._owners["group"] = Owners(_frozen(group_of_item), _frozen(merit))
        # Sorting waits for first use. A race between threads only repeats it, so there is no lock.
        self._sorted: tuple[Ints, Ints] | None = None
        self._ideal_gains: Floats = np.empty((self.n_consumers, 0))

    def __repr__(self) -> str:
        groups = "" if self.group_labels is None else f" in {len(self.group_labels):,} groups"
        return f"Problem({self.n_consumers:,} consumers x {self.n_items:,} items{groups})"

    def owners(self, level: str) -> Owners:
        """Who holds the quotas at `level`, "item" or "group". Raises `ValueError` if there are no such."""
        if checks.one_of("level", level, LEVELS) not in self._owners:
            raise ValueError("level='group' needs groups: pass Problem(relevance, groups), or level='item'.")
        return self._owners[level]

    @property
    def preferences(self) -> Ints:
        """Each consumer's items from most to least relevant, ties to the lower index (small unsigned type)."""
        return self._sort()[0]

    @property
    def places(self) -> Ints:
        """The inverse of `preferences`: each item's place, from 0, in each consumer's order."""
        return self._sort()[1]

    @property
    def nbytes(self) -> int:
        """Memory held once the preferences are sorted."""
        return self.relevance.nbytes + 2 * self.relevance.size * self._index_type.itemsize

    def prepare(self) -> None:
        """Do the sorting now, so that the first run is as quick as the rest."""
        self._sort()

    def ideal_gains(self, k: int) -> Floats:
        """The relevance of each consumer's k favourites, best first."""
        gains = self._ideal_gains
        if gains.shape[1] < k:
            gains = _frozen(per_row(self.relevance, self.preferences[:, :k]))
            self._ideal_gains = gains
        return gains[:, :k]

    @property
    def _index_type(self) -> np.dtype:
        # The allocation marks items with the top bit, so an index must leave it free.
        return np.dtype(np.uint16 if self.n_items < 2**15 else np.uint32)

    def _sort(self) -> tuple[Ints, Ints]:
        if self._sorted is None:
            preferences = np.empty(self.relevance.shape, self._index_type)
            places = np.empty_like(preferences)
            counting = np.arange(self.n_items, dtype=self._index_type)
            for rows in self._chunks():
                order = _descending_order(self.relevance[rows])
                preferences[rows] = order
                order += np.arange(0, order.size, self.n_items)[:, None]
                places[rows].ravel()[order] = counting
            self._sorted = _frozen(preferences), _frozen(places)
        return self._sorted

    def _chunks(self) -> Iterator[slice]:
        step = max(1, _CELLS_PER_CHUNK // self.n_items)
        return (slice(start, start + step) for start in range(0, self.n_consumers, step))


def per_row(matrix: NDArray, columns: Ints) -> NDArray:
    """`np.take_along_axis(matrix, columns, axis=1)` for a C-ordered matrix, but quicker."""
    return matrix.take(columns + np.arange(0, matrix.size, matrix.shape[1])[:, None])


def _descending_order(values: Floats) -> Ints:
    """A stable descending argsort of non-negative rows, several times faster than NumPy's.

    Such floats order as their bits do, so the index can ride in the lowest bits through a plain sort. Rows
    whose values differ only in those bits are sorted again the slow way.
    """
    index_mask = (1 << values.shape[1].bit_length()) - 1
    keys = ~(np.abs(values).view(np.int64) | index_mask) | np.arange(values.shape[1])
    keys.sort(axis=1)
    order = keys & index_mask
    close = ((keys[:, 1:] ^ keys[:, :-1]) <= index_mask).any(axis=1).nonzero()[0]
    wrong = close[(np.diff(values[close[:, None], order[close]], axis=1) > 0).any(axis=1)]
    order[wrong] = np.argsort(-values[wrong], axis=1, kind="stable")
    return order


def _frozen(array: NDArray) -> NDArray:
    view = array.view()
    view.flags.writeable = False
    return view


def _checked_relevance(relevance: ArrayLike, copy: bool) -> Floats:
    try:
        if np.iscomplexobj(relevance) or np.ma.is_masked(relevance):
            raise TypeError
        matrix = np.array(relevance, dtype=np.float64, order="C", copy=copy or None)
    except (TypeError, ValueError):
        raise ValueError("relevance must be a complete, rectangular array of real numbers.") from None
    if matrix.ndim != 2 or matrix.size == 0:
        raise ValueError(f"relevance must be a non-empty (consumers, items) matrix, not shape {matrix.shape}.")
    lowest, highest = matrix.min(), matrix.max()
    if np.isnan(lowest):
        raise ValueError(f"relevance has NaN {_first(np.isnan(matrix))}. Fill in the missing values.")
    if np.isinf(lowest) or np.isinf(highest):
        raise ValueError(f"relevance is infinite {_first(np.isinf(matrix))}. Use finite values.")
    if lowest < 0:
        raise ValueError(f"relevance is negative {_first(matrix < 0)}. Shift it so that the lowest is 0.")
    if highest == 0:
        raise ValueError("relevance is all zero, so no item has a share. At least one value must be positive.")
    if not 1e-100 < highest < 1e100:
        raise ValueError(f"relevance peaks at {highest:g}. Rescale it to peak between 1e-100 and 1e100.")
    return _frozen(matrix)


def _first(found: Flags) -> str:
    row, column = np.unravel_index(found.argmax(), found.shape)
    return f"at row {row}, column {column}"


def _checked_groups(groups: ArrayLike, n_items: int) -> tuple[NDArray, Ints]:
    labels = np.asarray(groups)
    if labels.shape != (n_items,):
        raise ValueError(f"groups must hold one label for each of the {n_items} items, not shape {labels.shape}.")
    try:
        if any(label is None or label != label for label in np.asarray(groups, dtype=object)):
            raise TypeError
        return np.unique(labels, return_inverse=True)
    except TypeError:
        raise ValueError("groups must be all text or all numbers, with no label missing.") from None
