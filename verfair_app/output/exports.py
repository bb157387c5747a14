"""Results as tables, and tables as files."""

import io
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

import verfair_core as vf
from verfair_core.problem import Ints

from ..analysis.view import View
from ..data.dataset import Dataset
from ..reading.shapes.ties import as_written

_ROWS_PER_PART = 200_000
# A signed number such as -5 is not a formula.
_FORMULA = re.compile(r"(?![-+][0-9]+(\.[0-9]+)?\Z)(\s*[-+=@\uff0b\uff0d\uff1d\uff20]|[\t\r\n])")


def lists_in_parts(dataset: Dataset, lists: Ints, named: bool = False) -> Iterator[pd.DataFrame]:
    """Give a row per slot, some consumers at a time, since as text that is many times the size of the lists.

    `named` adds the names and groups that a reader of a spreadsheet wants.
    """
    k, gains = lists.shape[1], dataset.problem.relevance_of(lists)
    if dataset.reading and dataset.reading.row_form.rank:
        gains = as_written(gains)
    size = max(1, _ROWS_PER_PART // k)
    for start in range(0, len(lists), size):
        rows = slice(start, start + size)
        items = lists[rows].ravel()
        table = {
            "consumer": np.repeat(dataset.consumers[rows], k),
            "rank": np.tile(np.arange(1, k + 1), len(items) // k),
            "item": dataset.items[items],
            "relevance": gains[rows].ravel(),
        }
        if named and (dataset.titles != dataset.items).any():
            table["name"] = dataset.titles[items]
        if named and dataset.has_groups:
            table["group"] = dataset.group_of(items)
        yield pd.DataFrame(table)


def curve_table(curves: Mapping[str, Sequence[vf.Point]], extra: Sequence[str] = ()) -> pd.DataFrame:
    """One row per run, with any `extra` fields of a `Point` last. Run times are left out, so that it is repeatable."""
    rows = [
        {
            "method": method,
            "tradeoff": point.tradeoff,
            "fairness": point.fairness,
            "coverage": point.coverage,
            "weighted_ndcg": point.weighted_ndcg,
            **{f"ndcg@{cutoff}": ndcg for cutoff, ndcg in enumerate(point.ndcg_by_cutoff, 1)},
            **{name: getattr(point, name) for name in extra},
        }
        for method, points in curves.items()
        for point in points
    ]
    return pd.DataFrame(rows, columns=None if rows else ["method", "tradeoff", "fairness", "coverage", "weighted_ndcg"])


def policy_columns(view: View) -> list[str]:
    """The curve's columns that matter once the user has their own shares."""
    is_chosen = view.problem.owners(view.settings.level).is_chosen
    return (["concentration"] if is_chosen else []) + (["segment_share"] if view.segment is not None else [])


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


def to_csv(table: pd.DataFrame, *, spreadsheet: bool, first: bool = True) -> bytes:
    """Write a table as UTF-8. For a spreadsheet it has no formulas, and the byte-order mark that Excel needs.

    Only the `first` part of a table has the header and the mark.
    """
    if spreadsheet:
        text = without_formulas(table).to_csv(index=False, header=first, lineterminator="\r\n")
        return text.encode("utf-8-sig" if first else "utf-8")
    text = table.to_csv(index=False, header=first, lineterminator="\n")
    if "\r" in text:  # before Python 3.13, a cell is quoted only for the characters of the line end in use
        text = table.to_csv(index=False, header=first, lineterminator="\r\n")
    return text.encode()


def to_parquet(table: pd.DataFrame | Iterable[pd.DataFrame]) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet as pq

    frames = [table] if isinstance(table, pd.DataFrame) else table
    parts, buffer = (pa.Table.from_pandas(frame, preserve_index=False) for frame in frames), io.BytesIO()
    first = next(parts)
    with pq.ParquetWriter(buffer, first.schema) as writer:
        for part in chain([first], parts):
            writer.write_table(part)
    return buffer.getvalue()


def write_atomically(path: str | Path, data: bytes | Iterable[bytes]) -> None:
    """Leave either all of `data` at `path` or whatever was there before."""
    if Path(path).exists() and not Path(path).is_file():  # a pipe or a device must not be replaced
        _write(Path(path), data)
        return
    target = Path(path).resolve()
    draft = target.with_name(f".verfair-{secrets.token_hex(8)}.part")
    try:
        _write(draft, data)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _write(path: Path, data: bytes | Iterable[bytes]) -> None:
    if isinstance(data, bytes):
        path.write_bytes(data)
        return
    with path.open("wb") as file:
        file.writelines(data)
