"""Files and folders, and getting at what is inside .gz and .zip without touching the disk."""

import gzip
import io
import os
import re
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from verfair_core.request import Progress

from ...base.errors import InputError
from .. import limits, remedies
from ..context import Context
from ..findings import quoted
from . import member_names

PARTS_FOLDER = "folder-of-parts"  # stands for files that were uploaded together, whatever their names
_MOST_LAYERS = 3
_CHUNK_BYTES = 2 * limits.MB
_ZIP_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_ALL_PARTS = b"parts of one table"  # a zip's comment, so that its members are joined whatever their names


@dataclass(frozen=True)
class File:
    name: str
    data: bytes = field(repr=False)


def open_path(path: str | os.PathLike[str], bounds: limits.Limits) -> File:
    """Read a file, a pipe, or a folder whose files are the parts of one table."""
    name = os.fspath(path)
    try:
        if Path(name).is_dir():
            return _open_folder(name, bounds)
        limits.check_file_size(Path(name).stat().st_size, bounds)
        with Path(name).open("rb") as stream:
            if Path(name).is_file():
                return File(name, stream.read())
            gathered = io.BytesIO()
            while chunk := stream.read(_CHUNK_BYTES):  # a pipe has no size to check beforehand
                limits.check_file_size(gathered.tell() + len(chunk), bounds)
                gathered.write(chunk)
            return File(name, gathered.getvalue())
    except FileNotFoundError:
        raise InputError(f"There is no file {name}. Check the name and the folder.", code="unreadable-path") from None
    except OSError as error:
        cause = f"{name} cannot be read: {error.strerror}."
        raise InputError(f"{cause} Check that it is yours and not open elsewhere.") from None


def _open_folder(name: str, bounds: limits.Limits) -> File:
    paths: dict[str, Path] = {}
    for folder, inner, files in os.walk(name):
        inner[:] = [each for each in inner if each[0] not in "._" or "=" in each or each == "_delta_log"]
        paths |= {Path(folder, each).relative_to(name).as_posix(): Path(folder, each) for each in files}
    names = member_names.data_files(each for each, path in paths.items() if path.is_file())
    if not names:
        raise InputError(f"{name} is a folder with no data files in it. Check the name.", code="unreadable-path")
    limits.check_file_size(sum(paths[each].stat().st_size for each in names), bounds)
    parts = (File(each, paths[each].read_bytes()) for each in names)
    return File(name, _zipped(parts))


def join_parts(files: list[File]) -> File:
    """Several files as one, which `read` takes for the parts of one table.

    It has no part's name, since a command that named one part would quietly give other lists.
    """
    if len(files) == 1:
        return files[0]
    ordered = sorted(files, key=lambda file: file.name)
    taken = [file.name for file in ordered]
    wanted = set(member_names.data_files(taken))
    kept = [
        File(f"{at}/{file.name}" if taken.count(file.name) > 1 else file.name, file.data)
        for at, file in enumerate(ordered, 1)
        if file.name in wanted
    ]
    if not kept:
        raise InputError("None of the files holds data. Choose the parts themselves, such as part-00000.csv.")
    return File(PARTS_FOLDER, _zipped(kept))


