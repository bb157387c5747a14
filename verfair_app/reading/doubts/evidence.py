"""What the checks go by."""

from dataclasses import dataclass

from ..corrections import Corrections
from ..findings import Findings
from ..observed import Observed
from ..shapes.roles import Roles
from ..shapes.shape import Shape
from ..tables.table import Column, Table


@dataclass(frozen=True, eq=False)
class Guess:
    """A reading of any shape."""

    observed: Observed
    corrections: Corrections
    findings: Findings


@dataclass(frozen=True, eq=False)
class MatrixGuess(Guess):
    table: Table | None  # None for a bare array


@dataclass(frozen=True, eq=False)
class PairsGuess(Guess):
    shape: Shape
    roles: Roles
    spare: list[Column]  # the columns with no role
    rows_without_value: int
    filtered_by: list[str]  # the labels of the columns that the row filter names
