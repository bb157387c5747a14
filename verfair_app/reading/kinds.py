"""What sort of values a file holds, judged from the column's name and the values themselves."""

import numpy as np

from verfair_core.problem import Floats, Ints

from . import vocabulary


def guess_kind(name: str, values: Floats, per_consumer: Ints, items: int) -> str:
    """`per_consumer` is the number of items each consumer has a value for."""
    low, high = values.min(), values.max()
    is_whole = low >= 0 and bool((values == np.rint(values)).all())
    is_rating = vocabulary.mentions(name, vocabulary.RATING)
    is_count = vocabulary.mentions(name, vocabulary.COUNT) and not is_rating and np.mean(values < 0) < 0.2  # returns
    if vocabulary.mentions(name, vocabulary.RANK) and not vocabulary.mentions(name, vocabulary.VALUE) and is_whole:
        return "ranks"
    if per_consumer.min() == items:
        return "counts" if is_count and is_whole else "scores"
    if high > 0 and (low == high or (is_whole and high == 1 and not is_rating)):
        return "implicit"
    if is_count or (is_whole and _has_long_tail(values, is_rating)):
        return "counts"
    if vocabulary.mentions(name, vocabulary.PREDICTION):
        return "top-n"
    if is_rating or np.allclose(values * 10, np.rint(values * 10), rtol=0, atol=1e-4):
        same_length = (per_consumer == per_consumer.max()).all() and len(per_consumer) > 2
        return "top-n" if not is_rating and same_length and low >= 0 and high <= 1 else "ratings"
    if per_consumer.max() < items and np.mean(per_consumer == per_consumer.max()) >= 0.8:
        return "top-n"
    is_sparse = per_consumer.mean() < items / 2
    return "top-n" if is_sparse and vocabulary.mentions(name, ("score", "scores", "relevance")) else "ratings"


def _has_long_tail(values: Floats, is_rating: bool) -> bool:
    """Counts crowd at the bottom and trail far up. Ratings do neither, even with a stray 99 among them."""
    distinct, times = np.unique(values, return_counts=True)
    middle = distinct[np.searchsorted(times.cumsum(), len(values) / 2)]
    if len(distinct) > 12 and distinct[-3] > 5 * max(middle, 1) and distinct[-1] > (100 if is_rating else 20):
        return True
    return not is_rating and distinct[0] == middle == 1 and distinct[-1] > 5