def _zipped(files: Iterable[File]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.comment = _ALL_PARTS
        for file in files:
            archive.writestr(zipfile.ZipInfo(file.name.encode(errors="replace").decode()), file.data)
    return packed.getvalue()


@contextmanager
def damage_reported(form: str) -> Iterator[None]:
    """Turn whatever a parser raises on a broken file into an `InputError`. Keep calls of `progress` outside."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except NotImplementedError as error:
        raise InputError(
            f"The file looks like {form}, but uses a compression or a type that cannot be read. "
            "Save it again with the usual settings, or as plain CSV."
        ) from error
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":  # from a parser in Rust
            raise
        raise InputError(
            f"The file looks like {form} but is damaged or cut short. Save or download it again."
        ) from error


def is_workbook(data: bytes) -> bool:
    if not data.startswith(b"PK\3\4"):
        return data.startswith(b"\xd0\xcf\x11\xe0")
    with damage_reported("a zip file or a workbook"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        if "mimetype" in archive.namelist():
            return b"opendocument.spreadsheet" in archive.open("mimetype").read(100)
        return "xl/workbook.xml" in map(_plain_name, archive.namelist())


def unpack(file: File, context: Context, *, for_items: bool = False) -> tuple[list[File], File | None]:
    """The file inside any packing, or its parts, and an items file if one lies beside it in a zip."""
    files, beside, member = [file], None, context.corrections.member
    for _ in range(_MOST_LAYERS + 1):
        unpacked: list[File] = []
        size = 0
        for each in files:
            if each.data.startswith(b"\x1f\x8b"):
                inner = [_gunzipped(each, size, context)]
            elif each.data.startswith((b"PK\3\4", b"PK\5\6")):
                inner, items = _unzipped(each, member, size, context, for_items)
                beside, member = items or beside, member if inner[0] is each else None
            else:
                inner = [each]
            unpacked += inner
            size += sum(len(part.data) for part in inner)
        if len(unpacked) == len(files) and all(new is old for new, old in zip(unpacked, files, strict=True)):
            if member is not None:
                raise InputError(
                    f"The file is not a zip, so it has no {quoted(member)} inside. Name no file.", remedies.NOT_A_ZIP
                )
            return files, beside
        files = unpacked
    raise InputError(f"The file is packed more than {_MOST_LAYERS} times over. Unpack it first.", code="too-large")


def _gunzipped(file: File, size_so_far: int, context: Context) -> File:
    def chunks() -> Iterator[bytes]:
        with damage_reported("a gzip file"), gzip.GzipFile(fileobj=io.BytesIO(file.data)) as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                yield chunk

    # A gzip file's own record of its size wraps round at 4 GB, so measure it before keeping any of it.
    size = 0
    for chunk in chunks():
        context.progress(0)
        size += len(chunk)
        limits.check_unpacked_size(size_so_far + size, context.bounds)
    return File(re.sub(r"(?i)\.gz$", "", file.name), _gather(chunks(), size, context.progress))


def _unzipped(
    file: File, member: str | None, size_so_far: int, context: Context, for_items: bool
) -> tuple[list[File], File | None]:
    """Extract a zip's data, and any items file. Workbooks and .npz files are zips too, and come back as they are."""
    bounds, progress = context.bounds, context.progress
    with damage_reported("a zip file or a workbook"):
        archive = zipfile.ZipFile(io.BytesIO(file.data))
    entries = {_plain_name(entry.filename): entry for entry in archive.infolist()}
    is_sparse_matrix = {"format.npy", "shape.npy", "data.npy"} <= set(entries)
    if is_sparse_matrix or (not member and member_names.list_arrays(entries)) or is_workbook(file.data):
        limits.check_unpacked_size(sum(entry.file_size for entry in archive.infolist()), bounds)
        return [file], None
    if {"mimetype", "[Content_Types].xml", "Index/Document.iwa"} & set(entries):
        raise InputError("This kind of office document cannot be read. Save the table as .xlsx or CSV.")
    if any(PurePosixPath(name).name == "data.pkl" for name in entries):
        raise InputError("The file is PyTorch's, which could run code if opened. Save the scores with numpy.save.")
    if not (names := member_names.data_files(entries)):
        raise InputError("The zip holds no data file. Pack a CSV, .xlsx, Parquet, JSON Lines or .npy file.")
    if for_items:
        main, items = member_names.choose_items_file(names), None
    else:
        main, items = member_names.choose(names, member, context.findings, joins_all=archive.comment == _ALL_PARTS)
    limits.check_unpacked_size(size_so_far + sum(entries[name].file_size for name in (*main, items) if name), bounds)

    def extracted(name: str, report: Progress) -> File:
        if entries[name].flag_bits & 1:
            raise InputError("The zip has a password. Unpack it first.", code="password")
        if entries[name].compress_type not in _ZIP_METHODS:
            raise InputError(
                "The zip is packed by a method that cannot be read, such as the Deflate64 that Windows uses for large "
                "files. Unpack it, and use the file inside or, if there are several, all of them.",
                code="unsupported-format",
            )
        return File(name, _gather(chunks_of(archive, entries[name].filename), entries[name].file_size, report))

    beside = extracted(items, lambda done: progress(0)) if items else None
    return [extracted(name, progress if len(main) == 1 else lambda done: progress(0)) for name in main], beside


def _plain_name(name: str) -> str:
    return name.replace("\\", "/").removeprefix("./")


def chunks_of(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    with damage_reported("a zip file"), archive.open(name) as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            yield chunk


def _gather(chunks: Iterator[bytes], size: int, progress: Progress) -> bytes:
    gathered = io.BytesIO()
    for chunk in chunks:
        gathered.write(chunk)
        progress(gathered.tell() / size)
    return gathered.getvalue()
