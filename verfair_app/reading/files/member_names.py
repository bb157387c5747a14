"""What the files in a zip or a folder are, to judge by their names."""

import re
from collections.abc import Iterable, Sequence
from pathlib import PurePosixPath

from ...base.errors import InputError
from .. import remedies, vocabulary
from ..findings import Findings, counted, listed

_NOT_DATA = re.compile(
    r"(^|/)(\.|~\$|readme|licen[cs]e|thumbs\.db|desktop\.ini|_SUCCESS|_committed|_started|_(common_)?metadata"
    r"|([^/]*-)?manifest|(notes|changelog)\.txt)[^/]*$|(^|/)(__MACOSX|\.git|\.ipynb_checkpoints|_temporary|_spark_metadata)/"
    r"|\.(md|pdf|html?|docx?|pptx?|log|sh|pl|py|r|ipynb|png|jpe?g|crc|metadata)$|/$",
    re.I,
)
_ARRAYS = {
    "user": r"(user|consumer|customer)_?(id)?s?|uids?",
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


def _in_order(names: Iterable[str]) -> list[str]:
    return sorted(names, key=lambda name: re.sub("[0-9]+", lambda digits: digits[0].zfill(20), name))


def _stem(name: str) -> str:
    """What the parts of one table share: ratings_2.csv and 'ratings (1).csv' go with ratings.csv."""
    return re.sub(r"[-_ (]+[0-9][-_0-9)]*(?=\.)", "", PurePosixPath(name).name)


def list_arrays(names: Iterable[str]) -> dict[str, str]:
    """The arrays by role, if a .npz holds items and their scores, as from numpy.savez(ids=…, scores=…)."""
    found = {
        role: name for name in names for role, form in _ARRAYS.items() if re.fullmatch(rf"({form})\.npy", name, re.I)
    }
    return found if {"items", "scores"} <= set(found) else {}


def choose_items_file(names: Sequence[str]) -> list[str]:
    """The file that describes items, or its parts."""
    stems = set(map(_stem, items_files(names)))
    return _in_order(name for name in names if not stems or _stem(name) in stems)


def choose(
    names: list[str], member: str | None, findings: Findings, *, joins_all: bool
) -> tuple[list[str], str | None]:
    """The files with the values, which must then be parts of one table, and an items file if one lies beside them.

    Unless it `joins_all`, a file with a name such as ratings.csv is picked from the others.
    """
    described = items_files(names)
    others = [name for name in names if name not in described] or names
    findings.offered["member"] = names
    if member is not None:
        member = member.replace("\\", "/").removeprefix("./")
        main = [member] if member in names else [name for name in names if PurePosixPath(name).name == member]
        if len(main) != 1:
            raise InputError(f"There are {listed(names, 12)}. Choose the file to read.", remedies.WHICH_MEMBER)
    elif len(others) > 1 and all(re.fullmatch(r"(arr_[0-9]+|[^0-9]+)\.npy", name) for name in others):
        raise InputError(
            f"It is not clear what the arrays {listed(others, 12)} hold. Save them as numpy.savez(file, users=…, "
            "items=…, scores=…), or choose one that is a whole matrix.",
            remedies.WHICH_MEMBER,
        )
    else:
        stems = {_stem(name) for name in others if vocabulary.is_ratings_file(PurePosixPath(name).name)}
        main = _in_order(name for name in others if joins_all or not stems or _stem(name) in stems)
    if len(main) == 1:
        findings.chosen["member"] = main[0]
    if member is None and len(main) < len(others):
        findings.note(
            f"Read {listed(main, 2)}, out of {counted(len(names), 'file')} in the zip.", remedies.WHICH_MEMBER
        )
    folder = PurePosixPath(main[0]).parent
    beside = [
        name for name in described if name not in main and (len(main) > 1 or PurePosixPath(name).parent == folder)
    ]
    return main, beside[0] if len(beside) == 1 else None
