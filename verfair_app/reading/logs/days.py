"""The day of each row of a log."""

import numpy as np
import pandas as pd
import pyarrow as pa

from verfair_core.arrays import Floats, Ints

from ...base.errors import InputError
from ..findings import Findings, quoted
from ..shapes.repeats import moments_of
from ..tables.table import Column

_DAY = 86_400
_MOST_DAYS = 4_000


def read_days(time: Column, findings: Findings) -> tuple[Ints, pd.Index] | None:
    """Give each row's day from 0, or -1 if it has none, and the days from the first to the last. None if unclear."""
    try:
        moments, *other_ways = moments_of(time)
    except InputError:
        moments, other_ways = np.array([]), []
    is_known = np.isfinite(moments)
    if is_known.any() and all(np.array_equal(moments, each) for each in other_ways):
        days, are_dates = _in_days(np.where(is_known, moments, moments.max()), time)
        first, last = int(days.min()), int(days.max())
        if last - first < _MOST_DAYS and (last < 100_000 if are_dates else time.mentions(("day",))):
            every = np.arange(first, last + 1)
            codes = np.where(is_known, days - first, -1).astype(np.int16)
            return codes, pd.Index(every.astype("datetime64[D]") if are_dates else every)
    findings.note(
        f"The days in {quoted(time.label)} are not clear, so nothing is shown day by day. Write them as 2024-12-31.",
        code="bad-time",
    )
    return None


def _in_days(moments: Floats, time: Column) -> tuple[Floats, bool]:
    """Turn times into days, and say whether they count from 1970 or are only numbered."""
    latest = moments.max()
    if pa.types.is_timestamp(time.type):
        return np.floor(moments / (1000 * _DAY)), True
    if latest > 1e8:  # seconds, or thousandths of them, and so on
        per_second = 1000 ** int(np.log10(latest / 1e8) // 3)
        return np.floor(moments / (_DAY * per_second)), True
    distinct, codes = np.unique(np.floor(moments), return_inverse=True)
    dates = pd.to_datetime(distinct.astype(np.int64).astype(str), format="%Y%m%d", errors="coerce")
    if latest < 1e7 or dates.hasnans:
        return distinct[codes], False
    return dates.to_numpy().astype("datetime64[D]").astype(float)[codes], True
