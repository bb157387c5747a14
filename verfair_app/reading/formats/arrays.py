"""NumPy's and SciPy's formats."""

import io
import math
import warnings
from typing import Any

import numpy as np
import pyarrow as pa

from ...base.errors import InputError
from .. import limits
from ..archives import damage_reported
from ..findings import Findings
from ..table import NoRows, Pause, Rows, Table, held

SPARSE_COLUMNS = ["matrix row", "matrix column", "entry"]


def read_npy(data: bytes, pause: Pause) -> np.ndarray | Table:
    """A view of the file's own bytes, so a header that overstates the size allocates nothing."""
    with damage_reported("a NumPy file"), warnings.catch_warnings(action="ignore"):
        stream, npy = io.BytesIO(data), np.lib.format
        read_header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
        shape, by_column, dtype = read_header(stream)
        if dtype.hasobject:
            raise InputError(
                "The array holds pickled objects, which could run code if opened. Save it with dtype=float."
            )
        if len(shape) != (1 if dtype.names else 2) or min(shape) < 1 or not (dtype.names or dtype.kind in "biufUS"):
            raise InputError(f"The array has shape {shape} and type {dtype}. Save real numbers, consumers by items.")
        limits.check_rows(shape[0])
        array = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
        array = array.reshape(shape, order="F" if by_column else "C")
        if dtype.names:
            sources = [(name, held(_column(array[name]))) for name in dtype.names]
            return Table.of(Rows.numbered(len(array), pause), sources)
        return array


def table_of(array: np.ndarray, pause: Pause) -> Table:
    limits.check_columns(array.shape[1])
    with damage_reported("a NumPy file"):
        sources = [("", held(_column(column))) for column in array.T]
    return Table.of(Rows.numbered(len(array), pause), sources, has_header=False)


def _column(values: np.ndarray) -> pa.Array:
    if values.ndim > 1 or values.dtype.kind not in "biuf":
        return pa.array(values.tolist())
    return pa.array(values.astype(np.float64 if values.dtype.kind == "f" else np.int64))


def read_npz(data: bytes, findings: Findings, pause: Pause) -> Table:
    from scipy.sparse import load_npz

    with damage_reported("a SciPy sparse matrix"):
        matrix = load_npz(io.BytesIO(data))
        limits.check_rows(matrix.data.size)
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)  # converting trusts the indices
        return _entries(matrix.tocoo(), findings, pause)


def read_matrix_market(data: bytes, findings: Findings, pause: Pause) -> np.ndarray | Table:
    from scipy.io import mminfo, mmread

    with damage_reported("a Matrix Market file"):
        data = data if data.endswith(b"\n") else data + b"\n"
        rows, columns, entries, form, _, _ = mminfo(io.BytesIO(data))
        limits.check_matrix(rows * columns) if form == "array" else limits.check_rows(entries)
        if b"\0" in data or not 0 < entries <= len(data):
            raise ValueError("the entries are not as many as declared")
        matrix = mmread(io.BytesIO(data))
        _check_real(matrix)
        return matrix if form == "array" else _entries(matrix, findings, pause)


def _check_real(matrix: Any) -> None:
    if matrix.dtype.kind not in "biuf" or matrix.ndim != 2:
        raise InputError(
            f"The matrix has shape {matrix.shape} and type {matrix.dtype}. Save real numbers, consumers by items."
        )


def _entries(matrix: Any, findings: Findings, pause: Pause) -> Table:
    _check_real(matrix)
    if not matrix.nnz:
        raise NoRows("The sparse matrix has no entries. Export it again.")
    findings.notes.append("The matrix's rows and columns have no labels, so they are numbered from 0.")
    columns = [held(_column(values)) for values in (matrix.row, matrix.col, matrix.data)]
    rows = Rows(matrix.nnz, lambda row: f"the entry at [{matrix.row[row]}, {matrix.col[row]}]", pause)
    return Table.of(rows, list(zip(SPARSE_COLUMNS, columns, strict=True)))
