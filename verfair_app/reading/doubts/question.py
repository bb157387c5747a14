"""A doubt that only the user can settle."""

from collections.abc import Sequence
from typing import Any

from ...base.errors import InputError
from ..corrections import NONE
from ..findings import flags_for, quoted

Choice = tuple[str, dict[str, Any]]  # a plain label, and the fields of `Corrections` to set
AS_PAIRS: Choice = ("a row for each consumer and item", {"layout": "long"})
AS_MATRIX: Choice = ("a matrix of values", {"layout": "matrix"})
NO_VALUES: Choice = ("there are no values: each row shows interest", {"value_column": NONE})


def in_column(role: str, label: str) -> Choice:
    """The answer that the consumers, the items or the values are in this column."""
    return f"the {role}s are in {quoted(label)}", {f"{role}_column": label}


class Question(InputError):
    """An error for a file that can be read in several ways. Any one of `readings`, as corrections, settles it."""

    def __init__(self, doubt: str, readings: Sequence[Choice]) -> None:
        choices = [part for label, corrections in readings for part in ("; or ", label, flags_for(corrections))][1:]
        super().__init__(doubt, " Choose: " if len(readings) > 1 else " Otherwise: ", *choices, ".", code="question")
        self.doubt = doubt
        self.readings: list[Choice] = [(label[0].upper() + label[1:], corrections) for label, corrections in readings]
