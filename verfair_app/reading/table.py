"""Every form of file becomes the same thing: rows of text cells, each row with its place in the file."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from verfair_core.problem import Flags, Ints

from ..base.errors import InputError
from . import vocabulary
from .findings import Findings, counted, listed, quoted

NUMBER = re.compile(r"['$€£]?[-+−]?[$€£]?([0-9][0-9.,'’\s]*|[.,][0-9]+)([eE][-+]?[0-9]+)?\s?[%$€£]?")
_WHOLE = re.compile(r"[0-9]+([.,]0+)?")
_SCIENTIFIC = re.compile(r"[0-9](\.[0-9]+)?[eE]\+?[0-9]{1,2}")
_MOMENT = re.compile(
    r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{2,4}([T ].*)?|([89][0-9]{8}|[12][0-9]{9}([0-9]{3})*)(\.[0-9]+)?"
)
_SAMPLE_SIZE = 500


class BadRows(InputError):
    """Some rows cannot be read. The rest could be used without them."""


def flags(array: pa.Array | pa.ChunkedArray) -> Flags:
    return np.asarray(array.to_numpy(zero_copy_only=False), dtype=bool)


def is_whole(cell: str) -> bool:
    """7 and 7.0, and 7.000e+00 as NumPy writes it."""
    return bool(_WHOLE.fullmatch(cell) or (_SCIENTIFIC.fullmatch(cell) and float(cell).is_integer()))


def is_missing(cell: str) -> bool:
    return cell.lower() in vocabulary.MISSING


@dataclass(frozen=True, eq=False)
class Block:
    """Some rows, of any lengths, with their cells end to end. A block is small enough to handle in a moment."""

    cells: pa.Array
    lengths: Ints
    lines: Ints

    @classmethod
    def of(cls, rows: Sequence[Sequence[str]], lines: Sequence[int]) -> "Block":
        cells = pa.array(list(chain.from_iterable(rows)), pa.string())
        return cls(cells, np.array([len(row) for row in rows], np.int32), np.array(lines, np.int32))

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def starts(self) -> Ints:
        return np.cumsum(self.lengths) - self.lengths

    def filled(self) -> tuple[Ints, Ints]:
        """The row and the column of every cell that is not empty."""
        cells = np.flatnonzero(pc.binary_length(self.cells).to_numpy())
        rows = np.repeat(np.arange(len(self)), self.lengths)[cells]
        return rows, cells - self.starts[rows]

    def only(self, rows: Flags) -> "Block":
        if rows.all():
            return self
        return Block(self.cells.filter(np.repeat(rows, self.lengths)), self.lengths[rows], self.lines[rows])

    def take(self, columns: Sequence[int] | Ints) -> pa.Array:
        """The cells of these columns, row by row. Where a row is too short they are empty."""
        absent = self.lengths[:, None] <= np.asarray(columns)
        places = (self.starts[:, None] + np.asarray(columns)).ravel()
        if not absent.any():
            return self.cells.take(places)
        return self.cells.take(pa.array(places, mask=absent.ravel())).fill_null("")

    def row(self, index: int) -> list[str]:
        return self.cells.slice(self.lengths[:index].sum(), self.lengths[index]).to_pylist()


@dataclass(frozen=True, eq=False)
class Grid:
    """A file's rows, before anything is known of their meaning. No row is blank and no cell has spaces round it."""

    blocks: list[Block]
    separator: str = ""  # empty unless the file is delimited text
    place: str = "line"  # what the file's rows are called
    named: bool = False  # the format itself says that the first row holds the column names

    def __len__(self) -> int:
        return sum(map(len, self.blocks))

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        return ((int(block.lines[row]), block.row(row)) for block in self.blocks for row in range(len(block)))

    @cached_property
    def lines(self) -> Ints:
        return np.concatenate([block.lines for block in self.blocks])

    @cached_property
    def lengths(self) -> Ints:
        return np.concatenate([block.lengths for block in self.blocks])

    def only(self, rows: Flags) -> "Grid":
        parts = np.split(rows, np.cumsum([len(block) for block in self.blocks])[:-1])
        return replace(
            self, blocks=[block.only(part) for block, part in zip(self.blocks, parts, strict=True) if part.any()]
        )

    def where(self, row: int) -> str:
        return f"{self.place} {self.lines[row]:,}"


