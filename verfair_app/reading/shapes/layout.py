"""Whether a table is a list of pairs or a matrix."""

from collections.abc import Sequence

import numpy as np

from ...base.errors import InputError
from .. import remedies, vocabulary
from ..corrections import Corrections
from ..doubts.question import AS_MATRIX, AS_PAIRS, Question
from ..findings import quoted
from ..tables.cells import is_whole
from ..tables.table import Column, Table, is_index, names_of

_WIDEST_UNNAMED_LIST = 12


def guess_layout(table: Table, corrections: Corrections) -> str:
    if len(table.columns) < 2:
        raise InputError(
            f"Only one column was found, starting {quoted(table.columns[0].cell(0))}. The file needs a column of "
            "consumers and one of items, or a matrix. If it has them, choose the separator.",
            remedies.SEPARATOR,
        )
    if corrections.layout:
        return corrections.layout
    if corrections.item_column or corrections.value_column or _is_long(table):
        return "long"
    corner = names_of(table.columns[:1])
    by_item = vocabulary.has_id(corner, vocabulary.ITEM) and corrections.consumer_column is None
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
    """Whether this is a matrix with its labels out of place, or with remarks beside the values."""
    names = names_of(table.columns[:200])
    if vocabulary.has_id(names, vocabulary.ITEM) or vocabulary.has_name(names, vocabulary.VALUE):
        return False
    label = named_labels(table)
    if label is None:
        return False
    others = [column for column in table.columns[:_WIDEST_UNNAMED_LIST] if column is not label and not column.is_time]
    return sum(column.is_numeric for column in others) > 2 * sum(column.is_text for column in others)


def _is_numbered_list(table: Table) -> bool:
    """Whether the columns are row numbers, ids and values, all unnamed or named 0, 1, 2 as pandas does."""
    first, *rest = table.columns
    if len(rest) not in (3, 4) or any(column.name not in ("", str(at)) for at, column in enumerate(rest)):
        return False
    is_count = first.is_numeric and (first.is_unique or is_index(first, table))
    if not is_count or any(column.has_fractions for column in table.columns[:3]):
        return False
    consumers_recur = rest[0].distinct < 0.7 * len(table.rows)
    return consumers_recur and all(each.is_numeric for each in rest) and bool(_numbers_are_pairs(rest))


def _is_long(table: Table) -> bool:
    columns = table.columns
    names_ids = vocabulary.has_id(names_of(columns[:200]))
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
        if not vocabulary.has_id(names, vocabulary.CONSUMER) and all(each.is_numeric for each in columns[:2]):
            has_value = len(columns) < 5 and vocabulary.has_name(names, vocabulary.VALUE)
            return has_value or _starts_with_ids(columns)
    names, first, rest = names_of(columns[:200]), columns[0], columns[1:_WIDEST_UNNAMED_LIST]
    if vocabulary.names_consumer_and_item(names):
        item = columns[vocabulary.find_id(names, vocabulary.ITEM) or 0]
        # In "user, Book, Film, Music", Book is an item, not the column of items.
        return (
            vocabulary.is_id(item.name)
            or vocabulary.squashed(item.name) == "item"
            or vocabulary.has_name(names, (*vocabulary.VALUE, *vocabulary.TIME))
            or len(columns) == 2
            or not (first.is_unique and all(column.is_numeric for column in rest))
        )
    if first.has_fractions and len(rest) > 2 and all(column.has_fractions for column in rest[:2]):
        return False
    if not all(column.is_numeric for column in rest):
        return len(columns) <= _WIDEST_UNNAMED_LIST or sum(not column.is_numeric for column in rest) > 1
    if len(columns) > _WIDEST_UNNAMED_LIST:
        return False
    if len(columns) < 5 and vocabulary.has_name(names[1:], (*vocabulary.RATING, *vocabulary.SCORE, *vocabulary.COUNT)):
        return True
    if first.has_fractions or rest[0].has_fractions or (first.is_unique and not rest[-1].is_time):
        return False
    if not first.is_numeric:
        return len(columns) < 5 or first.distinct < 0.7 * len(table.rows)
    if (verdict := _numbers_are_pairs(columns)) is not None:
        return verdict
    doubt = f"These {len(columns)} columns of whole numbers could be consumer ids, item ids and values"
    raise Question(f"{doubt}, or a matrix of {len(columns)} items.", [AS_PAIRS, AS_MATRIX])


def _largest(column: Column) -> float:
    return max((float(cell.replace(",", ".")) for cell in column.sample if is_whole(cell)), default=0)


def _distinct_pairs(first: Column, second: Column) -> int:
    return len(np.unique(first.codes.astype(np.int64) * second.distinct + second.codes))


def _starts_with_ids(columns: Sequence[Column]) -> bool:
    """Whether two columns of whole numbers each recur, but not as a pair, and by chance or size are not values."""
    if not 2 < len(columns) <= _WIDEST_UNNAMED_LIST:
        return False
    first, second, rows = columns[0], columns[1], len(columns[0].rows)
    if rows < 30 or any(column.has_fractions or not column.is_numeric for column in (first, second)):
        return False
    stand_out = min(_largest(first), _largest(second)) > 3 * max(1, min(map(_largest, columns[2:])))
    if max(first.distinct, second.distinct) >= rows / 2:
        return False
    repeats, by_chance = rows - _distinct_pairs(first, second), rows**2 / (2 * first.distinct * second.distinct)
    return repeats <= 0.05 * rows and (stand_out or by_chance > 10 * (repeats + 1))


def _numbers_are_pairs(columns: Sequence[Column]) -> bool | None:
    """Whether two leading columns of whole numbers are ids, not a matrix's first items. None if it is unclear."""
    first, second, rows = columns[0], columns[1], len(columns[0].rows)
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
    is_dense = pairs >= 0.6 * first.distinct * second.distinct
    if pairs >= 0.95 * rows and rows > 6 and (is_dense or (np.diff(first.codes) >= 0).all()):
        return True
    return None
