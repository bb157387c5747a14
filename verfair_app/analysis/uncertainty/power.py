"""How many consumers an A/B test needs. They are split in two, and on average each sees one list."""

import math
from typing import NamedTuple

from verfair_core.arrays import Floats, weighted

_FACTOR = 7.85  # (1.96 + 0.84) ** 2, for 80% power at 5%, two-sided


class Arms(NamedTuple):
    """What a consumer is expected to yield in each arm, and the two arms' variances added up."""

    control: float
    treated: float
    variance: float

    @classmethod
    def of(
        cls,
        control: Floats,
        treated: Floats,
        worth: tuple[Floats | float, Floats | float] = (1, 1),
        visits: Floats | None = None,
    ) -> "Arms":
        """Measure two arms from each slot's chance of a response. `worth` is what one counts for, in each arm.

        A consumer sees their list as often as their `visits` say, and responds afresh each time.
        """
        means, variance = [], 0.0
        for chances, each in zip((control, treated), worth, strict=True):
            totals = weighted((chances * each).sum(axis=1), visits)
            means.append(float(totals.mean()))
            variance += float(totals.var() + weighted((chances * (1 - chances) * each**2).sum(axis=1), visits).mean())
        return cls(means[0], means[1], variance)

    @property
    def change(self) -> float:
        return self.treated / self.control - 1

    def size(self, change: float | None = None) -> int | None:
        """Count the consumers that each arm needs to detect a relative change, by default the expected one."""
        difference = self.treated - self.control if change is None else change * self.control
        if abs(difference) <= 1e-9 * abs(self.control):
            return None
        return max(2, math.ceil(_FACTOR * self.variance / difference**2))

    def smallest_change(self, size: float) -> float:
        """Give the smallest relative change that arms of this size detect."""
        return math.sqrt(_FACTOR * self.variance / size) / self.control
