"""A user's rules as they are written: COLUMN=VALUE for a set of items, and COLUMN=VALUE:SHARE for a floor or a cap."""

import math
from typing import NamedTuple

from ..base.errors import InputError
from ..base.messages import Flag
from ..base.options import flag
from ..base.text import shortened

BOUNDS = {"floor": "at least", "cap": "at most"}


class Rule(NamedTuple):
    """A floor, a cap or an exclusion."""

    kind: str  # the name of its option
    text: str
    items: str  # COLUMN=VALUE
    share: float  # of all exposure; 0 for an exclusion

    @classmethod
    def parse(cls, kind: str, text: str) -> "Rule":
        """Read a rule. Raises `InputError` if it is not written rightly."""
        items, _, written = text.rpartition(":") if kind in BOUNDS else (text, "", "0")
        try:
            share = float(written.strip().removesuffix("%")) / (100 if written.strip().endswith("%") else 1)
        except ValueError:
            share = math.nan
        if "=" not in items[1:] or math.isnan(share):
            form = "COLUMN=VALUE:SHARE, such as tier=small:15%" if kind in BOUNDS else "COLUMN=VALUE, such as stock=0"
            raise InputError(f"Write “{shortened(text, 60)}” as {form}.", Flag(flag(kind)), code="bad-rule")
        if not 0 <= share <= 1:
            hint = f" For {share:g} per cent, write {share:g}%." if 1 < share <= 100 and "%" not in written else ""
            raise InputError(
                f"A share of exposure is from 0 to 1, or 0% to 100%, not {written}.",
                Flag(flag(kind)),
                hint,
                code="bad-rule",
            )
        return cls(kind, text, items, share)

    @property
    def bound(self) -> str:
        """Word a floor's or a cap's share, as in "at least 15%"."""
        return f"{BOUNDS[self.kind]} {round(100 * self.share, 6):g}%"
