"""How much the reader takes on."""

from collections.abc import Callable
from dataclasses import dataclass

from ..base.errors import InputError
from ..base.messages import Flag

MB = 2**20
UNPACKED_BYTES = 2048 * MB
ROWS = 100_000_000
COLUMNS = 200_000
NESTING = 20  # lists and records inside one another
_SHRINK = "Leave out columns you do not need, or export fewer consumers."


@dataclass(frozen=True)
class Limits:
    place: str
    file_bytes: int
    cells: int  # consumers times items, where every pair has a value or must be given one
    pairs: int = 0  # of candidate lists, which may also be as many as fit in `cells`
    unpacked_bytes: int = UNPACKED_BYTES


DASHBOARD = Limits("in the dashboard", 500 * MB, 50_000_000, 20_000_000)
COMMAND = Limits("at the command line", 12 * 1024 * MB, 250_000_000, 100_000_000, 12 * 1024 * MB)


class TooManyCells(InputError):
    """The relevance would have too many pairs. A sample of the consumers would fit."""

    def __init__(self, shape: tuple[int, int], limits: Limits, pairs: int | None = None) -> None:
        (consumers, self.top_items), most = shape, limits.cells if pairs is None else limits.pairs
        needed = consumers * self.top_items if pairs is None else pairs
        # Lists differ in length, so a sample's pairs are known only roughly.
        fitting = max(1, int(consumers * most / needed * (1 if pairs is None else 0.9)))
        self.sample_consumers = fitting - fitting % 10 ** max(0, len(str(fitting)) - 2)
        size = f"by {self.top_items:,} items make {needed:,} cells" if pairs is None else f"have {pairs:,} candidates"
        cause = f"{consumers:,} consumers {size}, and the limit {limits.place} is {most / 1e6:g} million."
        remedy = "Use a sample of the consumers, which keeps every item."
        flag = Flag(f"--sample-consumers {self.sample_consumers}")
        super().__init__(f"{cause} {remedy}", flag, code="too-large", cause=cause)


class TooDeep(InputError):
    def __init__(self) -> None:
        cause = f"The file has lists or records more than {NESTING} deep, which is the limit."
        super().__init__(f"{cause} Write a row for each consumer and item.")


def check_cells(shape: tuple[int, int], limits: Limits) -> None:
    if shape[0] * shape[1] > limits.cells:
        raise TooManyCells(shape, limits)


def check_pairs(shape: tuple[int, int], pairs: int, limits: Limits) -> None:
    if pairs > limits.pairs and shape[0] * shape[1] > limits.cells:
        raise TooManyCells(shape, limits, pairs)


def check_matrix(cells: int, filled: Callable[[], float] | None = None) -> None:
    """Refuse a matrix too large even to draw a sample from, unless it is mostly gaps."""
    if cells > COMMAND.cells and (filled is None or filled() > COMMAND.pairs):
        cause = f"The matrix has more than {COMMAND.cells / 1e6:g} million cells, the most that can be read."
        raise InputError(f"{cause} Export fewer consumers or items.")


def check_file_size(size: int, limits: Limits) -> None:
    if size > limits.file_bytes:
        most = f"{limits.file_bytes / MB:,.0f} MB"
        raise InputError(f"The file is larger than {most}, the limit {limits.place}. {_SHRINK}", code="too-large")


def check_unpacked_size(size: int, limits: Limits) -> None:
    if size > limits.unpacked_bytes:
        most = f"{limits.unpacked_bytes / 1024 / MB:g} GB"
        raise InputError(f"Unpacked, the file is larger than {most}, the limit {limits.place}. {_SHRINK}")


def check_nesting(depth: int) -> None:
    if depth > NESTING:
        raise TooDeep


def check_columns(columns: int) -> None:
    if columns > COLUMNS:
        raise InputError(f"The file has more columns than the limit of {COLUMNS:,}. Use one row per consumer and item.")


def check_rows(rows: int) -> None:
    if rows > ROWS:
        cause = f"The file has more rows than the limit of {ROWS / 1e6:g} million."
        raise InputError(f"{cause} Export fewer consumers or a shorter period.")
