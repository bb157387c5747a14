"""Estimating eta from click rates by rank."""

import re

import numpy as np

import verfair_core as vf
from verfair_core.problem import Floats

from ...base.errors import InputError
from ...base.text import shortened

OVERSTATED = (
    "Click rates overstate position bias unless the order was randomised, because better items also sit higher."
)
_EXAMPLE = "such as 12%, 7.5%, 6%, 5.1%"


def parse(pasted: str) -> Floats:
    """Read rates from rank 1 down, in a row or a column, with or without a header and the rank numbers."""
    lines = [line.strip() for line in pasted.replace("%", "").splitlines() if line.strip()]
    if len(lines) > 1 and not re.search(r"\d", lines[0]):
        lines = lines[1:]
    # A comma inside a number is a decimal mark, unless something shows that it separates.
    ranked = len(lines) > 1 and all(line.startswith(f"{rank},") for rank, line in enumerate(lines, 1))
    in_a_row = len(lines) == 1 and ("." in lines[0] or not re.search(r"[\s;]", lines[0]))
    rows = [_numbers(line, commas_separate=ranked or in_a_row) for line in lines]
    if len(rows) == 2 and len(rows[0]) == len(rows[1]) > 2:  # the ranks above the rates
        rows = [list(pair) for pair in zip(*rows, strict=True)]
    if len(rows) == 1:
        rates = rows[0]
    elif all(len(row) == 1 for row in rows):
        rates = [row[0] for row in rows]
    elif all(len(row) == 2 and row[0] == rank for rank, row in enumerate(sorted(rows), 1)):
        rates = [row[1] for row in sorted(rows)]
    else:
        raise InputError(
            "Give one rate per rank, either alone or after the ranks 1, 2, 3 and so on with none left out."
        )
    if len(rates) < 2:
        raise InputError(f"Give the click rates of at least two ranks, {_EXAMPLE}.")
    if min(rates) <= 0:
        raise InputError(f"Rank {int(np.argmin(rates)) + 1} has a rate of {min(rates):g}. Stop before the first zero.")
    return np.array(rates)


def _numbers(line: str, commas_separate: bool) -> list[float]:
    separators = r"[\s;,]+" if commas_separate else r",?[\s;]+"
    numbers = []
    for word in filter(None, re.split(separators, line.rstrip(","))):
        has_thousands = re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", word)
        try:
            numbers.append(float(word.replace(",", "" if has_thousands else ".")))
        except ValueError:
            numbers.append(np.nan)
        if not np.isfinite(numbers[-1]):
            raise InputError(f"“{shortened(word, 30)}” is not a number. Paste only the rates, {_EXAMPLE}.")
    return numbers


def estimate_eta(rates: Floats) -> float:
    """The least-squares slope of log rate on log attention at eta = 1."""
    return float(np.polyfit(np.log(vf.attention(len(rates))), np.log(rates), 1)[0])
