"""Checking --out early, and writing results to it or to standard output."""

import argparse
import errno
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ..base.errors import InputError
from ..base.options import flag as flag_of
from .terminal import say

if TYPE_CHECKING:
    import pandas as pd

PARQUET = (".parquet", ".pq")
_NOT_WRITTEN = (".xlsx", ".xls", ".json", ".jsonl", ".tsv", ".gz", ".zip", ".npy", ".html", ".verfair")


def check_outputs(options: argparse.Namespace, inputs: Mapping[str, str | None]) -> None:
    """Refuse any file that cannot be written, or that would overwrite an input or another output."""
    seen: dict[Path, str] = {}
    for name in ("out", "summary", "owed_out", "rule_out", "scores_out"):
        if (path := getattr(options, name)) is None:
            continue
        # Each run replaces the file of what is owed.
        read = [each for role, each in inputs.items() if each and (role, name) != ("owed", "owed_out")]
        _check_out(path, read, option := flag_of(name))
        if (earlier := seen.setdefault(Path(path).resolve(), option)) != option:
            raise InputError(f"{option} and {earlier} name the same file. Choose another name for one.")
        suffix = Path(path).suffix.lower()
        if name == "rule_out" and suffix not in (".sql", ".py"):
            raise InputError("--rule-out writes SQL or Python. End the name in .sql or .py.")
        if name in ("owed_out", "scores_out"):
            _check_table_name(path, option)


def _check_out(name: str, inputs: Sequence[str], flag: str) -> None:
    out = Path(name)
    try:
        if name.endswith(("/", os.sep)) or out.is_dir() or not out.absolute().parent.is_dir():
            raise InputError(f"{flag} must name a file in a folder that exists, not {name!r}.")
        found = out.stat()
    except FileNotFoundError:
        found = None
    except OSError as error:
        raise InputError(f"{name} cannot be written: {error.strerror}. Choose another place ({flag}).") from None
    if not os.access(out if found else out.absolute().parent, os.W_OK):
        raise InputError(f"{name} cannot be written: it or its folder is read-only. Choose another place ({flag}).")
    for source in inputs:
        with suppress(OSError):  # reading reports it
            if out.samefile(source):
                raise InputError(f"{flag} would overwrite {name}, which is being read. Choose another name.")


def check_table_path(options: argparse.Namespace) -> None:
    if options.out == "-":
        options.out = None
    if options.out:
        _check_table_name(options.out, "--out")


def _check_table_name(path: str, flag: str) -> None:
    if Path(path).suffix.lower() in _NOT_WRITTEN:
        raise InputError(f"{flag} writes CSV or Parquet. End the name in .csv or .parquet, not {Path(path).suffix}.")


def write_table(
    parts: "Iterable[pd.DataFrame]", options: argparse.Namespace, path: str | None = None, is_joined: bool = False
) -> None:
    """Write a table to `path`, or else to --out, in the style of --csv. One that `is_joined` on its ids keeps them."""
    from ..output import exports

    path = path or options.out
    if path and Path(path).suffix.lower() in PARQUET:
        write(path, [exports.to_parquet(parts)])
        return
    style, changed = options.csv or ("safe" if path and not is_joined else "exact"), False

    def as_csv() -> Iterator[bytes]:
        nonlocal changed
        for index, part in enumerate(parts):
            safe = part if style == "exact" and not is_joined else exports.without_formulas(part)
            changed = changed or not safe.equals(part)
            yield exports.to_csv(part if style == "exact" else safe, spreadsheet=style == "excel", first=index == 0)

    write(path, as_csv())
    if changed and style == "exact":
        say("Note: A spreadsheet would run some ids as formulas. They are kept as typed, so that a join finds them.")
    elif changed:
        say(
            "Note: Ids that a spreadsheet would run as formulas now start with an apostrophe. --csv exact keeps them "
            "as typed."
        )


def write(path: str | None, data: Iterable[bytes]) -> None:
    from ..output.exports import write_atomically

    try:
        if path:
            write_atomically(path, data)
            return
        for part in data:
            remaining = memoryview(part)
            while remaining:  # an unbuffered stream may take only part
                remaining = remaining[sys.stdout.buffer.write(remaining) :]
        sys.stdout.buffer.flush()
    except OSError as error:
        if not path and error.errno in (errno.EPIPE, errno.EINVAL):  # Windows reports a closed pipe as the latter
            raise BrokenPipeError from None
        raise InputError(f"{path or 'The output'} cannot be written: {error.strerror}. Choose another place.") from None