@dataclass(frozen=True, eq=False)
class Column:
    """One column below the header. Whatever is worked out about it is worked out once, on first use."""

    grid: Grid = field(repr=False)
    position: int
    name: str  # as in the header; empty if it has none
    label: str  # the name if that tells it from the others, else "column 3"
    pause: Callable[[], None] = field(repr=False)  # lets long work be watched or abandoned

    def parts(self) -> Iterator[pa.Array]:
        for block in self.grid.blocks:
            self.pause()
            yield block.take([self.position])

    @cached_property
    def cells(self) -> pa.ChunkedArray:
        return pa.chunked_array(list(self.parts()), pa.string())

    @cached_property
    def coded(self) -> tuple[pa.Array, Ints]:
        """The distinct cells in natural order, and each row's place among them."""
        encoded = pa.chunked_array(list(self.parts()), pa.string()).dictionary_encode()
        distinct = encoded.chunk(0).dictionary
        order = natural_order(distinct)
        places = np.empty(len(order), np.int32)
        places[order] = np.arange(len(order))
        return distinct.take(order), np.concatenate([places[chunk.indices.to_numpy()] for chunk in encoded.chunks])

    @property
    def distinct(self) -> int:
        return len(self.coded[0])

    @property
    def is_unique(self) -> bool:
        return self.distinct == len(self.grid)

    @cached_property
    def sample(self) -> list[str]:
        """Cells from all along the column, without the missing ones."""
        step = max(1, len(self.grid) // _SAMPLE_SIZE)
        cells = chain.from_iterable(part[::step].to_pylist() for part in self.parts())
        return [cell for cell in cells if not is_missing(cell)]

    def mostly(self, pattern: re.Pattern[str]) -> bool:
        return sum(pattern.fullmatch(cell) is not None for cell in self.sample) > len(self.sample) / 2

    @property
    def is_numeric(self) -> bool:
        return not self.sample or self.mostly(NUMBER)

    @property
    def is_text(self) -> bool:
        return bool(self.sample) and not any(map(NUMBER.fullmatch, self.sample))

    @property
    def is_time(self) -> bool:
        return self.mostly(_MOMENT)

    @property
    def has_fractions(self) -> bool:
        return self.is_numeric and any(NUMBER.fullmatch(cell) and not is_whole(cell) for cell in self.sample)

    def is_set_by(self, other: "Column") -> bool:
        """Whether rows that agree in `other` always agree here."""
        mine, theirs = self.coded[1], other.coded[1]
        one_of_each = np.empty(other.distinct, mine.dtype)
        one_of_each[theirs] = mine
        return bool((one_of_each[theirs] == mine).all())


@dataclass(frozen=True, eq=False)
class Table:
    grid: Grid  # the rows below the header
    columns: list[Column]  # those that hold anything
    has_header: bool
    overlong: Flags  # the rows with cells beyond the last column

    def find(self, wanted: str) -> Column | None:
        """By name, by name in any letter case, or by number from 1."""
        for key in (
            lambda column: column.label,
            lambda column: column.name.casefold(),
            lambda column: str(column.position + 1),
        ):
            for column in self.columns:
                if wanted and key(column) in (wanted, wanted.casefold()):
                    return column
        return None

    def need(self, wanted: str, flag: str) -> Column:
        if column := self.find(wanted):
            return column
        raise InputError(
            f"There is no column {quoted(wanted)}. Choose from {listed(labels(self.columns), 12)} ({flag})."
        )


def labels(columns: Sequence[Column]) -> list[str]:
    return [column.label for column in columns]


def natural_order(ids: pa.Array) -> Ints:
    """Alphabetical, except that u2 comes before u10."""
    plain = pc.replace_substring_regex(ids, r"\.0+$", "")  # 2.0 comes before 10.0 too
    keys = pa.table({"stem": pc.utf8_rtrim(plain, "0123456789"), "length": pc.binary_length(plain), "id": ids})
    return pc.sort_indices(keys, [(name, "ascending") for name in keys.column_names]).to_numpy().astype(np.intp)


@dataclass(eq=False)
class RowCheck:
    """Stops at bad rows or, if the user said to skip them, notes them and keeps track of the good ones."""

    grid: Grid
    skip: bool
    findings: Findings

    def __post_init__(self) -> None:
        self.good = np.ones(len(self.grid), bool)

    def reject(self, rows: Flags, fault: Callable[[int], str]) -> None:
        """`fault` says what is wrong with a row, as in 'has no item'."""
        bad = rows & self.good
        if not bad.any():
            return
        first, count = int(bad.argmax()), int(bad.sum())
        problem = f"{self.grid.where(first)} {fault(first)}"
        if not self.skip:
            others = f" The same goes for {counted(count - 1, 'more row')}." if count > 1 else ""
            remedy = "Correct the file, or skip such rows (--skip-bad-rows)."
            raise BadRows(f"{problem[0].upper()}{problem[1:]}.{others} {remedy}")
        self.findings.notes.append(f"Skipped {counted(count, 'row')}: {'for example, ' * (count > 1)}{problem}.")
        self.good &= ~bad
        if not self.good.any():
            raise InputError(f"No row can be read: {problem}. Check the layout and the columns (--layout).")

    def reject_overlong(self, table: Table) -> None:
        hint = " (put quotes round a cell that holds the separator)" if self.grid.separator else ""
        self.reject(
            table.overlong, lambda row: f"has {self.grid.lengths[row]} cells, more than the table has columns{hint}"
        )
