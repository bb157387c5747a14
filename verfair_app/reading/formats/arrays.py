"""NumPy's and SciPy's formats."""

import io
import math
import warnings
import zipfile
from typing import Any

import numpy as np
import pyarrow as pa

from ...base.errors import InputError
from .. import limits
from ..files import member_names
from ..files.archives import damage_reported
from ..findings import Findings
from ..tables.cells import as_lists
from ..tables.table import NoRows, Pause, Rows, Table, in_memory

SPARSE_COLUMNS = ["matrix row", "matrix column", "entry"]
_SAVE_NUMBERS = "Save real numbers, consumers by items."


def read_npy(data: bytes, pause: Pause) -> np.ndarray | Table:
    with damage_reported("a NumPy file"):
        array = _view(data)
        shape, dtype = array.shape, array.dtype
        if len(shape) != (1 if dtype.names else 2) or min(shape) < 1 or not (dtype.names or dtype.kind in "biufUS"):
            raise InputError(f"The array has shape {shape} and type {dtype}. {_SAVE_NUMBERS}", code="bad-array")
        limits.check_rows(shape[0])
        if dtype.names:
            sources = [(name, in_memory(_column(array[name]))) for name in dtype.names]
            return Table.of(Rows.numbered(len(array), pause), sources)
        return array


def _view(data: bytes) -> np.ndarray:
    """A view of a .npy file's own bytes, so a header that overstates the size allocates nothing."""
    stream, npy = io.BytesIO(data), np.lib.format
    read_header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
    with warnings.catch_warnings(action="ignore"):
        shape, by_column, dtype = read_header(stream)
    if dtype.hasobject:
        remedy = "Save it again, with .astype(str) for ids that are text and .astype(float) for scores."
        if dtype.names or len(shape) == 0:  # a frame's records, or a whole dictionary or sparse matrix
            remedy = "Save a row for each consumer and item as CSV or Parquet, or use scipy.sparse.save_npz."
        raise InputError(f"The array holds pickled objects, which could run code if opened. {remedy}", code="pickled")
    return np.frombuffer(data, dtype, math.prod(shape), stream.tell()).reshape(shape, order="F" if by_column else "C")


def table_of(array: np.ndarray, pause: Pause) -> Table:
    limits.check_columns(array.shape[1])
    with damage_reported("a NumPy file"):
        sources = [("", in_memory(_column(column))) for column in array.T]
    return Table.of(Rows.numbered(len(array), pause), sources, has_header=False)


def _column(values: np.ndarray) -> pa.Array:
    if values.ndim > 1 or values.dtype.kind not in "biuf":
        return pa.array(values.tolist())
    return pa.array(values.astype({"f": np.float64, "u": np.uint64}.get(values.dtype.kind, np.int64)))


def read_npz(data: bytes, findings: Findings, pause: Pause) -> Table:
    from scipy.sparse import load_npz

    with damage_reported("a .npz file"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        if names := member_names.list_arrays(archive.namelist()):
            return _lists({role: _view(archive.read(name)) for role, name in names.items()}, pause)
        for name in archive.namelist():
            _view(archive.read(name))  # so that a header which overstates the size allocates nothing
        matrix = load_npz(io.BytesIO(data))
        limits.check_rows(matrix.data.size)
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)  # converting trusts the indices
        return _entries(matrix.tocoo(), findings, pause)


def _lists(arrays: dict[str, np.ndarray], pause: Pause) -> Table:
    """Make a table of arrays of items and scores. The items are a row each, one row for all, or one per score."""
    scores, shapes = arrays["scores"], {role: array.shape for role, array in arrays.items()}
    items_fit = shapes["items"] in (scores.shape, scores.shape[1:])
    users_fit = shapes.get("user", scores.shape[:1]) == scores.shape[:1]
    if not (items_fit and users_fit and scores.size and scores.ndim in (1, 2)):
        raise InputError(f"The arrays' shapes do not fit: {shapes}. Save items and scores of the same shape.")
    limits.check_rows(scores.size)
    columns = {"user": _column(arrays["user"])} if "user" in arrays else {}
    for role in ("items", "scores"):
        entries = _column(np.broadcast_to(arrays[role], scores.shape).ravel())
        columns[role] = as_lists(entries, np.full(len(scores), scores.shape[1])) if scores.ndim == 2 else entries
    return Table.of(Rows.numbered(len(scores), pause), [(name, in_memory(column)) for name, column in columns.items()])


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
        raise InputError(f"The matrix has shape {matrix.shape} and type {matrix.dtype}. {_SAVE_NUMBERS}")


def _entries(matrix: Any, findings: Findings, pause: Pause) -> Table:
    _check_real(matrix)
    if not matrix.nnz:
        raise NoRows("The sparse matrix has no entries. Export it again.", code="no-rows")
    findings.note("The matrix's rows and columns have no labels, so they are numbered from 0.", code="no-labels")
    columns = [in_memory(_column(values)) for values in (matrix.row, matrix.col, matrix.data)]
    rows = Rows(matrix.nnz, lambda row: f"the entry at [{matrix.row[row]}, {matrix.col[row]}]", pause)
    return Table.of(rows, list(zip(SPARSE_COLUMNS, columns, strict=True)))
