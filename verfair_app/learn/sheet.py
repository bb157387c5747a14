"""The sandbox's table. Cells hold text as it was typed, so that a bad one can be pointed out and kept."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from ..base import text
from ..base.errors import InputError
from .examples import ITEM_NAMES, OPENING, PAPER_FIRST, PAPER_SECOND, Example, broken_guarantee

MAX_SIZE = len(ITEM_NAMES)
MAX_RELEVANCE = 1000
GROUP_ROW = "Group"
PRESETS = {
    "opening": "Lesson 3’s table",
    "paper-1": "The paper’s first example",
    "paper-2": "The paper’s second example",
    "broken": "The broken guarantee",
    "brands": "A big and a small brand",
    "random": "Random, full size",
}
_ROWS = [GROUP_ROW, *map(str, range(1, MAX_SIZE + 1))]
_FAULTS_NAMED = 3


def preset(name: str) -> Example:
    if name == "broken":
        return broken_guarantee()
    if name == "brands":
        return replace(OPENING, k=2, alpha=0.9, eta=1.0, groups=("Big", "Small", "Big", "Big", "Small"))
    if name == "random":
        return Example(tuple(map(tuple, _random_tenths().tolist())), k=4, alpha=0.7, eta=1.0)
    return {"opening": OPENING, "paper-1": PAPER_FIRST, "paper-2": PAPER_SECOND}[name]


def _random_tenths() -> np.ndarray:
    return np.random.default_rng(0).integers(1, 10, (MAX_SIZE, MAX_SIZE)) / 10


@dataclass
class Sheet:
    """The table as typed, with the groups in row 0. It keeps its full size, so shrinking only hides cells."""

    cells: list[list[str]]

    @classmethod
    def of(cls, example: Example) -> "Sheet":
        values = _random_tenths()
        values[: example.problem.n_consumers, : example.problem.n_items] = example.relevance
        groups = list(example.groups or ())
        groups += ["XY"[item % 2] for item in range(len(groups), MAX_SIZE)]
        return cls([groups, *([f"{value:g}" for value in row] for row in values)])

    def write(self, row: str, item: str, typed: object) -> None:
        written = "" if typed is None else str(typed)
        # A link can hold half a character, which no page could show.
        self.cells[_ROWS.index(row)][ITEM_NAMES.index(item)] = written.encode(errors="replace").decode()

    def edits(self, original: "Sheet") -> dict[str, str]:
        """What differs, by cell: "2B" is consumer 2's item B."""
        return {
            row + item: typed
            for row, cells, before in zip(_ROWS, self.cells, original.cells, strict=True)
            for item, typed, was in zip(ITEM_NAMES, cells, before, strict=True)
            if typed != was
        }

    def table(self, consumers: int, items: int, groups: bool) -> dict[str, list[str]]:
        """The cells that are shown, by the name of their row."""
        return {_ROWS[row]: self.cells[row][:items] for row in range(0 if groups else 1, consumers + 1)}

    def relevance(self, consumers: int, items: int) -> tuple[tuple[float, ...], ...]:
        rows = [row[:items] for row in self.cells[1 : consumers + 1]]
        faults = [
            f"Consumer {consumer}, item {item} {fault}."
            for consumer, row in enumerate(rows, 1)
            for item, typed in zip(ITEM_NAMES, row, strict=False)
            if (fault := _fault(typed))
        ]
        if faults:
            more = [f"{len(faults) - _FAULTS_NAMED} more to mend."] if len(faults) > _FAULTS_NAMED else []
            remedy = f"Type a number from 0 to {MAX_RELEVANCE}, such as 0.5."
            raise InputError(" ".join([*faults[:_FAULTS_NAMED], *more, remedy]))
        values = tuple(tuple(map(_number, row)) for row in rows)
        if np.max(values) < 1e-6:
            raise InputError("Every relevance is 0, or nearly, so no item has a share. Raise at least one.")
        return values

    def groups(self, items: int) -> tuple[str, ...]:
        groups = tuple(typed.strip() for typed in self.cells[0][:items])
        missing = [item for item, group in zip(ITEM_NAMES, groups, strict=False) if not group]
        if missing:
            raise InputError(f"No group is given for {text.listing(missing)}. Type a name in the {GROUP_ROW} row.")
        return groups


def _number(typed: str) -> float:
    """Read a number, or give NaN. A comma before one or two digits is a decimal mark; 1,000 could be either."""
    try:
        return float(re.sub(r",(?=\d{1,2}\s*$)", ".", typed).replace("_", " "))  # Python would read 0_5 as 5
    except ValueError:
        return math.nan


def _fault(typed: str) -> str | None:
    if not typed.strip():
        return "is empty"
    return None if 0 <= _number(typed) <= MAX_RELEVANCE else f"holds “{text.shortened(typed, 20)}”"
