"""Applying a user's rules. Exclusions and the limit per list cut the candidates; floors and caps go to the method."""

from dataclasses import replace

import numpy as np

import verfair_core as vf
from verfair_core.arrays import Flags

from ...base.errors import InputError
from ...base.messages import Flag
from ...base.text import plural
from ...reading import vocabulary
from ..dataset import AppliedRule, Dataset
from ..nouns import as_kind
from ..policy import Policy
from ..rules import BOUNDS
from .selecting import Selection, select


def find_rules(dataset: Dataset, policy: Policy) -> list[AppliedRule]:
    """Find each floor's, cap's and exclusion's items, and word it in the user's nouns."""
    found = []
    for rule in policy.rules:
        chosen = select(dataset, rule.items, f"--{rule.kind}", in_lists=True)
        found.append(AppliedRule(rule, *_names(dataset, chosen), chosen.items))
    return found


def _names(dataset: Dataset, chosen: Selection) -> tuple[str, str]:
    """Name some items in full and briefly, as in "sellers whose tier is small" if they are whole groups."""
    noun, words = dataset.nouns.item, vocabulary.words_of(chosen.column)
    if dataset.has_groups and dataset.item_table:
        owners, cells = dataset.problem.owners("group"), dataset.item_table.columns[chosen.column]
        pairs = set(zip(owners.of_item.tolist(), cells, strict=False))
        if len(pairs) == len(owners) > len({cell for _, cell in pairs}):  # a trait of the groups, and not their names
            noun = dataset.nouns.group
    column = " ".join(words[1:]) if len(words) > 1 and words[0] == noun else chosen.column.replace("_", " ")
    who = f"{plural(noun)} whose {column} is {chosen.value}"
    return who, as_kind(chosen.column, chosen.value, noun) or who


def excluded(dataset: Dataset, rules: list[AppliedRule]) -> Flags:
    return np.any(
        [np.zeros(len(dataset.items), bool), *(each.items for each in rules if each.rule.kind == "exclude")], axis=0
    )


def with_cuts(dataset: Dataset, left_out: Flags, per_list: int | None) -> Dataset:
    """Take the excluded items, and those past the limit per list, out of everyone's candidates."""
    problem, nouns = dataset.problem, dataset.nouns
    if left_out.any():
        if not problem.mean_relevance[~left_out].any():
            raise InputError(
                f"That would exclude every {nouns.item} with a score. Exclude fewer.",
                Flag("--exclude"),
                code="all-excluded",
            )
        problem = problem.without_items(left_out)
    if per_list:
        if not dataset.has_groups:
            raise InputError(
                "A limit per list counts the items of one group. Add an items file with groups,",
                Flag("--items"),
                " or name their column.",
                Flag("--group-column"),
                code="no-groups",
            )
        problem = problem.with_limit_per_list(per_list)
    return replace(dataset, problem=problem)


def with_floors_and_caps(dataset: Dataset, rules: list[AppliedRule]) -> Dataset:
    bounds = [
        vf.Rule(each.items, each.rule.share, each.rule.kind == "cap") for each in rules if each.rule.kind in BOUNDS
    ]
    return replace(dataset, problem=dataset.problem.with_rules(bounds)) if bounds else dataset
