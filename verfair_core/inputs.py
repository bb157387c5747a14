"""Checking the arrays that make a `Problem`. Each error says where the fault is, and what to do."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import checks
from .arrays import Flags, Floats, Ints

_MOST_INDICES = 2**31 - 1


def matrix(relevance: ArrayLike, copy: bool) -> Floats:
    values = _real("relevance", relevance, copy)
    if values.ndim != 2 or values.size == 0:
        raise ValueError(f"relevance must be a non-empty (consumers, items) matrix, not shape {values.shape}.")
    _check_range("relevance", values, lambda at: "at row {}, column {}".format(*divmod(at, values.shape[1])))
    return values


def shape(size: object) -> tuple[int, int]:
    if not isinstance(size, tuple | list | np.ndarray) or np.shape(size) != (2,):
        raise ValueError(f"shape must be (number of consumers, number of items), not {size!r}.")
    consumers, items = (checks.whole_number(f"shape[{axis}]", size[axis], 1, _MOST_INDICES) for axis in (0, 1))
    return consumers, items


def pairs(
    consumers: ArrayLike, items: ArrayLike, relevance: ArrayLike, size: tuple[int, int] | None, copy: bool
) -> tuple[Ints, Ints, Floats, int]:
    """Where each consumer's pairs start, their items and relevance by consumer and item, and the number of items."""
    values, rows, columns = _real("relevance", relevance, copy), np.asarray(consumers), np.asarray(items)
    if not (values.ndim == 1 and values.shape == rows.shape == columns.shape):
        raise ValueError(
            "consumers, items and relevance must be flat and of the same length, with one entry per pair, not of "
            f"shapes {rows.shape}, {columns.shape} and {values.shape}."
        )
    if not len(values):
        raise ValueError("consumers, items and relevance are empty. Give at least one pair.")
    limits = (_MOST_INDICES, _MOST_INDICES) if size is None else shape(size)
    rows, columns = _indices("consumers", rows, limits[0], False), _indices("items", columns, limits[1], copy)
    n_consumers, n_items = (int(rows.max()) + 1, int(columns.max()) + 1) if size is None else limits
    _check_range("relevance", values, lambda at: f"at pair {at} (consumer {rows[at]}, item {columns[at]})")

    if not ((rows[1:] > rows[:-1]) | ((rows[1:] == rows[:-1]) & (columns[1:] > columns[:-1]))).all():
        order = (rows * np.int64(n_items) + columns).argsort()
        rows, columns, values = rows[order], columns[order], values[order]
        if (repeats := (rows[1:] == rows[:-1]) & (columns[1:] == columns[:-1])).any():
            at = repeats.argmax()
            raise ValueError(
                f"The pair of consumer {rows[at]} and item {columns[at]} is repeated. Give each pair once, with its "
                "duplicates dropped or added up."
            )
    return np.searchsorted(rows, np.arange(n_consumers + 1, dtype=np.int32)), columns, values, n_items


def groups(labels: ArrayLike, n_items: int) -> tuple[NDArray, Ints]:
    """The distinct labels in sorted order, and each item's place among them."""
    array = np.asarray(labels)
    if array.shape != (n_items,):
        raise ValueError(f"groups must hold one label for each of the {n_items} items, not shape {array.shape}.")
    try:
        if any(label is None or label != label for label in np.asarray(labels, dtype=object)):
            raise TypeError
        return np.unique(array, return_inverse=True)
    except TypeError:
        raise ValueError("groups must be all text or all numbers, with no label missing.") from None


def weights(values: ArrayLike, count: int, level: str) -> Floats:
    array = _real("weights", values, copy=False)
    if array.shape != (count,):
        raise ValueError(f"weights must hold one number for each of the {count} {level}s, not shape {array.shape}.")
    _check_range("weights", array, lambda at: f"for {level} {at}")
    return array


def visits(values: ArrayLike, consumers: int) -> Floats | None:
    """The consumers' weights scaled to a mean of 1, or None if all are equal."""
    array = _real("visits", values, copy=False)
    if array.shape != (consumers,):
        raise ValueError(f"visits must hold one number for each of the {consumers} consumers, not shape {array.shape}.")
    _check_range("visits", array, lambda at: f"for consumer {at}")
    return None if array.min() == array.max() else array / array.mean()


def mask(name: str, flags: ArrayLike, n_items: int | None = None) -> Flags:
    array = np.array(flags)
    if array.dtype != bool or array.ndim != 1 or n_items not in (None, len(array)):
        each = "each item" if n_items is None else f"each of the {n_items} items"
        raise ValueError(f"{name} must hold True or False for {each}, not {array.dtype} of shape {array.shape}.")
    return array


def _indices(name: str, indices: NDArray, count: int, copy: bool) -> Ints:
    if indices.dtype.kind not in "iu":
        raise ValueError(
            f"{name} must be integer indices from 0, not {indices.dtype}. Number the ids first, as "
            "numpy.unique(ids, return_inverse=True) does."
        )
    if indices.min() < 0 or indices.max() >= count:
        at = ((indices < 0) | (indices >= count)).argmax()
        raise ValueError(f"{name} must be from 0 to {count - 1} to fit the shape, but pair {at} has {indices[at]}.")
    return np.array(indices, np.int32, order="C", copy=copy or None)


def _real(name: str, values: ArrayLike, copy: bool) -> Floats:
    try:
        if np.iscomplexobj(values) or np.ma.is_masked(values):
            raise TypeError
        return np.array(values, dtype=np.float64, order="C", copy=copy or None)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a complete, rectangular array of real numbers.") from None


def _check_range(name: str, values: Floats, where: Callable[[int], str]) -> None:
    lowest, highest = values.min(), values.max()
    if np.isnan(lowest):
        raise ValueError(f"{name} has NaN {where(int(np.isnan(values).argmax()))}. Fill in the missing values.")
    if np.isinf(lowest) or np.isinf(highest):
        raise ValueError(f"{name} is infinite {where(int(np.isinf(values).argmax()))}. Use finite values.")
    if lowest < 0:
        raise ValueError(
            f"{name} is negative {where(int((values < 0).argmax()))}. Shift or clip it so that the lowest is 0."
        )
    if highest == 0:
        raise ValueError(f"{name} is all zero, so nothing has a share. At least one value must be positive.")
    if not 1e-100 < highest < 1e100:
        raise ValueError(f"{name} peaks at {highest:g}. Rescale it to peak between 1e-100 and 1e100.")


def per_owner(name: str, values: ArrayLike, owners: int, level: str) -> Floats:
    """Check that there is one finite number for each owner, and give a copy."""
    array = np.asarray(values)
    if array.shape != (owners,) or array.dtype.kind not in "fiu" or not np.isfinite(array).all():
        raise ValueError(f"{name} must hold one finite number for each of the {owners} {level}s.")
    return array.astype(np.float64)
