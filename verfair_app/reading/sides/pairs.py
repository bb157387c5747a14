"""A side file as rows of consumer and item, with the other columns that may say something about each row."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from verfair_core.problem import Flags, Floats

from ...base.errors import InputError
from ...base.messages import code_of, for_page
from .. import vocabulary
from ..context import Context
from ..corrections import NONE, Corrections
from ..doubts import Question
from ..files.archives import File
from ..findings import Findings, counted, listed, quoted
from ..formats.tables import read_table_or_array
from ..observed import Observed
from ..shapes.detection import find_shape
from ..shapes.long_form import read_long
from ..shapes.nested import with_fields_opened
from ..shapes.roles import Roles, find_roles
from ..shapes.shape import Shape
from ..stages import find_any_table, read_values
from ..tables.cells import flags
from ..tables.numbers import Clues, find_decimal
from ..tables.table import WIDEST_LIST, Column, Table, in_memory, is_index, labels, names_of
from .ids import is_total, looks_of

# Columns that describe the occasion or the goods, and say nothing of a row's place or its success.
_CONTEXT = (
    *vocabulary.NEVER_A_VALUE,
    *("vat", "coupon", "promo", "gift", "size", "hour", "day", "weekday", "weekend", "mobile", "device", "member"),
    *("sponsored", "variant", "test", "treatment", "treated", "control", "version", "page", "organic", "online"),
    *("stock", "app", "guest", "returning"),
)


class KnownIds(NamedTuple):
    """The data's ids, which show where a side file has them."""

    consumers: Collection[str] = ()
    items: Collection[str] = ()
    groups: Collection[str] = ()


@dataclass(frozen=True, eq=False)
class PairRows:
    """A table with a row per pair."""

    shape: Shape
    consumer: Column
    item: Column
    others: list[Column]

    def chosen(self, wanted: str, flag: str) -> Column | None:
        """Find the column that the user has named, or None for "none"."""
        table = self.shape.table
        if wanted == NONE and not table.find(NONE):
            return None
        column = table.find(wanted)
        return column if column in self.others else replace(table, columns=self.others).need(wanted, flag)

    def describes_an_id(self, column: Column) -> bool:
        """Whether a column follows the consumer or the item, where these recur enough to tell."""
        return any(
            each.distinct <= len(each.rows) / 2 and column.is_set_by(each) for each in (self.consumer, self.item)
        )

    def unused(self, used: Column | None) -> str:
        others = [column for column in self.others if column is not used and column.name]
        return f" Not used: {listed(labels(others))}." if others else ""

    def observed(self, values: Floats, name: str, kind: str | None, findings: Findings) -> Observed:
        """Gather a value for each pair. A row with NaN is left out, and without a `kind` it is guessed."""
        column = replace(self.item, name=name, label=name, source=in_memory(pa.array(values)))
        times = [each for each in self.others if each.mentions(vocabulary.TIME) and each.is_time]
        time = times[0] if times and kind in (None, "ratings") else None  # the latest of a pair's ratings counts
        roles, own = Roles(self.consumer, self.item, column, time, None), Findings()
        observed = read_long(replace(self.shape, kind=None), roles, Corrections(kind=kind), own)[0]
        findings.chosen |= {name: how for name, how in own.chosen.items() if name == "repeats"}
        findings.notes += [for_page(note) for note in own.notes if code_of(note) in ("left-out", "padding")]
        return replace(observed, by_time=None)


def numbers_in(column: Column) -> Floats:
    """Read a column, with NaN for an empty cell and infinity for one that is no number."""
    clues = Clues(column.rows.separator, column.mentions(vocabulary.COUNT))
    try:
        return column.numbers(find_decimal(column.parts, None, clues, Findings()))
    except InputError as error:  # no flag sets a side file's decimal mark
        cause = (
            f"{error.message.parts[0]}Write {quoted(column.label)} with no thousands separators and a decimal point."
        )
        raise InputError(cause, code=error.code) from None


def is_context(column: Column) -> bool:
    """Whether a column's name says that it is about something else, such as a price, a time or an id."""
    words = vocabulary.words_of(column.name)
    is_id = bool(words) and (words[-1] in ("id", "ids", "uuid", "key") or vocabulary.has_id([column.name]))
    return is_id or column.is_time or (column.mentions(_CONTEXT) and not vocabulary.is_tally(column.name))


