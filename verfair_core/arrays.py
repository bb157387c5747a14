"""Array types, and a few operations that NumPy lacks or does slowly."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer]
Flags = NDArray[np.bool_]

TOLERANCE = 1e-9


def frozen(array: NDArray) -> NDArray:
    view = array.view()
    view.flags.writeable = False
    return view


def weighted(values: NDArray, visits: Floats | None) -> NDArray:
    """Each consumer's value, or row of values, times their visits."""
    return values if visits is None else (values.T * visits).T


def spans(starts: Ints, counts: Ints) -> Ints:
    """`counts[i]` consecutive numbers from each `starts[i]`, end to end."""
    return np.repeat(starts - (counts.cumsum() - counts), counts) + np.arange(counts.sum())


def per_row(matrix: NDArray, columns: Ints) -> NDArray:
    """Each row's values at its `columns`: a quicker `np.take_along_axis` for a C-ordered matrix."""
    return matrix.take(columns + np.arange(0, matrix.size, matrix.shape[1])[:, None])


def lowest(values: Floats, count: int) -> Ints:
    """The indices of the `count` lowest values, lowest first, ties to the lower index."""
    # In a long array, the minima of some groups give a bound almost as tight, and far more quickly.
    groups = 4 * count + 64
    is_long = len(values) > max(2_000, 4 * groups)
    parted = values[: len(values) // groups * groups].reshape(-1, groups).min(axis=0) if is_long else values.copy()
    parted.partition(count - 1)
    contenders = (values <= parted[count - 1]).nonzero()[0]
    return contenders[values[contenders].argsort(kind="stable")[:count]]


def descending_order(values: Floats) -> Ints:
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
