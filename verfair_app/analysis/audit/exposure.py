"""Who got the exposure in one arm of a log."""

from dataclasses import dataclass

import numpy as np

import verfair_core as vf
from verfair_core.arrays import Flags, Floats, Ints

from ...reading.logs.log import Slots
from .catalogue import Catalogue


@dataclass(frozen=True, eq=False)
class Shown:
    """An arm's rows, with the catalogue's item and the exposure of each."""

    slots: Slots
    item: Ints
    exposure: Floats

    @classmethod
    def of(cls, slots: Slots, catalogue: Catalogue) -> "Shown":
        attention = vf.attention(int(slots.rank.max()) + 1, catalogue.view.settings.eta)
        return cls(slots, catalogue.of_log[slots.item], attention[slots.rank] * slots.times)

    def share_of(self, items: Flags) -> float:
        return float(self.exposure[items[self.item]].sum() / self.exposure.sum())

    def share_by_day(self, items: Flags, days: int) -> Floats:
        """Give these items' share on each day, or NaN on one with no rows."""
        assert self.slots.day is not None
        day = self.slots.day + 1  # so that rows with none come first
        theirs, whole = (np.bincount(day, self.exposure * each, days + 1)[1:] for each in (items[self.item], 1))
        return np.divide(theirs, whole, out=np.full(days, np.nan), where=whole > 0)


@dataclass(frozen=True, eq=False)
class Arm:
    """An arm's figures. What is not known is None."""

    consumers: int | None
    slots: int
    item_exposure: Floats  # with the unknown items last
    exposure: Floats  # by owner, with that of the unknown items last
    quota: Floats | None  # by owner
    segment_share: float | None
    never_shown: float | None  # as a share of the items

    @classmethod
    def of(cls, shown: Shown, catalogue: Catalogue, has_consumers: bool) -> "Arm":
        by_item = np.bincount(shown.item, shown.exposure, len(catalogue.owner_of)).astype(float)
        by_owner = np.bincount(catalogue.owner_of, by_item).astype(float)
        alpha, fair, segment = catalogue.view.settings.alpha, catalogue.fair_shares, catalogue.segment_items
        return cls(
            len(shown.slots.per_unit()) if has_consumers else None,
            round(shown.slots.times.sum(dtype=float)),
            by_item,
            by_owner,
            alpha * fair * by_item.sum() if fair is not None and alpha else None,
            None if segment is None else float(by_item[segment].sum() / by_item.sum()),
            float(np.mean(by_item[:-1] == 0)) if catalogue.is_whole else None,
        )

    @property
    def most_exposed_first(self) -> Ints:
        return np.argsort(-self.exposure[:-1], kind="stable")

    @property
    def top_tenth(self) -> Ints:
        """The most exposed tenth of the owners, rounded down but at least one."""
        return self.most_exposed_first[: max(1, (len(self.exposure) - 1) // 10)]

    @property
    def concentration(self) -> float:
        return float(self.exposure[self.top_tenth].sum() / self.exposure.sum())

    @property
    def unknown_share(self) -> float:
        return float(self.exposure[-1] / self.exposure.sum())

    @property
    def quota_delivered(self) -> float | None:
        return None if self.quota is None else delivered(self.quota, self.exposure)


def delivered(quota: Floats, exposure: Floats) -> float:
    """Give the share of all quota that owners got. More than its quota for one makes up for no other."""
    return float(np.minimum(quota, exposure[: len(quota)]).sum() / quota.sum())
