"""Whether a table is a list of pairs or a matrix, and which column holds what."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.errors import InputError
from . import vocabulary
from .corrections import NONE, Corrections, flag
from .findings import Findings, listed, quoted
from .table import NUMBER, Column, Table, is_whole, labels

_WIDEST_UNNAMED_LIST = 12
_PLACE_IN_LIST = re.compile(r"(rec|recommendation|rank|top|choice)[0-9]+")
_BRACKETED_LIST = re.compile(r"[\[{].*[,'\"].*[\]}]", re.DOTALL)
_ROLES = ("consumer_column", "item_column", "value_column", "time_column")


@dataclass(frozen=True)
class Roles:
    consumer: Column
    item: Column
    value: Column | None
    time: Column | None


def names_of(columns: Sequence[Column]) -> list[str]:
    return [column.name for column in columns]


def is_index(column: Column, table: Table) -> bool:
    """A column of row numbers or row names, as pandas and R add."""
    return table.has_header and vocabulary.squashed(column.name) in vocabulary.INDEX and column.is_unique


def guess_layout(table: Table, corrections: Corrections) -> str:
    if len(table.columns) < 2:
        raise InputError(
            f"Only one column was found, starting {quoted(next(table.grid.rows())[1][0])}. The file needs a column of "
            "consumers and one of items, or a matrix. If it has them, choose the separator (--separator)."
        )
    if corrections.layout:
        return corrections.layout
    if corrections.item_column or corrections.value_column or _is_long(table):
        return "long"
    if all(_PLACE_IN_LIST.fullmatch(vocabulary.squashed(column.name)) for column in table.columns[1:]):
        raise InputError(
            f"Columns such as {quoted(table.columns[1].name)} seem to hold items, not values. Write a row for each "
            "consumer, item and rank or, if they are values, choose the layout (--layout matrix)."
        )
    corner = names_of(table.columns[:1])
    by_item = vocabulary.find_id(corner, vocabulary.ITEM) is not None and corrections.consumer_column is None
    return "transposed" if by_item else "matrix"


def named_labels(table: Table) -> Column | None:
    """The column that the header marks as a matrix's row labels, wherever it stands."""
    columns = table.columns[:200]
    if (position := vocabulary.find_id(names_of(columns), vocabulary.CONSUMER)) is not None:
        return columns[position] if columns[position].is_unique else None
    # A survey's answers start with when they were given and by whom.
    people = [column for column in columns[:5] if vocabulary.squashed(column.name) in vocabulary.PERSON]
    if table.has_header and columns[0].is_time and not columns[1].is_time:
        people.append(columns[1])
    indexes = [column for column in columns if is_index(column, table)]
    return next((column for column in (*people, *indexes) if column.is_text and column.is_unique), None)


def _is_untidy_matrix(table: Table) -> bool:
    """Labels out of place, or remarks beside the values."""
    names = names_of(table.columns[:200])
    if vocabulary.find_id(names, vocabulary.ITEM) is not None or vocabulary.find(names, vocabulary.VALUE) is not None:
        return False
    label = named_labels(table)
    if label is None:
        return False
    others = [column for column in table.columns[:_WIDEST_UNNAMED_LIST] if column is not label and not column.is_time]
    return sum(column.is_numeric for column in others) > 2 * sum(column.is_text for column in others)


def _is_numbered_list(table: Table) -> bool:
    """Row numbers and then ids and values, all unnamed or named 0, 1, 2 as pandas does."""
    first, *rest = table.columns
    if len(rest) not in (3, 4) or any(column.name not in ("", str(at)) for at, column in enumerate(rest)):
        return False
    if not (first.is_numeric and first.is_unique) or any(column.has_fractions for column in table.columns[:3]):
        return False
    return (
        rest[0].distinct < 0.7 * len(table.grid)
        and all(each.is_numeric for each in rest)
        and bool(_numbers_are_pairs(rest))
    )