def read_pair_rows(files: Sequence[File], known: KnownIds, kind: str, context: Context) -> PairRows | None:
    """Find the rows of a side file, or give None for a matrix. `kind` is what a bare list of items means."""
    own = Findings()
    table = read_table_or_array(files, find_any_table, replace(context, findings=own))
    if not isinstance(table, Table):
        return None
    table = with_fields_opened(table, Corrections())
    try:
        shape = find_shape(table, Corrections(kind=kind), own)
    except Question:
        if not _starts_with_ids(table, known):
            raise
        shape = None
    if shape is None and not _starts_with_ids(table, known):
        return None
    shape = shape or Shape(table)
    consumer, item = _id_columns(shape, known)
    # The ids may have had their gaps filled.
    ids = {consumer.label: consumer, item.label: item}
    shape = replace(
        shape, table=replace(shape.table, columns=[ids.get(each.label, each) for each in shape.table.columns])
    )
    shape, consumer, item = _without_totals(shape, consumer, item, known, context.findings)
    table = shape.table
    others = [each for each in table.columns[:WIDEST_LIST] if each not in (consumer, item) and not each.holds_lists]
    others = [each for each in others if not is_index(each, table)]
    return PairRows(shape, consumer, item, others)


def _starts_with_ids(table: Table, known: KnownIds) -> bool:
    """Whether a table that could be a small matrix has the data's consumers and items in its first two columns."""
    columns = table.columns
    if not 1 < len(columns) < 5 or not set(names_of(columns)).isdisjoint(known.items):
        return False
    return all(map(_holds, columns[:2], known[:2])) and not any(_holds(each, known.items) for each in columns[2:])


def _holds(column: Column, ids: Collection[str], share: float = 0.5) -> bool:
    """Whether more than this share of a column's cells are among the ids."""
    cells = set(column.sample)
    if len(cells.intersection(ids)) > share * len(cells):
        return True
    return len(looks_of(cells) & looks_of(ids)) > share * len(cells)


def _id_columns(shape: Shape, known: KnownIds) -> tuple[Column, Column]:
    """Find the consumers and the items as in any file, unless other columns are the ones with the data's ids."""
    columns = [each for each in shape.table.columns[:WIDEST_LIST] if not each.holds_lists]
    guessed: tuple[Column | None, Column | None] = None, None
    with suppress(InputError):
        roles = find_roles(shape, Corrections(value_column=NONE, time_column=NONE), Findings())
        guessed = roles.consumer, roles.item

    def best(guess: Column | None, ids: Collection[str], taken: Column | None) -> Column | None:
        if guess and guess is not taken and _holds(guess, ids, 0):
            return guess
        # Small numbers, such as ranks, match numeric ids by chance.
        plausible = [
            each
            for each in columns
            if each is not taken
            and (
                each in guessed or not each.is_numeric or vocabulary.is_id(each.name) or vocabulary.has_id([each.name])
            )
        ]
        plausible += [] if any(guessed) else [each for each in columns[:2] if each is not taken]
        return next((each for each in plausible if _holds(each, ids)), guess)

    consumer = best(guessed[0], known.consumers, None)
    item = best(guessed[1], known.items, consumer)
    if consumer is None or item is None or consumer is item:
        raise InputError(
            f"It is not clear which of {listed(labels(columns), 12)} hold the data's consumers and items.",
            code="no-id-columns",
        )
    return consumer, item


def _without_totals(
    shape: Shape, consumer: Column, item: Column, known: KnownIds, findings: Findings
) -> tuple[Shape, Column, Column]:
    """Leave out totals, and rows that lack an id, since they match nothing in the data."""

    def is_no_pair(column: Column, ids: Collection[str]) -> Flags:
        cells = column.uniques
        likely = cells.filter(pc.match_substring_regex(cells, "(?i)tot|sum|gesamt|mean|average")).to_pylist()
        totals = set(filter(is_total, likely)).difference(ids)
        return flags(pc.is_in(cells, pa.array(["", *totals])))[column.codes]

    table = shape.table
    dropped = is_no_pair(consumer, known.consumers) | is_no_pair(item, known.items)
    if shape.from_lists:  # a short list leaves cells empty
        dropped &= ~item.is_blank
    if not dropped.any() or dropped.all():
        return shape, consumer, item
    rows, first = counted(int(dropped.sum()), "row"), table.rows.where(int(dropped.argmax()))
    findings.note(
        f"Ignored {rows} with a total or nothing in {quoted(consumer.label)} or {quoted(item.label)}, starting at "
        f"{first}.",
        code="left-out",
    )
    kept = table.at(np.flatnonzero(~dropped).astype(np.int32))
    consumer, item = (kept.columns[table.columns.index(each)] for each in (consumer, item))
    return replace(shape, table=kept), consumer, item


def read_matrix(files: Sequence[File], column: str | None, context: Context) -> Observed:
    """Read a side file that is a matrix, which has no `column` to choose."""
    if column not in (None, NONE):
        raise InputError(f"It is a matrix, so {quoted(column)} cannot be chosen. Name no column.", code="is-a-matrix")
    return read_values(files, replace(context, findings=Findings()))[0]
