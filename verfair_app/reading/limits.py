"""How much the reader takes on."""

from dataclasses import dataclass

from ..base.errors import InputError

MB = 2**20
UNPACKED_BYTES = 2048 * MB
ROWS = 50_000_000


@dataclass(frozen=True)
class Limits:
    place: str
    file_bytes: int
    cells: int  # consumers times items


DASHBOARD = Limits("in the dashboard", 500 * MB, 50_000_000)
COMMAND = Limits("at the command line", UNPACKED_BYTES, 250_000_000)


class TooManyCells(InputError):
    """The relevance matrix would be too large. A sample would fit."""

    def __init__(self, shape: tuple[int, int], limits: Limits) -> None:
        # Ten slots a list then leave 50 slots an item, below which sampling distorts fairness.
        self.top_items = min(shape[1], 2_000)
        self.sample_consumers = max(1, min(shape[0], min(limits.cells, 20_000_000) // self.top_items))
        super().__init__(
            f"{shape[0]:,} consumers by {shape[1]:,} items make {shape[0] * shape[1]:,} cells, and the limit "
            f"{limits.place} is {limits.cells / 1e6:g} million. Use a sample of the consumers and the most-rated items "
            f"(--sample-consumers {self.sample_consumers} --top-items {self.top_items})."
        )


def check_cells(shape: tuple[int, int], limits: Limits) -> None:
    if shape[0] * shape[1] > limits.cells:
        raise TooManyCells(shape, limits)


def check_matrix(cells: int) -> None:
    """A sample is drawn from the whole matrix, so even then that has to fit in memory."""
    if cells > COMMAND.cells:
        raise InputError(
            f"The matrix has more than {COMMAND.cells / 1e6:g} million cells, the most that can be read. "
            "Export fewer consumers or items."
        )


def check_file_size(size: int, limits: Limits) -> None:
    if size > limits.file_bytes:
        raise InputError(
            f"The file is larger than {limits.file_bytes / MB:,.0f} MB, the limit {limits.place}. "
            "Leave out columns you do not need, or export fewer consumers."
        )


def check_unpacked_size(size: int) -> None:
    if size > UNPACKED_BYTES:
        raise InputError(
            f"Unpacked, the file is larger than the limit of {UNPACKED_BYTES / 1024 / MB:g} GB. "
            "Leave out columns you do not need, or export fewer consumers."
        )


def check_rows(rows: int) -> None:
    if rows > ROWS:
        raise InputError(
            f"The file has more rows than the limit of {ROWS / 1e6:g} million. "
            "Export fewer consumers or a shorter period."
        )
