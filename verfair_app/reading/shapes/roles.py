"""Which column of a table of pairs holds what."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.errors import InputError
from ...base.messages import Flag
from .. import remedies, vocabulary
from ..corrections import DECIMALS, NONE, ROLES, Corrections, flag
from ..doubts.question import Question, in_column
from ..findings import Findings, listed, quoted
from ..tables.parents import with_gaps_filled
from ..tables.table import WIDEST_LIST, Column, Table, is_index, labels, names_of
from .id_columns import completed, named_id, with_spaces_alike
from .shape import Shape
from .ties import rank_trend
from .value_column import find_value

_OF_ITEMS = (*vocabulary.GROUP, *vocabulary.NAME)


@dataclass(frozen=True)
class Roles:
    consumer: Column
    item: Column
    value: Column | None
    time: Column | None
    rank: Column | None  # the file's own order of each consumer's values


def find_roles(shape: Shape, corrections: Corrections, findings: Findings) -> Roles:
    """Give the columns their roles: by corrections, shape, names, then cells. Between equals, it asks."""
    table = shape.table
    roles: dict[str, Column | None] = {}

    def assign(role: str, column: Column | None) -> None:
        roles[role] = column
        findings.chosen[role] = column.label if column else NONE

    def free() -> list[Column]:
        taken = [column.label for column in (*roles.values(), *described) if column]
        return [column for column in table.columns[:WIDEST_LIST] if column.label not in taken]

    described = [table.find(wanted) for wanted in (corrections.group_column, corrections.name_column) if wanted]
    for role in ROLES:
        wanted = getattr(corrections, role)
        if wanted is None or (wanted == NONE and role == "consumer_column" and shape.from_lists):
            continue
        is_declined = wanted == NONE and role in ROLES[2:] and not table.find(NONE)
        column = None if is_declined else table.need(wanted, flag(role))
        if column and column in roles.values():
            cause = f"The column {quoted(column.label)} is chosen twice."
            raise InputError(f"{cause} Choose another.", Flag(flag(role)), code="column-chosen-twice")
        assign(role, column)
    for role, label in shape.roles.items():
        if role not in roles and (label == NONE or table.find(label) not in roles.values()):
            assign(role, table.find(label))
    described = [column for column in described if column and column.position > 1 and not vocabulary.is_id(column.name)]

    for role, nouns in zip(ROLES[:2], (vocabulary.CONSUMER, vocabulary.ITEM), strict=True):
        if not (column := roles.get(role) or named_id(free(), nouns)):
            continue
        if nouns is vocabulary.CONSUMER:
            orders = [each for each in free() if _names_an_order(each.name)]
            column = with_gaps_filled([column], orders, findings)[0]
        is_settled = getattr(corrections, role) is not None or (shape.from_lists and nouns is vocabulary.ITEM)
        assign(role, column if is_settled else completed(column, free(), nouns, findings))
    columns = [column for column in free() if vocabulary.is_plain_value(column.name)]
    if corrections.where or len(columns) > 1:  # an empty one gives way, and the rows kept may have no value
        columns = [column for column in columns if column.sample]
    if "value_column" not in roles and len(free()) > 1 and (consumer := roles.get("consumer_column")):
        visits = [each for each in free() if _says_how_often(each, consumer)]
        described += visits  # which leaves them no role
        columns = [each for each in columns if each not in visits]
    if "value_column" not in roles and (position := vocabulary.find(names_of(columns), vocabulary.VALUE)) is not None:
        assign("value_column", columns[position])
    if "time_column" not in roles and (position := vocabulary.find(names_of(free()), vocabulary.TIME)) is not None:
        assign("time_column", free()[position])

    if lacking := [role for role in ROLES[:2] if role not in roles]:
        others = [column for column in free() if not vocabulary.has_name([column.name], vocabulary.VALUE)]
        has_value = "value_column" in roles or len(others) < len(free())
        for role, column in zip(
            lacking, _id_columns(table, others, lacking, roles.get("item_column"), has_value), strict=True
        ):
            assign(role, column)
    consumer, item = roles["consumer_column"], roles["item_column"]
    assert consumer and item
    if "time_column" not in roles:
        times = [each for each in free() if each.is_time]
        times = [each for each in times if not each.is_numeric or not each.name or each.mentions(vocabulary.TIME)]
        assign("time_column", times[0] if times else None)
    if "value_column" not in roles:
        assign("value_column", find_value(table, free(), consumer, item, findings))
    describes_items = vocabulary.has_name([consumer.name], _OF_ITEMS)
    if describes_items and corrections.consumer_column is None and item.is_unique:
        raise _only_items(consumer)
    value = roles["value_column"]
    rank = next((each for each in free() if value and _ranks(each, consumer, value, corrections)), None)
    consumer, item = (with_spaces_alike(column, findings) for column in (consumer, item))
    return Roles(consumer, item, value, roles["time_column"], rank)


def _says_how_often(column: Column, consumer: Column) -> bool:
    """Whether a count follows the consumer but for a few slips, as their visits do. Other values then come first."""
    if not column.mentions((*vocabulary.COUNT, "searches", "sessions")) or consumer.distinct > len(column.rows) / 2:
        return False
    unusual = len(column.rows) - np.bincount(column.codes).max()  # rare clicks would pass for slips among all rows
    return column.departures_from(consumer) < 0.05 * unusual


def _names_an_order(name: str) -> bool:
    """Whether a column could number orders. Shopify calls that one Name."""
    return vocabulary.has_id([name], vocabulary.RECORD) or vocabulary.has_name([name], ("name", "id", "number"))


def _ranks(rank: Column, consumer: Column, value: Column, corrections: Corrections) -> bool:
    """Whether a column ranks the values. A sales rank or a place on the page does not follow them."""
    trends = (rank_trend(consumer, value, rank, mark) for mark in DECIMALS)
    falls, rises = next(filter(any, trends), (0, 0))[:: -1 if corrections.best == "lowest" else 1]
    return falls > 4 * rises


def _only_items(described: Column) -> InputError:
    cause = f"This looks like a list of items with their {quoted(described.name)}, and no consumers."
    return InputError(
        f"{cause} Give it as the items file,", remedies.ONLY_ITEMS, " beside a file of ratings or scores."
    )


def _id_columns(
    table: Table, free: list[Column], roles: Sequence[str], item: Column | None, has_value: bool
) -> list[Column]:
    """Find the ids that no name shows, by their cells. `item` is the column of items, if that is known."""
    candidates = [each for each in free if each.sample and not each.has_fractions and not is_index(each, table)]
    for keeps in (
        lambda column: not column.is_time or (not table.has_header and column.is_numeric and not column.is_unique),
        lambda column: not column.is_unique,
        lambda column: vocabulary.is_id(column.name) or not column.mentions(vocabulary.EVENT) or column.distinct > 20,
        lambda column: column.distinct > 1,
    ):
        needed = len(roles) + (not has_value and len(candidates) == len(free) == 3)
        if len(kept := list(filter(keeps, candidates))) >= needed:
            candidates = kept
    texts = [column for column in candidates if not column.is_numeric]
    if len(texts) == len(roles) and (table.has_header or len(free) == 3):
        return texts
    spare = len(candidates) - len(roles)
    is_plain_triple = spare == 1 and not has_value and candidates[-1] is free[-1] and candidates[-1].is_numeric
    if spare == 0 or (spare > 0 and (is_plain_triple or not table.has_header)):
        return candidates[: len(roles)]
    position = vocabulary.find(names_of(free), _OF_ITEMS, loosely=True)
    if item and item.is_unique and position is not None:
        raise _only_items(free[position])
    nouns = [role.removesuffix("_column") for role in roles]
    doubt = f"It is not clear which column holds the {' and which the '.join(noun + 's' for noun in nouns)}."
    empty = [each for each in free if not each.sample and vocabulary.has_id([each.name])]
    doubt += f" There is nothing in {listed(labels(empty))}." if empty else ""
    if len(roles) == 1 and 0 < len(candidates) <= 8:
        raise Question(doubt, [in_column(nouns[0], column.label) for column in candidates])
    raise InputError(
        f"{doubt} Choose from {listed(labels(candidates if len(candidates) > 8 else table.columns), 12)},",
        Flag(", ".join(map(flag, roles))),
        " or give the file columns named user, item and rating.",
    )
