"""Some of the consumers, with what each of them counts for."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints


class Audience(NamedTuple):
    consumers: Ints
    visits: Floats | None  # of these consumers, or None if each counts once

    @classmethod
    def of(cls, consumers: Ints, visits: Floats | None) -> "Audience":
        """Pick these consumers' part of everyone's `visits`."""
        return cls(consumers, None if visits is None else visits[consumers])

    @property
    def weight(self) -> float:
        return len(self.consumers) if self.visits is None else float(self.visits.sum())

    def part(self, rows: Ints | slice) -> "Audience":
        return Audience(self.consumers[rows], None if self.visits is None else self.visits[rows])

    def in_order(self) -> "Audience":
        return self.part(self.consumers.argsort())

    def add_exposure(self, exposure: Floats, lists: Ints, attention: Floats) -> None:
        """Add what their lists give each item."""
        slots = np.tile(attention, len(lists)) if self.visits is None else np.outer(self.visits, attention).ravel()
        np.add.at(exposure, lists.ravel(), slots)

    def sample(self, share: float) -> "Audience":
        """About so large a share of them, who must be in random order, to stand for all.

        With visits this is priority sampling (Duffield, Lund and Thorup, 2007). Whoever weighs more than a bar is in
        for certain. Lighter ones are drawn in proportion to their weight, and each then counts for the bar.
        """
        count = math.ceil(share * len(self.consumers))
        if self.visits is None or count >= len(self.consumers):
            return self.part(slice(count))
        priorities = self.visits / (np.arange(1, len(self.visits) + 1) / len(self.visits))
        order = np.argsort(-priorities, kind="stable")
        weights = np.maximum(self.visits[order[:count]], priorities[order[count]])
        return Audience(self.consumers[order[:count]], weights / (weights.mean() or 1))
