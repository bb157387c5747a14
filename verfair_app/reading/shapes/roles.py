"""Which column of a table of pairs holds what."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...base.errors import InputError
from ...base.messages import Flag
from .. import remedies, vocabulary
from ..corrections import NONE, ROLES, Corrections, flag
from ..doubts.question import NO_VALUES, Question, in_column
from ..findings import Findings, listed, quoted
from ..tables.cells import NUMBER
from ..tables.table import FEW_BAD_ROWS, Column, Table, first_rows, is_index, labels, names_of
from .shape import Shape


@dataclass(frozen=True)
class Roles:
    consumer: Column
    item: Column
    value: Column | None
    time: Column | None


def find_roles(shape: Shape, corrections: Corrections, findings: Findings) -> Roles:
    """Give the columns their roles: by corrections, shape, names, then cells. Between equals, it asks."""
    table = shape.table
    roles: dict[str, Column | None] = {}

    def assign(role: str, column: Column | None) -> None:
        roles[role] = column
        findings.chosen[role] = column.label if column else NONE

    def free() -> list[Column]:
        return [column for column in table.columns[:200] if column not in (*roles.values(), *described)]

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

    for role, position_in in (
        ("consumer_column", lambda names: vocabulary.find_id(names, vocabulary.CONSUMER)),
        ("item_column", lambda names: vocabulary.find_id(names, vocabulary.ITEM)),
        ("value_column", lambda names: vocabulary.find(names, vocabulary.VALUE)),
        ("time_column", lambda names: vocabulary.find(names, vocabulary.TIME)),
    ):
        columns = [column for column in free() if role != "value_column" or not _is_a_remark(column)]
        if role == "value_column" and corrections.where:  # the rows kept may be of a sort that has no value
            columns = [column for column in columns if column.sample]
        if role not in roles and (position := position_in(names_of(columns))) is not None:
            chosen = columns[position]
            assign(role, _complete_consumer_column(chosen, columns, findings) if role == "consumer_column" else chosen)

    if lacking := [role for role in ROLES[:2] if role not in roles]:
        for role, column in zip(lacking, _id_columns(table, free(), lacking, "value_column" in roles), strict=True):
            assign(role, column)
    consumer, item = roles["consumer_column"], roles["item_column"]
    assert consumer and item
    if "time_column" not in roles:
        times = [each for each in free() if each.is_time]
        times = [each for each in times if not each.is_numeric or not each.name or each.mentions(vocabulary.TIME)]
        assign("time_column", times[0] if times else None)
    if "value_column" not in roles:
        assign("value_column", _value_column(table, free(), consumer, item))
    describes_items = vocabulary.has_name([consumer.name], (*vocabulary.GROUP, *vocabulary.NAME))
    if describes_items and corrections.consumer_column is None and item.is_unique:
        raise InputError(
            f"This looks like a list of items with their {quoted(consumer.name)}, and no consumers. Give it as the "
            "items file,",
            remedies.ONLY_ITEMS,
            " beside a file of ratings or scores.",
        )
    return Roles(consumer, item, roles["value_column"], roles["time_column"])


def _complete_consumer_column(consumer: Column, columns: Sequence[Column], findings: Findings) -> Column:
    """Swap a user id that is often empty for one that everyone has, as analytics tools provide."""
    others = [column for column in columns if column is not consumer and not column.mentions(("session", "name"))]
    position = vocabulary.find_id(names_of(others), vocabulary.CONSUMER)
    if position is None or consumer.is_blank.mean() <= FEW_BAD_ROWS or others[position].is_blank.any():
        return consumer
    cause = f"{quoted(consumer.label)} is empty in {consumer.is_blank.mean():.0%} of the rows"
    findings.note(f"{cause}, so the consumers come from {quoted(others[position].label)}.", remedies.CONSUMER_COLUMN)
    return others[position]


def _is_a_remark(column: Column) -> bool:
    """Whether a column called 'note' or 'label' holds text. In some files those names are of values."""
    return vocabulary.squashed(column.name) in ("note", "label") and column.is_text


def _id_columns(table: Table, free: list[Column], roles: Sequence[str], has_value: bool) -> list[Column]:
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
        if len(free) == 1 and column.mentions(vocabulary.VALUE):
            return False  # scores need not be personal
        start, start_of_owner = first_rows([column, owner])  # which rules out most, without coding every number
        return owner.distinct <= len(table.rows) / 2 and start.is_set_by(start_of_owner) and column.is_set_by(owner)

    def may_be_value(column: Column) -> bool:
        name = vocabulary.squashed(column.name)
        if column.mentions(vocabulary.NEVER_A_VALUE) and not vocabulary.is_tally(column.name):
            return False
        is_id = name.endswith("id") or name in vocabulary.RECORD
        return not (is_id or column.is_time or describes(consumer, column) or describes(item, column))

    candidates = list(filter(may_be_value, candidates))
    for words in (vocabulary.VALUE, vocabulary.RANK):
        if (position := vocabulary.find(names_of(candidates), words, loosely=True)) is not None:
            return candidates[position]
    if len(candidates) > 1:
        readings = [in_column("value", label) for label in labels(candidates[:12])]
        raise Question("It is not clear which column holds the values.", [*readings, NO_VALUES])
    return candidates[0] if candidates else None
