"""Which column holds the values. Being a number is no evidence: exports are full of freight, tax and screen widths."""

import numpy as np
import pyarrow as pa

from .. import remedies, vocabulary
from ..corrections import DECIMALS
from ..doubts.question import NO_VALUES, Question, in_column
from ..findings import Findings, listed
from ..tables.cells import NUMBER
from ..tables.numbers import to_numbers, truth_values
from ..tables.table import Column, Table, first_rows, is_index, labels, names_of
from .kinds import are_multiples


def find_value(table: Table, free: list[Column], consumer: Column, item: Column, findings: Findings) -> Column | None:
    """Among the `free` columns, the one that its name or its place shows to hold the values."""
    free = [column for column in free if not is_index(column, table)]
    if not table.has_header:
        return _by_place(table, free, item)

    def is_of_the_pair(column: Column) -> bool:
        if not column.sample or not column.is_numeric or column.is_time:
            return False
        if len(free) == 1 and column.mentions(vocabulary.VALUE):
            return True  # scores need not be personal
        return not (_describes(consumer, column) or _describes(item, column))

    for column in (free[position] for position in vocabulary.rank_values(names_of(free))):
        is_yes_or_no = vocabulary.has_name([column.name], vocabulary.VALUE) and _is_yes_or_no(column)
        if is_yes_or_no or (is_of_the_pair(column) and not _is_place_on_page(column, consumer, table)):
            return column
    numbers = [column for column in free if not _is_an_id(column) and is_of_the_pair(column)]
    unknown = [
        each
        for each in numbers
        if vocabulary.is_tally(each.name) or not each.mentions((*vocabulary.NEVER_A_VALUE, *vocabulary.RANK))
    ]
    orders = [each for each in free if vocabulary.has_id([each.name], vocabulary.RECORD)]
    unknown = [each for each in unknown if not any(_describes_orders(order, each) for order in orders)]
    if unknown and len(table.columns) - sum(is_index(each, table) for each in table.columns) == 3:
        return unknown[0]

    if len(unknown) == 1 and _stands_alone(unknown[0], free, table, (consumer, item)):
        findings.note(
            f"Only its numbers suggest that {listed(labels(unknown))} holds ratings, scores or counts. If it does not, "
            "choose none as the values.",
            remedies.UNUSED_NUMBERS,
        )
        return unknown[0]
    if likely := list(filter(_looks_like_feedback, unknown)):
        readings = [in_column("value", label) for label in labels(likely[:12])]
        raise Question("It is not clear which column holds the values.", [*readings, NO_VALUES])
    if numbers:
        findings.note(
            f"The numbers in {listed(labels(numbers), 3)} were left unused, since nothing shows that they are ratings, "
            "scores or counts. If they are, choose them as the values.",
            remedies.UNUSED_NUMBERS,
        )
    return None


def _stands_alone(number: Column, free: list[Column], table: Table, ids: tuple[Column, Column]) -> bool:
    """Whether a number looks like feedback, and has only a time, a row's key or descriptions beside it."""

    def is_a_description(column: Column) -> bool:
        if column.mentions((*vocabulary.NAME, *vocabulary.GROUP)) or (column.is_unique and not column.has_fractions):
            return True
        return number.has_fractions and not column.is_numeric and any(_describes(each, column) for each in ids)

    # In a log of orders, a number from 1 to 5 is more likely days or instalments than stars.
    is_of_orders = any(each.mentions(("order", "invoice", "receipt")) for each in table.columns)
    is_alone = all(is_a_description(each) for each in free if each is not number)
    return is_alone and (not is_of_orders if _looks_like_feedback(number) else _looks_like_counts(number))


def _by_place(table: Table, free: list[Column], item: Column) -> Column | None:
    candidates = [column for column in free if column.sample and column.is_numeric]
    if not candidates and len(table.columns) == 3 and free and any(map(NUMBER.fullmatch, free[0].sample)):
        return free[0]  # so that its bad values are reported
    return next(iter([column for column in candidates if column.position > item.position] or candidates), None)


def _describes(owner: Column, column: Column) -> bool:
    start, start_of_owner = first_rows([column, owner])  # which rules out most, without coding every number
    return owner.distinct <= len(owner.rows) / 2 and start.is_set_by(start_of_owner) and column.is_set_by(owner)


def _describes_orders(order: Column, column: Column) -> bool:
    """Whether a number is the same on all the lines of each order, as its weekday or its instalments are."""
    order, column = first_rows([order, column])
    return len(order.rows) - order.distinct >= 8 and column.is_set_by(order)


def _is_place_on_page(column: Column, consumer: Column, table: Table) -> bool:
    """Whether a position says where a logged click fell. In a ranking, a consumer has each position once."""
    if not column.mentions(("position",)) or not any(each.mentions(vocabulary.TIME) for each in table.columns):
        return False
    consumer, column = first_rows([consumer, column])
    pairs = consumer.codes.astype(np.int64) * column.distinct + column.codes
    return len(np.unique(pairs)) < 0.9 * len(pairs) and not any(
        each.mentions(vocabulary.MODEL) for each in table.columns
    )


def _is_an_id(column: Column) -> bool:
    name = vocabulary.squashed(column.name)
    return name.endswith("id") or name in vocabulary.RECORD


def _is_yes_or_no(column: Column) -> bool:
    return bool(column.sample) and truth_values(pa.array(column.sample)) is not None


def _looks_like_counts(column: Column) -> bool:
    return not column.has_fractions and sum(cell in ("0", "1") for cell in column.sample) >= len(column.sample) / 10


def _looks_like_feedback(column: Column) -> bool:
    """Whether the cells are stars, or are scores: graded more finely than money is, or all between 0 and 1."""
    cells = pa.array(column.sample)
    values = max((to_numbers(cells, mark) for mark in DECIMALS), key=lambda each: np.isfinite(each).sum())
    if not len(values := values[np.isfinite(values)]):
        return False
    distinct, largest = len(np.unique(values)), np.abs(values).max()
    if are_multiples(values, 0.5):
        return distinct > 2 and bool(largest <= 10 and values.min() >= 0 and np.median(values) > 1)
    return distinct > min(len(values) / 4, 20) and (largest <= 1 or not are_multiples(values, 0.01))
