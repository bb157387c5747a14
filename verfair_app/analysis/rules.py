"""What to say when a user's rules cannot be kept."""

import math

import numpy as np

import verfair_core as vf

from ..base.errors import InputError
from ..base.messages import Flag
from ..base.options import flag
from ..base.text import count
from ..data.dataset import Dataset


def unreachable(dataset: Dataset, error: vf.UnreachableRule) -> InputError:
    """Word the core's refusal of a floor or a cap, with the nearest share that can be had."""
    failed = dataset.applied.bounds[error.index]
    is_floor = not failed.rule.is_cap
    nearest = (math.floor if is_floor else math.ceil)(round(1_000 * error.nearest, 6)) / 10
    beside = "beside the other rules" if len(dataset.applied.rules) > 1 else "with these candidates"
    return InputError(
        f"“{failed.sentence}” cannot be kept {beside}. The {'most' if is_floor else 'least'} within reach is "
        f"{nearest:g}%.",
        Flag(flag(failed.option)),
        code="unreachable-rule",
        nearest=nearest / 100,
        rule=(failed.option, failed.value),
    )


def check_list_length(dataset: Dataset, k: int) -> None:
    """Raise `InputError` if the rules leave too few items to fill lists of k."""
    problem, longest = dataset.problem, dataset.problem.longest_list
    if longest >= min(k, problem.n_items):
        return
    remedy, its_flag = "exclude fewer", flag(dataset.applied.cuts[0].option)
    if problem.limit_per_list:
        sizes = np.bincount(problem.owners("group").of_item, ~problem.excluded)
        if enough := next((limit for limit in range(1, k + 1) if np.minimum(sizes, limit).sum() >= k), None):
            remedy, its_flag = f"allow {enough} of one {dataset.nouns.group} in a list", f"--per-list {enough}"
    raise InputError(
        f"Under these rules a list can hold only {count(longest, dataset.nouns.item)}, not {k}. Shorten the lists,",
        Flag(f"--k {longest}"),
        f" or {remedy}.",
        Flag(its_flag),
        code="lists-too-long",
    )
