"""Argument checks. Each error names the argument and what is allowed."""

import math
from collections.abc import Collection
from numbers import Integral, Real


def number(name: str, value: object, low: float, high: float = math.inf) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    as_float = float(value) if is_number else math.nan  # type: ignore[arg-type]
    if not (math.isfinite(as_float) and low <= as_float <= high):
        raise ValueError(f"{name} must be a number {_span(low, high)}, not {value!r}.")
    return as_float


def whole_number(name: str, value: object, low: int, high: float = math.inf, why: str = "") -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        reason = f" ({why})" if why else ""
        raise ValueError(f"{name} must be a whole number {_span(low, high)}{reason}, not {value!r}.")
    return int(value)


def one_of(name: str, value: object, allowed: Collection[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, allowed))}, not {value!r}.")
    return value


def _span(low: float, high: float) -> str:
    return f"of at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
