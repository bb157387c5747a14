"""From a file or a sample's name to a `Dataset`, the same way for the dashboard, the command and scripts."""

import os
from dataclasses import replace
from typing import Any

from verfair_core.request import Progress, no_progress

from ..base.errors import InputError
from ..base.messages import Message
from ..base.options import Options, flag
from ..base.text import listing
from ..reading import limits
from ..reading.corrections import Corrections
from ..reading.files.archives import open_path
from ..reading.reader import read
from ..relevance.modelling import Modelling
from .applying.side_files import read_side_file
from .applying.steps import apply_policy
from .building import build_dataset, remodelled
from .dataset import PREFIX, Dataset
from .policy import Policy
from .projects.archive import is_project
from .projects.contents import read_project
from .samples.building import load_sample

FilePath = str | os.PathLike[str]


def load(
    source: FilePath,
    *,
    items: FilePath | None = None,
    shares: FilePath | None = None,
    current: FilePath | None = None,
    outcomes: FilePath | None = None,
    consumers: FilePath | None = None,
    progress: Progress = no_progress,
    **corrections: Any,
) -> Dataset:
    """Read a file or a sample, and turn its values into relevance.

    Args:
        source: The path of a data file or a project, or a sample's name such as "sample:movielens".
        items: The path of a table with the items' names and groups.
        shares: The path of a table of owners and their weights, which the quotas then follow.
        current: The path of today's lists, as consumer, item and rank. Reports then show what re-sorting changes.
        outcomes: The path of what consumers later used, as consumer and item, for the reality check.
        consumers: The path of a table with a row per consumer, by whose columns the cost can be split.
        progress: Called often with the share done. It may raise, which abandons the work.
        corrections: Any other flag of `verfair rank` that is about the data, with underscores for hyphens: how to read
            it (`kind="counts"`, `group_column="seller"`), how values become relevance (`seen="drop"`,
            `model="tuned"`, `scale="logit"`), and how quotas are split (`share_by="equal"`, `only="long-tail"`).

    Returns:
        A `Dataset`. Its `treatment` and `notes` say what was assumed.

    Raises:
        InputError: The file or a correction cannot be used. The message names the cause and the remedy.
    """
    modelling, chosen = _taken(Modelling, corrections), _taken(Policy, corrections)
    Modelling(**modelling), Policy(**chosen)  # so that a mistake shows before a long read
    checked = Corrections(**corrections)
    # The small files first, since the large one may take a while.
    for role, path in (("shares", shares), ("current", current), ("outcomes", outcomes), ("consumers", consumers)):
        chosen |= {} if path is None else {role: read_side_file(role, open_path(path, limits.COMMAND))}
    is_sample = isinstance(source, str) and source.startswith(PREFIX)
    file = None if is_sample else open_path(source, limits.COMMAND)
    if file and not is_project(file.name, file.data):
        items_file = None if items is None else open_path(items, limits.COMMAND)
        reading = read(file, items_file, checked, limits.COMMAND, progress=lambda done: progress(0.2 * done))
        del file  # its bytes may be as large as the data set
        dataset = build_dataset(reading, lambda done: progress(0.2 + 0.8 * done), Modelling(**modelling))
        return apply_policy(dataset, Policy(**chosen))

    given = checked.given() | ({"items": items} if items else {})
    chosen |= {"group_column": given.pop("group_column")} if "group_column" in given else {}
    if given:
        raise InputError(
            f"A {'project' if file else 'sample'} is read as it is. Leave out {', '.join(map(flag, given))}."
        )
    if file is None:
        dataset = load_sample(str(source).removeprefix(PREFIX), progress, Modelling(**modelling))
        return apply_policy(dataset, Policy(**chosen))
    dataset = read_project(file, limits.COMMAND)
    assert dataset.saved
    policy, wanted = dataset.saved.policy.changed(**chosen), replace(dataset.modelling, **modelling)
    dataset = replace(dataset, notes=(*dataset.notes, *_dropped_rules(dataset.saved.policy, policy)))
    is_as_saved = wanted.for_kind(dataset.kind) == dataset.modelling.for_kind(dataset.kind)
    if not is_as_saved:
        return apply_policy(remodelled(dataset, wanted, progress), policy)
    if idle := [
        flag(name) for name, value in modelling.items() if getattr(wanted.for_kind(dataset.kind), name) != value
    ]:
        note = Message(f"For this kind of values, {listing(idle)} changes nothing.", code="idle-flag")
        dataset = replace(dataset, notes=(*dataset.notes, note))
    return apply_policy(dataset, policy)


def _dropped_rules(saved: Policy, now: Policy) -> list[Message]:
    """Name the project's rules that others of their kind have replaced."""
    return [
        Message(
            f"Your {flag(rule.kind)} takes the place of the project's. To keep its rule too, add "
            f"{flag(rule.kind)} {rule.text}.",
            code="rule-replaced",
        )
        for rule in saved.rules
        if rule not in now.rules and getattr(now, rule.kind)
    ]


def _taken(options: type[Options], keywords: dict[str, Any]) -> dict[str, Any]:
    """Take these options out of the keywords."""
    values = {name: keywords.pop(name, None) for name, each in options.declared().items() if each.has_flag}
    return {name: value for name, value in values.items() if value is not None}
