"""An audit's exposure by sets of items. Each table has a row per set and a column per arm, with its share."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from verfair_core.arrays import Flags

from ...base.text import capitalised, count
from .exposure import Arm
from .promises import Promise
from .result import Result

_MOST_APART = 8


class Breakdown(NamedTuple):
    title: str
    shares: pd.DataFrame
    catalogue: list[float]  # each set's share of the items, in the last arm
    promised: dict[str, Promise]  # by set, where a share was


def leading(result: Result) -> Breakdown:
    """Choose the sets that best show the answer: those of the promise, or else the owners by their exposure."""
    catalogue, view = result.catalogue, result.catalogue.view
    sets = {capitalised(bound.short_name): np.append(bound.rule.items, False) for bound in view.applied.bounds}
    if catalogue.segment_items is not None:
        sets = {capitalised(catalogue.segment_name): catalogue.segment_items} | sets
    if sets:
        promised = {capitalised(each.who): each for each in result.promises if each.who}
        if not promised:  # beside a promise, their long bars would hide the difference
            sets["All others"] = ~np.any(list(sets.values()), axis=0)
        return _of_sets("Share of all exposure", result, [sets] * len(result.arms))._replace(promised=promised)
    if len(catalogue.owners) < 20:
        return _largest(f"Exposure by {view.owner}", result, np.append(catalogue.owners, "")[catalogue.owner_of[:-1]])

    def bands(arm: Arm) -> dict[str, Flags]:
        order = arm.most_exposed_first
        parts = np.split(order, [len(arm.top_tenth), len(order) // 2])
        names = ("Top tenth", "Next four tenths", "Bottom half")
        return {name: np.isin(catalogue.owner_of, part) for name, part in zip(names, parts, strict=True)}

    title = f"The {count(len(catalogue.owners), view.owner)}, from most to least shown"
    return _of_sets(title, result, [bands(arm) for arm in result.arms.values()])


def columns(result: Result) -> list[str]:
    table = result.catalogue.view.dataset.item_table
    return list(table.columns) if table else []


def by_column(result: Result, label: str) -> Breakdown:
    """Split the exposure by the values in one of `columns`."""
    table = result.catalogue.view.dataset.item_table
    assert table
    return _largest(f"Exposure by {label}", result, np.array(table.groups(label, len(table.ids), []), object))


def _largest(title: str, result: Result, values: np.ndarray) -> Breakdown:
    """Give a set to each of the items' most exposed values, and one to the rest."""
    codes, names = pd.factorize(values)
    order = np.argsort(-np.bincount(codes, result.arm.item_exposure[:-1]), kind="stable")
    apart = order if len(order) <= _MOST_APART + 1 else order[:_MOST_APART]
    sets = {str(names[code]): np.append(codes == code, False) for code in apart}
    if len(order) > len(apart):
        sets[f"The other {len(order) - len(apart):,}"] = np.append(~np.isin(codes, apart), False)
    return _of_sets(title, result, [sets] * len(result.arms))


def _of_sets(title: str, result: Result, sets_by_arm: list[dict[str, Flags]]) -> Breakdown:
    shares = {
        name: {label: arm.item_exposure[items].sum() / arm.item_exposure.sum() for label, items in sets.items()}
        for (name, arm), sets in zip(result.arms.items(), sets_by_arm, strict=True)
    }
    return Breakdown(title, pd.DataFrame(shares), [float(items[:-1].mean()) for items in sets_by_arm[-1].values()], {})
