"""Results as tables, and tables as files."""

import re
import secrets
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

import verfair_core as vf
from verfair_core.problem import Ints

from ..data.dataset import Dataset

# A signed number such as -5 is not a formula.
_FORMULA = re.compile(r"(?![-+][0-9]+(\.[0-9]+)?\Z)(\s*[-+=@\uff0b\uff0d\uff1d\uff20]|[\t\r\n])")


def lists_table(dataset: Dataset, lists: Ints) -> pd.DataFrame:
    """One row per slot: consumer, rank (from 1), item and relevance. Consumers and items go by their ids."""
    consumers, k = lists.shape
    return pd.DataFrame(
        {
            "consumer": np.repeat(dataset.consumers, k),
            "rank": np.tile(np.arange(1, k + 1), consumers),
            "item": dataset.items[lists.ravel()],
            "relevance": np.take_along_axis(dataset.problem.relevance, lists, axis=1).ravel(),
        }
    )


def curve_table(curves: Mapping[str, Sequence[vf.Point]]) -> pd.DataFrame:
    """One row per run. Run times are left out, so the same settings always give the same table."""
    rows = [
        {
            "method": method,
            "tradeoff": point.tradeoff,
            "fairness": point.fairness,
            "coverage": point.coverage,
            "weighted_ndcg": point.weighted_ndcg,
            **{f"ndcg@{cutoff}": ndcg for cutoff, ndcg in enumerate(point.ndcg_by_cutoff, 1)},
        }
        for method, points in curves.items()
        for point in points
    ]
    return pd.DataFrame(rows, columns=None if rows else ["method", "tradeoff", "fairness", "coverage", "weighted_ndcg"])


def without_formulas(table: pd.DataFrame) -> pd.DataFrame:
    """A copy with an apostrophe before each text cell or header that a spreadsheet would run."""

    def as_text(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell

    safe = table.copy()
    for position, (_, column) in enumerate(table.items()):
        if not pd.api.types.is_numeric_dtype(column):
            changes = {cell: as_text(cell) for cell in column.dropna().unique() if as_text(cell) is not cell}
            if changes:
                cells = column.astype(object)
                safe.isetitem(position, cells.mask(cells.isin(list(changes)), cells.map(changes)))
    return safe.rename(columns=as_text)


def to_csv(table: pd.DataFrame, *, spreadsheet: bool) -> bytes:
    """UTF-8. For a spreadsheet it has no formulas, and the byte-order mark by which Excel knows the encoding."""
    if spreadsheet:
        return without_formulas(table).to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig")
    text = table.to_csv(index=False, lineterminator="\n")
    if "\r" in text:  # before Python 3.13, a cell is quoted only for the characters of the line end in use
        text = table.to_csv(index=False, lineterminator="\r\n")
    return text.encode()


def to_parquet(table: pd.DataFrame) -> bytes:
    return table.to_parquet(index=False)


def write_atomically(path: str | Path, data: bytes) -> None:
    """Leave either all of `data` at `path` or whatever was there before."""
    if Path(path).exists() and not Path(path).is_file():  # a pipe or a device must not be replaced
        Path(path).write_bytes(data)
        return
    target = Path(path).resolve()
    draft = target.with_name(f".verfair-{secrets.token_hex(8)}.part")
    try:
        draft.write_bytes(data)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
