"""The change from the control to the other arm, and what that says about the budget."""

import math
from typing import NamedTuple

import numpy as np

from verfair_core.arrays import Floats

from ...base.text import change
from ...reading.logs.log import Slots
from ..uncertainty.power import Arms

Z = 1.96
WITHIN, OVER, CANNOT_TELL = "within", "over", "cannot-tell"
FEWEST_RESPONSES = 20  # with fewer in the control, the interval is no guide


class Mean(NamedTuple):
    """What one consumer, request or slot yields in an arm."""

    value: float
    variance: float  # of that mean
    size: int
    responses: int  # how many of them yielded anything

    @classmethod
    def of(cls, slots: Slots, values: Floats, has_units: bool) -> "Mean":
        if has_units:
            totals = slots.per_unit(values)
            size, total, squares, responses = len(totals), totals.sum(), totals @ totals, np.count_nonzero(totals)
        else:  # a row that is added up is taken as so many equal responses
            counts = np.clip(slots.times if slots.outcome is None else slots.outcome, 1, np.maximum(slots.times, 1))
            size, total = round(slots.times.sum(dtype=float)), values.sum()
            squares, responses = (values**2 / counts).sum(), counts[values != 0].sum()
        if size < 2:
            return cls(0.0, 0.0, size, 0)
        return cls(
            float(total / size), max(float(squares - total**2 / size), 0) / (size - 1) / size, size, int(responses)
        )


class Change(NamedTuple):
    """The ratio of two arms' means, less 1, with its 95% interval."""

    word: str
    control: Mean
    treated: Mean

    @property
    def value(self) -> float:
        return self.treated.value / self.control.value - 1

    @property
    def variance(self) -> float:
        return (self.treated.variance + (1 + self.value) ** 2 * self.control.variance) / self.control.value**2

    @property
    def interval(self) -> tuple[float, float]:
        margin = Z * math.sqrt(self.variance)
        return self.value - margin, self.value + margin

    @property
    def written(self) -> str:
        return change(1 + self.value, 1)

    @property
    def written_interval(self) -> str:
        return " to ".join(change(1 + max(end, min(self.value, -1)), 1) for end in self.interval)

    def verdict(self, budget: float) -> str:
        low, high = self.interval
        if self.control.responses < FEWEST_RESPONSES:
            return CANNOT_TELL
        return WITHIN if low >= -budget else OVER if high < -budget else CANNOT_TELL

    def times_as_large(self, distance: float) -> float:
        """Say by what factor the test must grow, for an 80% chance of a verdict on a change so far from the budget."""
        size = self.control.size + self.treated.size
        return (Arms(1, 1, self.variance * size).size(distance) or math.inf) / size
