"""From a visitor's work to a view. `held_keys` are those of their uploads, among which side files are found."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from verfair_core.request import Progress, no_progress

from ..base.errors import InputError
from ..base.messages import message_of
from ..base.store import UPLOADS
from ..data import cache
from ..data.carrying import SetAside, model_that_applies, what_applies
from ..data.dataset import Dataset
from ..data.policy import ACTIVITY, ConsumersFile, OwedFile, Policy, SideFile
from ..data.samples import SAMPLES
from .view import View
from .work import AnySideFile, Work

OPENED = "opened"  # in place of a sample's name: the data that the server was started on


def base_of(data: str, progress: Progress = no_progress) -> Dataset:
    """Give a data set before any of the visitor's choices. Raises `InputError` if it is not there."""
    if data in SAMPLES:
        return cache.sample(data, progress)
    if base := cache.OPENED.dataset.plain if data == OPENED and cache.OPENED else UPLOADS.get(data):
        return base
    raise InputError("The data is no longer in the server's memory. Upload it again.")


def side_files(work: Work, base: Dataset, held_keys: Sequence[str]) -> dict[str, AnySideFile]:
    """Find the work's side files, among the visitor's and those that came with the data. Some may be missing."""
    own, found = _own_policy(base), {}
    for role, side in work.sides.items():
        kind: Any = {"consumers": ConsumersFile, "owed": OwedFile}.get(role, SideFile)
        if isinstance(file := getattr(own, role), kind) and side.stands_for(file):
            found[role] = file
        for key in held_keys:
            if isinstance(file := UPLOADS.get(key, use=False), kind) and side.stands_for(file):
                found[role] = UPLOADS.get(key)
    return found


def view_of(work: Work, held_keys: Sequence[str], progress: Progress | None = None) -> tuple[View, list[SetAside]]:
    """Make the view, without the floors and caps that are out of reach. Raises `InputError` if the work does not fit.

    With `progress` the rules are tried now. Otherwise only those are left out that have been seen to fail.
    """
    plain, policy = ingredients(work, held_keys, progress or no_progress)
    out_of_reach: list[SetAside] = []
    while (view := View.of(plain, replace(work.settings, policy=policy))).problem.rules:
        error: object = view.own_task().error
        try:
            if progress and not error:
                view.run(progress)
        except InputError as refusal:
            error = refusal
        if (rule := rule_in(error)) is None:
            break
        policy = policy.without_part(*rule)
        out_of_reach.append(SetAside(*rule, message_of(error)))
    return view, out_of_reach


def rule_in(error: object) -> tuple[str, object] | None:
    """Give the rule that is out of reach, if that is the error."""
    return message_of(error).fields.get("rule")


def fitted(work: Work, held_keys: Sequence[str], progress: Progress = no_progress) -> Work:
    """Give the work with all that does not apply to its data set aside."""
    base = base_of(work.data)
    modelling, idle = model_that_applies(work.modelling, base.kind)
    own = base.modelling.for_kind(base.kind)
    same = [name for name, value in modelling.given().items() if value == getattr(own, name)]
    work = work.changed(**dict.fromkeys([*same, *(each.name for each in idle)]))
    work = work.with_table_from([_own_policy(base).shares])
    try:
        plain, policy = ingredients(work, held_keys, progress)
    except InputError as error:
        idle += [SetAside(name, value, error.message) for name, value in work.modelling.given().items()]
        work = work.changed(**dict.fromkeys(work.modelling.given()))
        plain, policy = ingredients(work, held_keys, progress)
    awaited = {} if policy.visits else {"visits": work.policy.visits}
    policy, refused = what_applies(policy, partial(cache.with_policy, plain))
    policy = policy.changed(**awaited)
    # A side file goes by its reference, since the work must keep no data alive.
    refused = [each._replace(value=work.sides[each.name]) if each.name in work.sides else each for each in refused]
    sides = {role: side for role, side in work.sides.items() if role not in [each.name for each in refused]}
    return work.changed(policy=policy.without_side_files, sides=sides, set_aside=(*work.set_aside, *idle, *refused))


def _own_policy(base: Dataset) -> Policy:
    if cache.OPENED and cache.OPENED.dataset.plain is base:
        return cache.OPENED.dataset.applied.policy
    return base.saved.policy if base.saved else Policy()


def ingredients(work: Work, held_keys: Sequence[str], progress: Progress) -> tuple[Dataset, Policy]:
    base = base_of(work.data)
    plain = cache.modelled(base, replace(base.modelling, **work.modelling.given()), progress)
    policy = work.policy.changed(**side_files(work, base, held_keys))
    return plain, policy.changed(visits=None) if _awaits_visits(work, plain, policy) else policy


def _awaits_visits(work: Work, plain: Dataset, policy: Policy) -> bool:
    """Say whether the column of visits must be in a consumers file that is not here yet."""
    is_missing = "consumers" in work.sides and policy.consumers is None
    return is_missing and policy.visits not in (*plain.consumer_numbers, ACTIVITY)
