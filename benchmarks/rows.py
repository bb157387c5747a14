"""What a benchmark's `measure` yields, each as soon as it is measured."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One line of the benchmark's table. `met` is None for a figure without a target."""

    what: str
    measured: str
    target: str = ""
    met: bool | None = None
