"""A doubt that only the user can settle."""

from collections.abc import Sequence
from typing import Any

from ...base.errors import InputError
from ..findings import flags_for

Choice = tuple[str, dict[str, Any]]  # a plain label, and the fields of `Corrections` to set


class Question(InputError):
    """The file can be read in several ways. Adding any one of `readings` to the corrections settles it."""

    def __init__(self, doubt: str, readings: Sequence[Choice]) -> None:
        choices = [part for label, corrections in readings for part in ("; or ", label, flags_for(corrections))][1:]
        super().__init__(doubt, " Choose: " if len(readings) > 1 else " Otherwise: ", *choices, ".", code="question")
        self.doubt = doubt
        self.readings: list[Choice] = [(label[0].upper() + label[1:], corrections) for label, corrections in readings]