def _is_long(table: Table) -> bool:
    columns = table.columns
    names_ids = vocabulary.find_id(names_of(columns[:200]), (*vocabulary.CONSUMER, *vocabulary.ITEM)) is not None
    if not names_ids and len(columns) > 3 and columns[0].is_unique and _starts_with_ids(columns[1:]):
        return True
    if _is_untidy_matrix(table):
        return False
    if _is_numbered_list(table):
        return True
    if len(columns) > 2 and is_index(columns[0], table):
        # Beside an index, ids give themselves away by name or by being text. Numbers there are a matrix's values.
        columns = columns[1:]
        names = names_of(columns[:200])
        if vocabulary.find_id(names, vocabulary.CONSUMER) is None and all(each.is_numeric for each in columns[:2]):
            has_value = len(columns) < 5 and vocabulary.find(names, vocabulary.VALUE) is not None
            return has_value or _starts_with_ids(columns)
    names, first, rest = names_of(columns[:200]), columns[0], columns[1:_WIDEST_UNNAMED_LIST]
    if vocabulary.names_consumer_and_item(names):
        item = columns[vocabulary.find_id(names, vocabulary.ITEM) or 0]
        # In "user, Book, Film, Music", Book is an item, not the column of items.
        return (
            vocabulary.is_id(item.name)
            or vocabulary.squashed(item.name) == "item"
            or vocabulary.find(names, (*vocabulary.VALUE, *vocabulary.TIME)) is not None
            or len(columns) == 2
            or not (first.is_unique and all(column.is_numeric for column in rest))
        )
    if first.has_fractions and len(rest) > 2 and all(column.has_fractions for column in rest[:2]):
        return False
    if not all(column.is_numeric for column in rest):
        return len(columns) <= _WIDEST_UNNAMED_LIST or sum(not column.is_numeric for column in rest) > 1
    if len(columns) > _WIDEST_UNNAMED_LIST:
        return False
    if (
        len(columns) < 5
        and vocabulary.find(names[1:], (*vocabulary.RATING, *vocabulary.SCORE, *vocabulary.COUNT)) is not None
    ):
        return True
    if first.has_fractions or rest[0].has_fractions or (first.is_unique and not rest[-1].is_time):
        return False
    if not first.is_numeric:
        return len(columns) < 5 or first.distinct < 0.7 * len(table.grid)
    if (verdict := _numbers_are_pairs(columns)) is not None:
        return verdict
    raise InputError(
        f"These {len(columns)} columns of whole numbers could be consumer ids, item ids and values, or a matrix of "
        f"{len(columns)} items. Choose the layout (--layout long or --layout matrix), or add a header such as "
        "user,item,rating."
    )


def _largest(column: Column) -> float:
    return max((float(cell.replace(",", ".")) for cell in column.sample if is_whole(cell)), default=0)


def _distinct_pairs(first: Column, second: Column) -> int:
    return len(np.unique(first.coded[1].astype(np.int64) * second.distinct + second.coded[1]))


def _starts_with_ids(columns: Sequence[Column]) -> bool:
    """Two whole numbers that each recur but not as a pair, where chance or their size says they are not values."""
    if not 2 < len(columns) <= _WIDEST_UNNAMED_LIST:
        return False
    first, second, rows = columns[0], columns[1], len(columns[0].grid)
    if rows < 30 or any(column.has_fractions or not column.is_numeric for column in (first, second)):
        return False
    stand_out = min(_largest(first), _largest(second)) > 3 * max(1, min(map(_largest, columns[2:])))
    if max(first.distinct, second.distinct) >= rows / 2:
        return False
    repeats, by_chance = rows - _distinct_pairs(first, second), rows**2 / (2 * first.distinct * second.distinct)
    return repeats <= 0.05 * rows and (stand_out or by_chance > 10 * (repeats + 1))


def _numbers_are_pairs(columns: Sequence[Column]) -> bool | None:
    """Whether two leading columns of whole numbers are ids, not a matrix's first items. None if it is unclear."""
    first, second, rows = columns[0], columns[1], len(columns[0].grid)
    if any(column.is_time for column in columns[2:]) or _starts_with_ids(columns):
        return True
    if len(columns) > 4 or not (first.sample and second.sample):
        return False
    if any(column.has_fractions for column in columns[2:]):
        return True
    tops = list(map(_largest, columns))
    if max(tops) > 10 and (max(tops) > 100 or max(tops) > 2 * min(tops) or len(columns) == 2):
        return True
    pairs = _distinct_pairs(first, second)
    if pairs < 0.8 * rows and max(tops) <= 10:
        return False
    if (
        pairs >= 0.95 * rows
        and rows > 6
        and (pairs >= 0.6 * first.distinct * second.distinct or (np.diff(first.coded[1]) >= 0).all())
    ):
        return True
    return None


