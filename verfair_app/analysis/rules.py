"""What became of a user's rules, and what to say when one cannot be kept."""

import math
from typing import NamedTuple

import numpy as np

import verfair_core as vf

from ..base.errors import InputError
from ..base.messages import Flag
from ..base.options import flag
from ..base.text import count, percent
from ..data.dataset import Dataset
from ..data.rules import BOUNDS

_ROUNDING = 1e-9


class RuleResult(NamedTuple):
    """A rule, and what the lists do about it."""

    option: str
    value: str | int
    sentence: str
    result: str
    holds: bool
    share: float | None = None  # of all exposure


def results(dataset: Dataset, lists: np.ndarray, report: vf.Report) -> list[RuleResult]:
    """Count each rule in the lists themselves."""
    found, nouns = [], dataset.nouns
    for each in dataset.terms.rules if dataset.terms else ():
        rule, share = each.rule, float(report.item_exposure[each.items].sum() / report.item_exposure.sum())
        holds = share >= rule.share - _ROUNDING if rule.kind == "floor" else share <= rule.share + _ROUNDING
        result = f"they get {percent(share, 1)}"
        if rule.kind == "exclude" and holds:
            result = f"{count(int(each.items.sum()), nouns.item)} left out"
        found.append(RuleResult(rule.kind, rule.text, each.sentence, result, holds, share))
    if limit := dataset.terms and dataset.terms.policy.per_list:
        groups = np.sort(dataset.problem.owners("group").of_item[lists], axis=1)
        most = next(
            (run for run in range(1, groups.shape[1]) if not (groups[:, run:] == groups[:, :-run]).any()),
            groups.shape[1],
        )
        sentence = f"At most {count(limit, nouns.item)} of one {nouns.group} in a list"
        found.append(RuleResult("per_list", limit, sentence, f"the most is {most}", most <= limit))
    return found


def unreachable(dataset: Dataset, error: vf.UnreachableRule) -> InputError:
    """Word the core's refusal of a floor or a cap, with the nearest share that can be had."""
    assert dataset.terms
    bounds = [each for each in dataset.terms.rules if each.rule.kind in BOUNDS]
    failed = bounds[error.index]
    is_floor = failed.rule.kind == "floor"
    nearest = (math.floor if is_floor else math.ceil)(round(1_000 * error.nearest, 6)) / 10
    beside = "beside the other rules" if len(dataset.terms.rules) > 1 else "with these candidates"
    return InputError(
        f"“{failed.sentence}” cannot be kept {beside}. The {'most' if is_floor else 'least'} within reach is "
        f"{nearest:g}%.",
        Flag(flag(failed.rule.kind)),
        code="unreachable-rule",
        nearest=nearest / 100,
    )


def check_list_length(dataset: Dataset, k: int) -> None:
    """Raise `InputError` if the rules leave too few items to fill lists of k."""
    longest, policy = dataset.problem.longest_list, dataset.terms.policy if dataset.terms else None
    if policy is None or longest >= min(k, dataset.problem.n_items):
        return
    remedy, its_flag = "exclude fewer", "--exclude"
    if policy.per_list and dataset.terms:
        sizes = np.bincount(dataset.problem.owners("group").of_item, ~dataset.terms.excluded)
        if enough := next((limit for limit in range(1, k + 1) if np.minimum(sizes, limit).sum() >= k), None):
            remedy, its_flag = f"allow {enough} of one {dataset.nouns.group} in a list", f"--per-list {enough}"
    raise InputError(
        f"Under these rules a list can hold only {count(longest, dataset.nouns.item)}, not {k}. Shorten the lists,",
        Flag(f"--k {longest}"),
        f" or {remedy}.",
        Flag(its_flag),
        code="lists-too-long",
    )
