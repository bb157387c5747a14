"""Values and ids that stand for nothing: a code for 'no value', a model's masks, and padding."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from verfair_core.problem import Flags, Floats

from .. import vocabulary
from ..corrections import Corrections
from ..findings import Findings, counted
from ..tables.cells import flags

HIGHEST_MASK = -9_000
_SURE_MASK = -1e8  # a higher one, such as -9999, is also what surveys write for no answer


def blank_codes(values: Floats, corrections: Corrections) -> None:
    """Put NaN in place of what the user says is no value."""
    for code in (corrections.missing_code(), 0 if corrections.zero_is_missing else None):
        if code is not None:
            values[values == code] = np.nan


def blank_masks(values: Floats, corrections: Corrections, findings: Findings) -> bool:
    """Put NaN in place of -inf and of negative values that dwarf the rest. True if only a model writes those."""
    masked = values < HIGHEST_MASK
    if not masked.any():
        return False
    low, high = (extreme.reduce(values, None, where=~masked, initial=0) for extreme in (np.fmin, np.fmax))
    is_gap = values[masked].max() < -100 * max(1, high, -low) and (values >= HIGHEST_MASK).any()
    if not is_gap or corrections.missing_value is not None:
        masked = values < -1e30
    if not masked.any():
        return False
    highest = values[masked].max()
    size = f"{highest:g} or less" if values[masked].min() < highest else f"{highest:g}"
    findings.note(f"Took {counted(int(masked.sum()), 'value')} of {size} for masks, and left those pairs out.")
    values[masked] = np.nan
    return bool(highest <= _SURE_MASK)


def is_padding(ids: pa.Array, *, may_be_number: bool) -> Flags:
    """Which ids are [PAD], or the -1 that fills up a short list where every other id counts from 0."""
    padding = flags(pc.is_in(pc.utf8_lower(ids), pa.array(vocabulary.PADDING)))
    if may_be_number and flags(pc.starts_with(ids, "-")).sum() == 1:
        padding |= flags(pc.is_in(ids, pa.array(["-1", "-1.0"])))
    return padding
