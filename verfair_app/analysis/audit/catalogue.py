"""What a log is held against: the items, who owns them, and what they were promised."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

import verfair_core as vf
from verfair_core.arrays import Flags, Floats, Ints

from ...base.errors import InputError
from ...base.messages import Flag
from ...data.applying.shares import owner_ids
from ...data.applying.steps import apply_policy
from ...data.dataset import Dataset
from ...data.nouns import Nouns
from ...data.policy import LONG_TAIL, NEW, Policy
from ...reading.items.item_table import ItemTable
from ...reading.logs.log import Items, Log
from ...reading.sides.ids import respelled
from ..settings import Settings
from ..targets import Target
from ..view import View
from ..wording import names
from .options import PROMISE_OPTIONS

_MEASURES = {"clicks": "outcome", "hits": "outcome", "top": "relevance"}  # of a policy's budget, in a log's terms


class Budget(NamedTuple):
    """The largest loss that is acceptable, as a share."""

    loss: float
    measure: str  # "outcome", "revenue", or one that no log shows
    is_assumed: bool = False


@dataclass(frozen=True, eq=False)
class Terms:
    """What the user has said, beside the log."""

    settings: Settings  # with the segment and the rules, in its policy
    data: Dataset | None = None  # its items stand in for an items file
    has_quotas: bool = False  # whether that data's fair shares were promised, at the settings' alpha
    segment_share: float | None = None
    budget: Budget | None = None
    prefers_groups: bool = False  # as the owners, if there are any, whatever the settings' level

    def planned(self) -> vf.Report | None:
        """Measure the policy's own lists on its own data, if there is a policy and it can be run."""
        if self.data is None or not self.has_quotas:
            return None
        try:
            return View(self.data, self.settings).run().report
        except InputError:
            return None

    @property
    def choices(self) -> tuple[Hashable, ...]:
        """What tells two audits of one log on one view apart."""
        return self.data is None, self.has_quotas, self.segment_share, self.budget

    @classmethod
    def of_policy(cls, view: View, target: Target | None) -> "Terms":
        """Take what a policy promises. Its segment is owed the share that alpha was found for, or else alpha."""
        alpha, share, budget = view.settings.alpha, None, None
        if view.segment is not None:
            is_for_a_share = target and target.measure == "segment" and target.alpha == alpha
            share = target.minimum if target and is_for_a_share else alpha or None
        if target and target.unit(view):
            budget = Budget(round(1 - target.minimum, 10), _MEASURES.get(target.measure, target.measure))
        return cls(replace(view.settings, policy=view.policy), view.dataset, True, share, budget)


@dataclass(frozen=True, eq=False)
class Catalogue:
    """Every known item. Arrays over items have one more place at the end, for all that are not known."""

    view: View  # of data that has these items, the segment and the rules, and no real scores
    of_log: Ints  # the place of each of the log's items
    owners: list[str]
    owner_of: Ints  # by item; an unknown one has the number after the last owner's
    segment: Flags | None  # by owner
    segment_name: str
    fair_shares: Floats | None  # by owner
    is_whole: bool

    @property
    def segment_items(self) -> Flags | None:
        return None if self.segment is None else np.append(self.segment, False)[self.owner_of]


def catalogue_for(log: Log, terms: Terms) -> Catalogue:
    """Match a log to the items, and apply the segment and the rules to them as any policy does."""
    data, policy = terms.data, terms.settings.policy
    table, is_whole = Items(_table_of(data), True) if data and not log.described.is_whole else log.described
    nouns = Nouns.of_columns(log.labels.get("consumer", ""), log.labels["item"], table.group_column or "", "", "")
    kept = {name: getattr(policy, name) for name in (*PROMISE_OPTIONS, "group_column")}
    if data and terms.has_quotas and (terms.settings.level == "group" or policy.per_list):
        kept["group_column"] = policy.group_column or _table_of(data).group_column  # also in another items file
    if policy.only in (LONG_TAIL, NEW):
        kept["only"] = None
        if not terms.has_quotas:
            cause = f"Only scores tell which items are {policy.only}."
            raise InputError(f"{cause} Give a project,", Flag("--policy"), " or name a column and its value.")
    dataset = apply_policy(_without_scores(table, data.plain.nouns if data else nouns), Policy(**kept))
    level = "group" if terms.prefers_groups and dataset.has_groups else terms.settings.level
    if level == "group" and not dataset.has_groups:
        remedy = "Add an items file,", Flag("--items"), " or name their column.", Flag("--group-column")
        raise InputError("The log does not say who owns each item. ", *remedy, code="no-groups")
    view = View(dataset, replace(terms.settings, level=level))
    owners, segment, fair_shares = owner_ids(dataset, level), view.segment, None
    named = view
    if data and terms.has_quotas:
        named, promised = View(data, terms.settings), owner_ids(data, level)
        spellings = respelled(promised, owners)
        owners = list(dict.fromkeys([*owners, *(spellings.get(name, name) for name in promised)]))
        theirs, fair_shares = _places(promised, owners), np.zeros(len(owners))
        fair_shares[theirs] = data.problem.owners(level).shares
        if named.segment is not None:  # for the owners that it knows, the policy has settled this
            segment = np.zeros(len(owners), bool)
            segment[np.flatnonzero([] if view.segment is None else view.segment)] = True
            segment[theirs] = named.segment
    owner_of = np.append(dataset.problem.owners(level).of_item, len(owners))
    name = "" if segment is None else names.segment(named)
    return Catalogue(view, _places(log.items, table.ids), owners, owner_of, segment, name, fair_shares, is_whole)


def share_known(log: Log, data: Dataset) -> float:
    """Give the share of a log's slots whose item the data has."""
    ids = _table_of(data).ids
    return float(log.slots_by_item[_places(log.items, ids) < len(ids)].sum() / log.slots_by_item.sum())


def _places(written: Sequence[str], known: Sequence[str]) -> Ints:
    """Find each id among the known ones, or give the place after the last."""
    spellings, place = respelled(written, known), {name: at for at, name in enumerate(known)}
    return np.array([place.get(spellings.get(name, name), len(known)) for name in written], np.int32)


def _table_of(data: Dataset) -> ItemTable:
    if data.item_table:
        return data.item_table
    groups = {"group": list(map(str, data.item_groups()))} if data.has_groups else {}
    return ItemTable(list(data.items), list(data.titles), groups, next(iter(groups), None))


def _without_scores(table: ItemTable, nouns: Nouns) -> Dataset:
    """Make data in which all items are alike, since a policy can be applied only to data."""
    notes: list[str] = []
    groups = np.array(table.groups(table.group_column, len(table.ids), notes), object) if table.group_column else None
    problem = vf.Problem(np.ones((1, len(table.ids))), groups)
    nobody, ids, titles = (np.array(each, object) for each in ([""], table.ids, table.titles))
    return Dataset("", problem, nobody, ids, titles, nouns=nouns, notes=tuple(notes), item_table=table)
