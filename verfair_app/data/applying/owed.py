"""What earlier runs still owe each owner, from a file that one of them wrote."""

from collections import Counter
from dataclasses import replace

from ...base.errors import InputError
from ...base.text import count, plural
from ...reading.findings import listed
from ...reading.sides.ids import respelled
from ..dataset import Dataset
from ..policy import OwedFile
from .shares import levels_of, owner_ids


def amounts(dataset: Dataset, file: OwedFile, level: str) -> dict[str, float]:
    """Give the file's amounts under the data's own spelling of each owner."""
    spellings = respelled([name for name, _ in file.owed], owner_ids(dataset, level))
    return {spellings.get(name, name): amount for name, amount in file.owed}


def with_owed(dataset: Dataset, file: OwedFile) -> Dataset:
    """Add the file's amounts to the quotas of the level that it names. Raises `InputError` if it names none."""
    what, nouns = f"What is owed ({file.short_name})", dataset.nouns
    if repeated := [name for name, times in Counter(name for name, _ in file.owed).items() if times > 1]:
        raise InputError(f"{what} has more than one row for {listed(repeated, 3)}. Keep one for each owner.")
    ids = {level: owner_ids(dataset, level) for level in levels_of(dataset)}
    given = {level: amounts(dataset, file, level) for level in ids}
    matched = {level: len(given[level].keys() & set(ids[level])) for level in ids}
    # Items and groups may both be numbered from 1. A run's file lists all owners of its own level, and few others.
    best = max(ids, key=lambda level: matched[level] / len(given[level].keys() | set(ids[level])))
    if 2 * matched[best] < min(len(file.owed), len(ids[best])):
        known = " and its ".join(f"{plural(nouns.owner(level))} like {listed(ids[level][:2])}" for level in ids)
        raise InputError(
            f"{what} lists owners such as {listed([name for name, _ in file.owed[:2]])}, but most of them are not in "
            f"this data, which has {known}. Use the file that a run with the same owners wrote.",
            code="owed-by-others",
        )
    is_whole = 2 * matched[best] > len(ids[best])
    levels = [best] if is_whole else [level for level in ids if matched[level] == matched[best]]
    problem, notes = dataset.problem, list(dataset.notes)
    for level in levels:
        problem = problem.with_owed([given[level].get(name, 0.0) for name in ids[level]], level)
    if absent := len(file.owed) - matched[levels[0]]:
        notes.append(f"{what} lists {count(absent, 'owner')} that this data lacks. Those amounts stay as they are.")
    return replace(dataset, problem=problem, notes=tuple(notes))
