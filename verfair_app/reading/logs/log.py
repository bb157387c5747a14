"""A log once it has been read. It holds no consumer's id, so no result can."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from verfair_core.arrays import Flags, Floats, Ints

from ...base.messages import Message
from ..items.item_table import ItemTable

ALL = "all"  # the one arm of a log that has none


@dataclass(frozen=True, eq=False)
class Slots:
    """Rows of a log, as arrays of one length. What the log lacks is None."""

    item: Ints  # a place in `Log.items`, or -1 in a row that only has a consumer's totals
    rank: Ints  # from 0
    times: Floats  # how many slots the row stands for
    unit: Ints  # its consumer or else its request, from 1, or 0 if it has none
    day: Ints | None = None  # a place in `Log.days`, or -1
    outcome: Floats | None = None
    revenue: Floats | None = None
    showing: Ints | None = None  # a number that only the rows of one list share

    @property
    def arrays(self) -> dict[str, np.ndarray]:
        return {each.name: values for each in fields(self) if (values := getattr(self, each.name)) is not None}

    def only(self, rows: Flags) -> "Slots":
        return self if rows.all() else replace(self, **{name: values[rows] for name, values in self.arrays.items()})

    def per_unit(self, values: Floats | None = None) -> Floats:
        """Add values up, or count the rows, for each consumer or request that is here."""
        return np.bincount(self.unit, values)[1:][np.bincount(self.unit)[1:] > 0].astype(float)


class Items(NamedTuple):
    """What is known of the items."""

    table: ItemTable
    is_whole: bool  # whether it also lists those that were never shown


@dataclass(frozen=True, eq=False)
class Log:
    """What was shown in each arm. Of two arms, the control comes first."""

    name: str
    arms: dict[str, Slots]
    items: list[str]
    described: Items
    labels: dict[str, str]  # of the columns, by role
    days: pd.Index | None
    notes: tuple[str, ...]
    cautions: tuple[Message, ...]

    @property
    def unit(self) -> str | None:
        """The role by which chance is judged: "consumer" or else "request", if it has either."""
        return next((role for role in ("consumer", "request") if role in self.labels), None)

    @cached_property
    def slots_by_item(self) -> Floats:
        counts = [np.bincount(arm.item + 1, arm.times, len(self.items) + 1)[1:] for arm in self.arms.values()]
        return np.sum(counts, axis=0)

    @property
    def nbytes(self) -> int:
        rows = sum(values.nbytes for arm in self.arms.values() for values in arm.arrays.values())
        return rows + self.described.table.nbytes


def combined(*codes: np.ndarray | None) -> Ints:
    """Give each combination of whole numbers one number of 64 bits. Two share it far too rarely to matter."""
    first, *others = (each for each in codes if each is not None)
    key = first.astype(np.int64)
    for each in others:
        key *= 0x5851F42D4C957F2D
        key ^= key >> 29
        key += each
    return key
