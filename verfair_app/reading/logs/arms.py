"""Splitting a log into the arms of a test, with the checks on that split."""

import numpy as np

from verfair_core.arrays import Ints

from ...base.errors import InputError
from ...base.messages import Flag, Message
from ...base.text import count, percent
from .. import vocabulary
from ..corrections import NONE
from ..doubts.question import Question
from ..findings import flags_for, listed, quoted
from ..tables.row_filter import with_condition
from ..tables.table import Column
from .columns import CONTROL
from .log import ALL, Slots

_NO_ARM = set(vocabulary.MISSING) - {"none"}  # which may name the arm with no treatment
_UNEVEN = 10.83  # chi-square with one degree of freedom, at p = 0.001


def find_arms(column: Column, control: str | None, where: str | None) -> tuple[list[str], Ints]:
    """Name the one or two arms, the control first, and give each row's place among them, or -1."""
    cells = column.uniques.to_pylist()
    looks = [vocabulary.plain_spelling(cell) for cell in cells]  # so that Control and control are one arm
    spelling = {look: cell for look, cell in zip(looks, cells, strict=True) if look not in _NO_ARM}
    if not spelling:
        return [ALL], np.zeros(len(column.rows), np.int8)
    names = _control_first(list(spelling.values()), column, control, where)
    numbers = [names.index(spelling[look]) if look in spelling else -1 for look in looks]
    return names, np.array(numbers, np.int8)[column.codes]


def _control_first(names: list[str], column: Column, control: str | None, where: str | None) -> list[str]:
    """Put the arms in order. It asks if that is not clear."""
    if control is not None:
        found = [name for name in names if vocabulary.plain_spelling(name) == vocabulary.plain_spelling(control)]
        if not found:
            cause = f"No row has {quoted(control)} in {quoted(column.label)}."
            raise InputError(f"{cause} Choose from {listed(names)}.", Flag("--control"), code="no-such-arm")
    else:
        found = [name for name in names if vocabulary.mentions(name, CONTROL)]
    if len(names) < 2:
        return names
    no_arms = ("they are not arms of a test", {"arm_column": NONE})
    if len(found) != 1:
        readings = [(f"{quoted(name)} is the control", {"control": name}) for name in names[:8]]
        raise Question(f"Which arm in {quoted(column.label)} got the old lists?", [*readings, no_arms])
    others = [name for name in names if name != found[0]]
    if len(others) > 1:
        pairs = [
            (f"with {quoted(name)}", with_condition(where, f"{column.label}={found[0]},{name}")) for name in others
        ]
        raise Question(f"There are {len(names)} arms, and the control is compared with one at a time.", pairs[:8])
    return [*found, *others]


def split(slots: Slots, arm: Ints, names: list[str], unit: str | None, cautions: list[Message]) -> dict[str, Slots]:
    """Give each arm's rows, without the consumers who are in both. `arm` is each row's place in `names`, or -1."""
    if without := int(np.count_nonzero(arm < 0)):
        cautions.append(Message(f"Left out {count(without, 'row')} with no arm.", code="no-arm"))
    if len(names) == 1:
        if names != [ALL]:
            words = f"The log has only the arm {quoted(names[0])}, so there is nothing to compare. Export both arms."
            cautions.append(Message(words, code="one-arm"))
        return {names[0]: slots.only(arm == 0)}
    is_in = np.zeros((3, int(slots.unit.max()) + 1), bool)  # the last row takes those with no arm
    is_in[arm, slots.unit] = True
    is_in[:, 0] = False
    is_in_both = is_in[0] & is_in[1]
    first, second = (int(np.count_nonzero(each & ~is_in_both)) for each in is_in[:2])
    if both := int(is_in_both.sum()):
        if not (first and second):
            raise InputError(
                f"The same {unit}s are in both arms, so the test was not split by {unit}. Read the log without them.",
                flags_for({f"{unit}_column": NONE}),
                code="all-in-both-arms",
            )
        part = percent(both / (both + first + second), 1)
        words = (
            f"Left out {count(both, unit or '')} seen in both arms, which is {part} of all. "
            "Each should stay in one arm, so check how they were split."
        )
        cautions.append(Message(words, code="in-both-arms"))
    if (first - second) ** 2 > _UNEVEN * (first + second):
        unless = "" if unit == "consumer" else ", unless a few people came very often"
        words = (
            f"The arms have {first:,} and {second:,} {unit}s, which is not chance{unless}. If you meant an even split, "
            "find the fault before you trust the change."
        )
        cautions.append(Message(words, code="uneven-arms"))
    stays = ~is_in_both[slots.unit]
    return {name: slots.only(stays & (arm == number)) for number, name in enumerate(names)}
