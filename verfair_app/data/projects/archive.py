"""The container of a project file: a zip of arrays and tables, with a manifest that vouches for each."""

import hashlib
import io
import json
import math
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ...base.errors import InputError
from ...reading import limits

VERSION = 3  # the newest that can be read
MANIFEST, SEAL = "verfair-project.json", "verfair-project.sha256"
DAMAGED = (
    "This project file is cut short or has been altered, so it was not opened. Use another copy, or save it again."
)


def is_project(name: str, data: bytes) -> bool:
    """Tell a project by its name or its manifest, which comes first and so survives a file being cut short."""
    return name.lower().endswith(".verfair") or (data.startswith(b"PK") and MANIFEST.encode() in data[:100])


def pack(manifest: Mapping[str, Any], members: Mapping[str, np.ndarray | pa.Table]) -> bytes:
    files = {name: _as_bytes(member) for name, member in members.items()}
    digests = {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}
    text = json.dumps({**manifest, "members": digests}, indent=1).encode()
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in {MANIFEST: text, SEAL: hashlib.sha256(text).hexdigest().encode(), **files}.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def _as_bytes(member: np.ndarray | pa.Table) -> bytes:
    buffer = io.BytesIO()
    if isinstance(member, np.ndarray):
        np.save(buffer, np.ascontiguousarray(member), allow_pickle=False)
    else:
        pq.write_table(member, buffer)
    return buffer.getvalue()


class Archive:
    """A project file being read. Every method raises something if the file is not as it was written."""

    def __init__(self, data: bytes, bounds: limits.Limits) -> None:
        limits.check_file_size(len(data), bounds)
        self._zip, self._bounds = zipfile.ZipFile(io.BytesIO(data)), bounds
        self._unpacked = sum(entry.file_size for entry in self._zip.infolist())
        limits.check_unpacked_size(self._unpacked, self._bounds)
        text = self._zip.read(MANIFEST)
        self.manifest: dict[str, Any] = json.loads(text)
        if self.manifest["version"] > VERSION:
            raise InputError(
                f"This project file has format {self.manifest['version']}, from a newer VerFair. This one reads up to "
                f"format {VERSION}. Upgrade it to open the file."
            )
        if self._zip.read(SEAL).decode() != hashlib.sha256(text).hexdigest():
            raise InputError(DAMAGED)
        if sorted(self._zip.namelist()) != sorted([MANIFEST, SEAL, *self.manifest["members"]]):
            raise InputError(DAMAGED)

    def __contains__(self, name: str) -> bool:
        return name in self.manifest["members"]

    def array(self, name: str, dtype: type) -> np.ndarray:
        """Read an array as a view of the member's bytes, so a header that overstates the size allocates nothing."""
        data = self._read(name)
        stream = io.BytesIO(data[:1_000])
        np.lib.format.read_magic(stream)
        shape, by_column, found = np.lib.format.read_array_header_1_0(stream)
        if found != dtype or by_column:
            raise InputError(DAMAGED)
        return np.frombuffer(data, dtype, math.prod(shape), stream.tell()).reshape(shape)

    def texts(self, name: str) -> list[pa.Array]:
        """A table's columns, which all hold text."""
        data = pa.py_buffer(self._read(name))
        file = pq.ParquetFile(data, read_dictionary=pq.read_schema(data).names)
        limits.check_rows(file.metadata.num_rows * file.metadata.num_columns)
        self._unpacked += sum(
            file.metadata.row_group(group).total_byte_size for group in range(file.metadata.num_row_groups)
        )
        limits.check_unpacked_size(self._unpacked, self._bounds)
        columns = [column.combine_chunks() for column in file.read().columns]
        # A long text that is stored once can still be repeated in every row.
        self._unpacked += sum(
            pc.sum(pc.binary_length(each.dictionary).take(each.indices)).as_py() or 0 for each in columns
        )
        limits.check_unpacked_size(self._unpacked, self._bounds)
        if any(column.null_count for column in columns):
            raise InputError(DAMAGED)
        return [column.cast(pa.string()) for column in columns]

    def _read(self, name: str) -> bytes:
        data = self._zip.read(name)
        if hashlib.sha256(data).hexdigest() != self.manifest["members"][name]:
            raise InputError(DAMAGED)
        return data
