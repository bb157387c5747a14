"""What the files in a zip or a folder are, to judge by their names."""

import re
from collections.abc import Iterable, Sequence
from pathlib import PurePosixPath

from ...base.errors import InputError
from .. import remedies, vocabulary
from ..findings import Findings, counted, listed, quoted

_NOT_DATA = re.compile(
    r"(^|/)(\.|~\$|readme|licen[cs]e|thumbs\.db|desktop\.ini|_SUCCESS|_committed|_started|_(common_)?metadata"
    r"|manifest|(notes|changelog)\.txt)[^/]*$|(^|/)(__MACOSX|\.git|\.ipynb_checkpoints|_temporary)/"
    r"|\.(md|pdf|html?|docx?|pptx?|log|sh|pl|py|r|ipynb|png|jpe?g|crc)$|/$",
    re.I,
)
_PART = re.compile(r"(?i)(^|[^a-z])(part|chunk|shard)[-_.]?([rm]-)?[0-9]|(?<![0-9])0000[0-9]|^data_[0-9]")
_ARRAYS = {
    "user": r"(user|consumer|customer)_?(id)?s?",
    "items": r"(top_?k?_?)?((item|product)_?(id)?s?|ids|indices|recs|recommendations)",
    "scores": r"(top_?k?_?)?(scores?|ratings|predictions|values)",
}


def data_files(names: Iterable[str]) -> list[str]:
    every = sorted(names)
    if any("_delta_log/" in name for name in every):
        raise InputError("This is a Delta table, whose files include deleted rows. Export it as plain Parquet.")
    return [name for name in every if not _NOT_DATA.search(name)]


def items_files(names: Sequence[str]) -> list[str]:
    return [name for name in names if vocabulary.is_items_file(PurePosixPath(name).name)]


def parts_among(names: Sequence[str]) -> list[str]:
    """The files other than items files, if they are the numbered parts of one table."""
    described = set(items_files(names))
    paths = {name: PurePosixPath(name) for name in names if name not in described}
    tables = {
        (*(each.partition("=")[0] for each in path.parent.parts), re.sub(r"^[0-9a-f]{32}|[0-9].*", "", path.name))
        for path in paths.values()
    }
    are_parts = len(tables) == 1 and all(_PART.search(path.name) or "=" in path.parent.name for path in paths.values())
    in_order = sorted(paths, key=lambda name: re.sub("[0-9]+", lambda digits: digits[0].zfill(20), name))
    return in_order if are_parts else []


def list_arrays(names: Iterable[str]) -> dict[str, str]:
    """The arrays by role, if a .npz holds items and their scores, as from numpy.savez(ids=…, scores=…)."""
    found = {
        role: name for name in names for role, form in _ARRAYS.items() if re.fullmatch(rf"({form})\.npy", name, re.I)
    }
    return found if {"items", "scores"} <= set(found) else {}


def choose_items_file(names: Sequence[str]) -> list[str]:
    fitting = items_files(names) or list(names)
    if len(fitting) > 1 and not (fitting := parts_among(names)):
        raise InputError(f"The zip holds {listed(names)}. Unpack the one with the items and use that.")
    return fitting


def choose(names: list[str], member: str | None, findings: Findings) -> tuple[list[str], str | None]:
    """The file with the values, or its parts, and an items file if one lies beside it."""
    described = items_files(names)
    if member is None and len(parts := parts_among(names)) > 1:
        return parts, described[0] if len(described) == 1 else None
    findings.offered["member"] = names
    if member is not None:
        member = member.replace("\\", "/").removeprefix("./")
        fitting = [member] if member in names else [name for name in names if PurePosixPath(name).name == member]
    else:
        fitting = [name for name in names if vocabulary.is_ratings_file(PurePosixPath(name).name)]
        fitting = fitting or [name for name in names if name not in described] or names
    if len(fitting) != 1:
        raise InputError(f"The zip holds {listed(names, 12)}. Choose the file to read.", remedies.WHICH_MEMBER)
    main = findings.chosen["member"] = fitting[0]
    if len(names) > 1 and member is None:
        findings.note(f"Read {quoted(main)}, one of {counted(len(names), 'file')} in the zip.", remedies.WHICH_MEMBER)
    beside = [name for name in described if name != main and PurePosixPath(name).parent == PurePosixPath(main).parent]
    return [main], beside[0] if len(beside) == 1 else None