def find_roles(table: Table, corrections: Corrections, findings: Findings) -> Roles:
    """Corrections first, then names, then what the cells look like. It asks rather than choose between equals."""
    roles: dict[str, Column | None] = {}

    def assign(role: str, column: Column | None) -> None:
        roles[role] = column
        findings.chosen[role] = column.label if column else NONE

    def free() -> list[Column]:
        return [column for column in table.columns[:200] if column not in (*roles.values(), *described)]

    described = [table.find(wanted) for wanted in (corrections.group_column, corrections.name_column) if wanted]
    for role in _ROLES:
        if (wanted := getattr(corrections, role)) is None:
            continue
        column = (
            None if wanted == NONE and role in _ROLES[2:] and not table.find(NONE) else table.need(wanted, flag(role))
        )
        if column and column in roles.values():
            raise InputError(f"The column {quoted(column.label)} is chosen twice. Choose another ({flag(role)}).")
        assign(role, column)
    described = [column for column in described if column and column.position > 1 and not vocabulary.is_id(column.name)]

    for role, position_in in (
        ("consumer_column", lambda names: vocabulary.find_id(names, vocabulary.CONSUMER)),
        ("item_column", lambda names: vocabulary.find_id(names, vocabulary.ITEM)),
        ("value_column", lambda names: vocabulary.find(names, vocabulary.VALUE)),
        ("time_column", lambda names: vocabulary.find(names, vocabulary.TIME)),
    ):
        columns = [column for column in free() if role != "value_column" or not _is_a_remark(column)]
        if role not in roles and (position := position_in(names_of(columns))) is not None:
            assign(role, columns[position])

    if lacking := [role for role in _ROLES[:2] if role not in roles]:
        for role, column in zip(lacking, _id_columns(table, free(), lacking, "value_column" in roles), strict=True):
            assign(role, column)
    consumer, item = roles["consumer_column"], roles["item_column"]
    assert consumer and item
    if "time_column" not in roles:
        times = [
            each
            for each in free()
            if each.is_time
            and (not each.is_numeric or not each.name or vocabulary.mentions(each.name, vocabulary.TIME))
        ]
        assign("time_column", times[0] if times else None)
    if "value_column" not in roles:
        assign("value_column", _value_column(table, free(), consumer, item))
    describes_items = vocabulary.find([consumer.name], (*vocabulary.GROUP, *vocabulary.NAME)) is not None
    if describes_items and corrections.consumer_column is None and item.is_unique:
        raise InputError(
            f"This looks like a list of items with their {quoted(consumer.name)}, and no consumers. "
            "Give it as the items file (--items), beside a file of ratings or scores."
        )
    if corrections.item_column is None and _holds_lists(item, consumer):
        raise InputError(
            f"The column {quoted(item.label)} seems to hold several items in a cell, as in {quoted(item.sample[0])}. "
            "Write a row for each consumer and item or, if each cell is one id, choose the column (--item-column)."
        )
    return Roles(consumer, item, roles["value_column"], roles["time_column"])


def _holds_lists(item: Column, consumer: Column) -> bool:
    if item.mostly(_BRACKETED_LIST):
        return True
    return item.mostly(re.compile(".+[,;|].+")) and consumer.is_unique and len(consumer.grid) > 2


def _is_a_remark(column: Column) -> bool:
    """'Note' and 'label' name values in some files and text in others."""
    return vocabulary.squashed(column.name) in ("note", "label") and column.is_text


def _id_columns(table: Table, free: list[Column], roles: Sequence[str], has_value: bool) -> list[Column]:
    candidates = [
        column for column in free if column.sample and not column.has_fractions and not is_index(column, table)
    ]
    for keeps in (
        lambda column: not column.is_time or (not table.has_header and column.is_numeric and not column.is_unique),
        lambda column: not column.is_unique,
        lambda column: column.distinct > 1,
    ):
        if len(kept := list(filter(keeps, candidates))) >= len(roles) + (
            not has_value and len(candidates) == len(free) == 3
        ):
            candidates = kept
    texts = [column for column in candidates if not column.is_numeric]
    if len(texts) == len(roles) and (table.has_header or len(free) == 3):
        return texts
    spare = len(candidates) - len(roles)
    is_plain_triple = spare == 1 and not has_value and candidates[-1] is free[-1] and candidates[-1].is_numeric
    if spare == 0 or (spare > 0 and (is_plain_triple or not table.has_header)):
        return candidates[: len(roles)]
    wanted = " and which the ".join(role.removesuffix("_column") + "s" for role in roles)
    raise InputError(
        f"It is not clear which column holds the {wanted}. Choose from {listed(labels(table.columns), 12)} "
        f"({', '.join(map(flag, roles))}), or give the file columns named user, item and rating."
    )


def _value_column(table: Table, free: list[Column], consumer: Column, item: Column) -> Column | None:
    """The column of numbers that belongs to the pair, not to the consumer, the item or the file."""
    candidates = [column for column in free if column.sample and column.is_numeric and not is_index(column, table)]
    if not table.has_header:
        if not candidates and len(table.columns) == 3 and free and any(map(NUMBER.fullmatch, free[0].sample)):
            return free[0]  # so that its bad values are reported
        candidates = [column for column in candidates if column.position > item.position] or candidates
        return candidates[0] if candidates else None

    def describes(owner: Column, column: Column) -> bool:
        if len(free) == 1 and vocabulary.mentions(column.name, vocabulary.VALUE):
            return False  # scores need not be personal
        return owner.distinct <= len(table.grid) / 2 and column.is_set_by(owner)

    candidates = [
        column
        for column in candidates
        if not (
            vocabulary.mentions(column.name, vocabulary.NEVER_A_VALUE)
            or vocabulary.squashed(column.name).endswith("id")
            or vocabulary.squashed(column.name) in vocabulary.RECORD
        )
        and not (column.is_time or describes(consumer, column) or describes(item, column))
    ]
    for words in (vocabulary.VALUE, vocabulary.RANK):
        if (position := vocabulary.find(names_of(candidates), words, loosely=True)) is not None:
            return candidates[position]
    if len(candidates) > 1:
        raise InputError(
            f"It is not clear which column holds the values. Choose from {listed(labels(candidates), 12)}, "
            "or none if each row is just a purchase or a click (--value-column)."
        )
    return candidates[0] if candidates else None
