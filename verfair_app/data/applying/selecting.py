"""The items that have a value, or any of several, in a column."""

import difflib
from collections import Counter
from collections.abc import Sequence

import numpy as np

from verfair_core.arrays import Flags

from ...base.errors import InputError
from ...base.messages import Flag
from ...reading import vocabulary
from ...reading.findings import listed, quoted
from ...reading.items.item_table import ItemTable
from ..dataset import Dataset
from ..selection import Selection


def select(dataset: Dataset, written: str, flag: str, in_lists: bool = False) -> Selection:
    """Find the items for COLUMN=VALUE. With `in_lists`, a cell such as Crime|Drama has each of its values.

    Commas separate values, unless the column has a value with those very commas.
    """
    table = dataset.item_table or ItemTable([], [])
    label = next((label for label in table.columns if written.startswith(f"{label}=")), written.partition("=")[0])
    parts, label = written[len(label) + 1 :].split(","), table.find(label.strip(), flag)
    groups, cells = table.groups(label, len(dataset.items), []), table.columns[label]
    pairs, found = list(zip(groups, cells, strict=False)), {}
    while parts:
        for length in range(len(parts), 0, -1):
            value = ",".join(parts[:length]).strip()
            if (items := _having(value, pairs, in_lists)) is not None:
                found[value], parts = items, parts[length:]
                break
            refuse_unscored(dataset, [value], [cells])
        else:
            raise _no_such_value(dataset, value, label, groups, flag)
    return Selection(label, found)


def _having(value: str, pairs: list[tuple[str, str]], in_lists: bool) -> Flags | None:
    """Mark the items that have a value, given each one's group and whole cell. None if there are none."""
    # A rule must not miss an item over letter case or a final .0. A segment takes the exact spelling if there is one.
    for spelling in (vocabulary.plain_spelling,) if in_lists else (str, str.casefold):
        wanted = spelling(value)
        matches = {
            (group, cell): wanted
            in map(spelling, [group, cell, *map(str.strip, cell.split("|"))] if in_lists else [group])
            for group, cell in set(pairs)
        }
        if any(matches.values()):
            return np.array([matches[pair] for pair in pairs])
    return None


def _no_such_value(dataset: Dataset, value: str, label: str, groups: list[str], flag: str) -> InputError:
    commonest = [group for group, _ in Counter(groups).most_common()]
    nearest = list(dict.fromkeys([*difflib.get_close_matches(value, commonest[:5_000]), *commonest]))
    return InputError(
        f"No {dataset.nouns.item} has {quoted(value)} in {quoted(label)}. Choose from {listed(nearest, 8)}.",
        Flag(flag),
        code="no-such-value",
    )


def refuse_unscored(dataset: Dataset, names: list[str], columns: list[Sequence[str]]) -> None:
    """Raise a clearer error for names that only the items file's new items have, in one of these columns."""
    new = {cell for column in columns for cell in column[len(dataset.items) :]}
    if found := [name for name in names if name in new]:
        raise InputError(
            f"There are no scores yet for {listed(found, 3)}. Include the new {dataset.nouns.items} first.",
            Flag("--new-items include"),
            code="unscored-owners",
        )
