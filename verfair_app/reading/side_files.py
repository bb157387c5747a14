"""Small tables that go with a data set."""

import numpy as np

from verfair_core.request import no_progress

from ..base.errors import InputError
from . import formats, vocabulary
from .archives import File, unpack
from .corrections import Corrections
from .findings import Findings, listed, quoted
from .header import find_table
from .layout import is_index, names_of
from .numbers import BAD, Clues, find_decimal, to_numbers
from .table import NUMBER, RowCheck, labels

_WEIGHT = ("weight", "share", "target", "quota")


def read_weights(file: File) -> list[tuple[str, float]]:
    """The rows of a table of owners and their weights, with NaN where a weight is missing."""
    findings = Findings()
    grid = formats.read_grid(unpack(file, None, findings, no_progress)[0], Corrections(), findings, no_progress)
    table = find_table(grid, None, findings, lambda: None, lambda row: bool(row[-1]) and not NUMBER.fullmatch(row[-1]))
    RowCheck(table.grid, False, findings).reject_overlong(table)
    columns = [column for column in table.columns if len(table.columns) == 2 or not is_index(column, table)]
    named = vocabulary.find(names_of(columns[1:]), _WEIGHT, loosely=True)
    if len(columns) < 2 or (len(columns) > 2 and named is None):
        raise InputError(f"It has the columns {listed(labels(columns))}. Give it two: the owner and then its weight.")
    owners, weights = columns[0], columns[1 + (named or 0)]
    decimal = find_decimal(weights.parts, None, Clues(grid.separator), findings)
    values = np.concatenate([to_numbers(part, decimal) for part in weights.parts()])
    if (bad := values == BAD).any():
        row = int(bad.argmax())
        raise InputError(
            f"{table.grid.where(row).capitalize()} has {quoted(weights.cells[row].as_py())} for a weight. "
            "Write a number."
        )
    return list(zip(owners.cells.to_pylist(), values.tolist(), strict=True))
