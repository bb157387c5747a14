"""Working out a policy's rules for a data set. Each option that is a rule has a function in `_MAKERS`."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import verfair_core as vf

from ...base.errors import InputError
from ...base.messages import Flag
from ...base.options import flag
from ..applied_rules import AppliedRule, Bound, Exclusion, KeptRanks, ListLimit
from ..dataset import Dataset
from ..nouns import SetName, name_of
from ..policy import Policy
from ..rules import Rule
from ..selection import Selection
from .selecting import select


def find_rules(dataset: Dataset, policy: Policy) -> list[AppliedRule]:
    """Find what each rule is about, and word it in the user's nouns."""
    return [_MAKERS[option](dataset, option, value) for option, value in policy.rule_values]


def with_rules(dataset: Dataset, rules: Iterable[AppliedRule]) -> Dataset:
    problem = dataset.problem
    for rule in rules:
        if isinstance(rule, Exclusion) and not problem.mean_relevance[~rule.items].any():
            raise InputError(
                f"That would exclude every {dataset.nouns.item} with a score. Exclude fewer.",
                Flag(flag(rule.option)),
                code="all-excluded",
            )
        problem = rule.applied_to(problem)
    return replace(dataset, problem=problem)


def _bound(dataset: Dataset, option: str, written: str) -> Bound:
    rule = Rule.parse(option, written)
    chosen = select(dataset, rule.items, flag(option), in_lists=True)
    for_core = vf.Rule(chosen.items, rule.share, is_cap=option == "cap")
    return Bound(option, written, dataset.nouns, for_core, rule.bound, *_names(dataset, chosen), chosen)


def _exclusion(dataset: Dataset, option: str, written: str) -> Exclusion:
    chosen = select(dataset, written, flag(option), in_lists=True)
    return Exclusion(option, written, dataset.nouns, chosen.items, _names(dataset, chosen).in_full)


def _list_limit(dataset: Dataset, option: str, most: int) -> ListLimit:
    if not dataset.has_groups:
        raise InputError(
            "A limit per list counts the items of one group. Add an items file with groups,",
            Flag("--items"),
            " or name their column.",
            Flag("--group-column"),
            code="no-groups",
        )
    return ListLimit(option, most, dataset.nouns, most, dataset.problem.owners("group").of_item)


def _kept_ranks(dataset: Dataset, option: str, ranks: int) -> KeptRanks:
    return KeptRanks(option, ranks, dataset.nouns, ranks)


_MAKERS: dict[str, Callable[[Dataset, str, Any], AppliedRule]] = {
    "floor": _bound,
    "cap": _bound,
    "exclude": _exclusion,
    "per_list": _list_limit,
    "keep_top": _kept_ranks,
}


def _names(dataset: Dataset, chosen: Selection) -> SetName:
    """Name some items in full and briefly, as in "sellers whose tier is small" if they are whole groups."""
    noun = dataset.nouns.item
    if dataset.has_groups and dataset.item_table:
        owners, cells = dataset.problem.owners("group"), dataset.item_table.columns[chosen.column]
        pairs = set(zip(owners.of_item.tolist(), cells, strict=False))
        if len(pairs) == len(owners) > len({cell for _, cell in pairs}):  # a trait of the groups, and not their names
            noun = dataset.nouns.group
    return name_of(chosen.column, list(chosen.by_value), noun)
