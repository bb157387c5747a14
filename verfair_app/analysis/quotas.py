"""How each owner fared against its quota. Every page, table and count uses these classes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import verfair_core as vf
from verfair_core.arrays import Ints
from verfair_core.metrics import TOLERANCE

KEPT, JUST_SHORT, MISSED, CANNOT_BE_SHOWN = CLASSES = ("kept", "just short", "missed", "cannot be shown")
NO_QUOTA = "no quota"  # outside the segment
_ALL = (*CLASSES, NO_QUOTA)


def classes(report: vf.Report) -> NDArray[np.str_]:
    """Give each owner its class. One that is never shown is not just short, however small its quota is."""
    return np.array(_ALL)[_places(report)]


def _places(report: vf.Report) -> Ints:
    """Give each owner's class as its place in `_ALL`, which is quicker to count than a name."""
    is_short = report.shortfall > 0
    tests = {
        NO_QUOTA: np.zeros(len(is_short), bool) if report.segment is None else ~report.segment,
        CANNOT_BE_SHOWN: (report.capacity == 0) | (report.quota > report.capacity + TOLERANCE),
        KEPT: ~is_short,
        JUST_SHORT: (report.status == vf.WITHIN_ONE_SLOT) & (report.exposure > 0),
    }
    places = np.full(len(is_short), _ALL.index(MISSED))
    for name, holds in reversed(tests.items()):  # so that the first test wins
        places[holds] = _ALL.index(name)
    return places


def worst_served(report: vf.Report) -> tuple[int, float] | None:
    """Find the owner that gets least of its quota, and that part (at most 1). None if nobody has a quota."""
    holders = np.flatnonzero(report.quota > 0)
    if not len(holders):
        return None
    parts = 1 - report.shortfall[holders] / report.quota[holders]
    return int(holders[parts.argmin()]), float(parts.min())


@dataclass(frozen=True)
class Counts:
    """How many owners are in each class."""

    kept: int
    just_short: int
    missed: int
    cannot_be_shown: int

    @classmethod
    def of(cls, report: vf.Report) -> "Counts":
        return cls(*np.bincount(_places(report), minlength=len(_ALL))[: len(CLASSES)].tolist())

    @property
    def total(self) -> int:
        return self.kept + self.just_short + self.missed + self.cannot_be_shown
