"""Files, and getting at what is inside .gz and .zip without touching the disk."""

import gzip
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import PurePosixPath
from typing import Any

from verfair_core.request import Progress

from ..base.errors import InputError
from . import limits, vocabulary
from .findings import Findings, listed, quoted

_MOST_LAYERS = 3
_CHUNK_BYTES = 2 * limits.MB
_NOT_DATA = re.compile(
    r"(^|/)(\.|__MACOSX|~\$|readme|licen[cs]e|thumbs\.db|desktop\.ini|_SUCCESS|(notes|changelog)\.txt)"
    r"|\.(md|pdf|html?|docx?|pptx?|log|sh|pl|py|r|ipynb|png|jpe?g)$|/$",
    re.I,
)


@dataclass(frozen=True)
class File:
    name: str
    data: bytes = field(repr=False)


@contextmanager
def damage_reported(form: str) -> Iterator[None]:
    """Parsers raise all manner of things on a broken file. Keep calls of `progress` outside this."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"The file looks like {form} but is damaged or cut short. Save or download it again."
        ) from error


def unpack(
    file: File, member: str | None, findings: Findings, progress: Progress, *, for_items: bool = False
) -> tuple[File, File | None]:
    """The file inside any packing, and an items file if one lies beside it in a zip."""
    beside = None
    for _ in range(_MOST_LAYERS + 1):
        if file.data.startswith(b"\x1f\x8b"):
            opener = partial(_open_gzip, file.data)
            # A gzip file's own record of its size wraps round at 4 GB, so measure it before keeping any of it.
            size = 0
            for chunk in _chunks(opener, "a gzip file"):
                progress(0)
                size += len(chunk)
                limits.check_unpacked_size(size)
            file = File(re.sub(r"(?i)\.gz$", "", file.name), _gather(_chunks(opener, "a gzip file"), size, progress))
        elif file.data.startswith(b"PK") and file.data[2:4] in (b"\3\4", b"\5\6"):
            with damage_reported("a zip file or a workbook"):
                archive = zipfile.ZipFile(io.BytesIO(file.data))
            if "xl/workbook.xml" in archive.namelist():
                limits.check_unpacked_size(sum(entry.file_size for entry in archive.infolist()))
                return file, beside
            main, items = _choose(archive, member, findings, for_items)
            limits.check_unpacked_size(sum(archive.getinfo(name).file_size for name in (main, items) if name))
            beside = _extract(archive, items, lambda done: progress(0)) if items else beside
            file, member = _extract(archive, main, progress), None
        elif member is not None:
            raise InputError(f"The file is not a zip, so it has no {quoted(member)} inside. Name no file (--member).")
        else:
            return file, beside
    raise InputError(f"The file is packed more than {_MOST_LAYERS} times over. Unpack it first.")


def _open_gzip(data: bytes) -> gzip.GzipFile:
    return gzip.GzipFile(fileobj=io.BytesIO(data))


def _chunks(opener: Callable[[], Any], form: str) -> Iterator[bytes]:
    with damage_reported(form), opener() as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            yield chunk


def _gather(chunks: Iterator[bytes], size: int, progress: Progress) -> bytes:
    gathered = io.BytesIO()
    for chunk in chunks:
        gathered.write(chunk)
        progress(gathered.tell() / size)
    return gathered.getvalue()


def _extract(archive: zipfile.ZipFile, name: str, progress: Progress) -> File:
    entry = archive.getinfo(name)
    if entry.flag_bits & 1:
        raise InputError("The zip has a password. Unpack it first.")
    return File(name, _gather(_chunks(partial(archive.open, entry), "a zip file"), entry.file_size, progress))


def _choose(
    archive: zipfile.ZipFile, member: str | None, findings: Findings, for_items: bool
) -> tuple[str, str | None]:
    names = sorted(name for name in archive.namelist() if not _NOT_DATA.search(name))
    if {"mimetype", "[Content_Types].xml", "Index/Document.iwa"} & set(names):
        raise InputError("This kind of office document cannot be read. Save the table as .xlsx or CSV.")
    if not names:
        raise InputError("The zip holds no data file. Pack a CSV, .xlsx, Parquet, JSON Lines or .npy file.")
    item_files = [name for name in names if vocabulary.is_items_file(PurePosixPath(name).name)]
    if for_items:
        if len(item_files or names) > 1:
            raise InputError(f"The zip holds {listed(names)}. Unpack the one with the items and use that.")
        return (item_files or names)[0], None

    findings.offered["member"] = names
    if member is not None:
        fitting = [member] if member in names else [name for name in names if PurePosixPath(name).name == member]
    else:
        fitting = [name for name in names if vocabulary.is_ratings_file(PurePosixPath(name).name)]
        fitting = fitting or [name for name in names if name not in item_files] or names
    if len(fitting) != 1:
        raise InputError(f"The zip holds {listed(names, 12)}. Choose the file to read (--member).")
    main = findings.chosen["member"] = fitting[0]
    if len(names) > 1 and member is None:
        findings.notes.append(f"Read {quoted(main)}, one of {len(names)} files in the zip (--member).")
    beside = [name for name in item_files if name != main and PurePosixPath(name).parent == PurePosixPath(main).parent]
    return main, beside[0] if len(beside) == 1 else None
