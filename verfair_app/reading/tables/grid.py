"""The rows of a text file or a sheet, before it is known where the table starts and what its columns are called."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from verfair_core.problem import Flags, Ints

from .cells import as_text, is_string


def _trimmed(cells: pa.Array) -> pa.Array:
    """Trim the cells, or give the same array if none needs it. As a signed byte, any space is at most 32."""
    if np.frombuffer(cells.buffers()[2] or b"", np.int8).min(initial=127) > 32:
        return cells
    trimmed = pc.utf8_trim_whitespace(cells)
    return cells if trimmed.equals(cells) else trimmed


@dataclass(frozen=True, eq=False)
class Block:
    """Some rows, of any lengths, with their text cells end to end. A block is small enough to handle in a moment."""

    cells: pa.Array
    lengths: Ints
    lines: Ints

    @classmethod
    def of(cls, rows: Sequence[Sequence[str]], lines: Sequence[int]) -> "Block":
        cells = pa.array(list(chain.from_iterable(rows)), pa.string())
        return cls(cells, np.array([len(row) for row in rows], np.int32), np.array(lines, np.int32))

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def starts(self) -> Ints:
        return np.cumsum(self.lengths) - self.lengths

    @property
    def size(self) -> int:
        """About the bytes that it would take as text."""
        return self.cells.nbytes - 3 * len(self.cells)

    def filled(self) -> tuple[Ints, Ints]:
        """The row and the column of every cell that is not empty."""
        cells = np.flatnonzero(pc.binary_length(self.cells).to_numpy())
        rows = np.repeat(np.arange(len(self)), self.lengths)[cells]
        return rows, cells - self.starts[rows]

    def tidied(self) -> tuple["Block", bool]:
        """Drop blank rows and spaces round cells, and say whether there were such spaces."""
        block = replace(self, cells=_trimmed(self.cells))
        return block.only(np.bincount(block.filled()[0], minlength=len(self)) > 0), block.cells is not self.cells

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

    def column(self, position: int) -> pa.Array:
        return self.cells.take(self.starts + position) if position < self.lengths.min() else self.take([position])

    def row(self, index: int) -> list[str]:
        return self.cells.slice(self.lengths[:index].sum(), self.lengths[index]).to_pylist()


@dataclass(frozen=True, eq=False)
class TypedBlock:
    """A `Block` of equally long rows, held as columns of text or of numbers."""

    columns: list[pa.Array]
    lines: Ints

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def lengths(self) -> Ints:
        return np.full(len(self), len(self.columns), np.int32)

    @property
    def size(self) -> int:
        return sum(column.nbytes - 3 * len(column) for column in self.columns)

    def filled(self) -> tuple[Ints, Ints]:
        is_filled = [
            pc.binary_length(column).to_numpy() > 0 if is_string(column.type) else np.ones(len(self), bool)
            for column in self.columns
        ]
        rows, positions = np.column_stack(is_filled).nonzero()
        return rows, positions

    def tidied(self) -> tuple["TypedBlock", bool]:
        columns = [_trimmed(column) if is_string(column.type) else column for column in self.columns]
        block = replace(self, columns=columns)
        if all(is_string(column.type) for column in columns):
            block = block.only(np.sum([pc.binary_length(column).to_numpy() for column in columns], axis=0) > 0)
        return block, any(new is not old for new, old in zip(columns, self.columns, strict=True))

    def only(self, rows: Flags) -> "TypedBlock":
        return self if rows.all() else TypedBlock([column.filter(rows) for column in self.columns], self.lines[rows])

    def column(self, position: int) -> pa.Array:
        return self.columns[position] if position < len(self.columns) else pa.repeat("", len(self))

    def row(self, index: int) -> list[str]:
        return [as_text(column.slice(index, 1))[0].as_py() for column in self.columns]


Blocks = Iterator[tuple[Block | TypedBlock, float]]  # each with the share of the file read so far


@dataclass(frozen=True, eq=False)
class Grid:
    """A file's rows in blocks. No row is blank and no cell has spaces round it."""

    blocks: list[Block | TypedBlock]
    separator: str = ""  # empty unless the file is delimited text
    place: str = "line"  # what the file's rows are called

    def __len__(self) -> int:
        return sum(map(len, self.blocks))

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        return ((int(block.lines[row]), block.row(row)) for block in self.blocks for row in range(len(block)))

    def column(self, position: int) -> Iterator[pa.Array]:
        return (block.column(position) for block in self.blocks)

    @cached_property
    def lines(self) -> Ints:
        return np.concatenate([block.lines for block in self.blocks])

    @cached_property
    def lengths(self) -> Ints:
        return np.concatenate([block.lengths for block in self.blocks])

    def only(self, rows: Flags) -> "Grid":
        parts = np.split(rows, np.cumsum([len(block) for block in self.blocks])[:-1])
        kept = [block.only(part) for block, part in zip(self.blocks, parts, strict=True) if part.any()]
        return replace(self, blocks=kept)

    def where(self, row: int) -> str:
        return f"{self.place} {self.lines[row]:,}"
