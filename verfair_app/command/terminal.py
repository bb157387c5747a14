"""Notes and progress on standard error, and keeping standard output clean."""

import ctypes
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from verfair_core.request import Progress, no_progress


def say(message: str) -> None:
    print(message, file=sys.stderr)


@contextmanager
def solver_silenced() -> Iterator[None]:
    """Discard standard output, where SciPy's solver can print from C and would break the CSV."""
    with Path(os.devnull).open("wb") as nowhere:
        output = os.dup(1)
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)  # or C writes it at exit
            os.dup2(output, 1)
            os.close(output)


@contextmanager
def progress_line(label: str) -> Iterator[Progress]:
    """A line that counts up on a terminal and then clears itself. Logs get none."""
    shown_at = time.monotonic()

    def show(done: float) -> None:
        nonlocal shown_at
        if time.monotonic() - shown_at > 0.1:
            shown_at = time.monotonic()
            print(f"\r{label} {done:4.0%}", end="", file=sys.stderr, flush=True)

    if not sys.stderr.isatty():
        yield no_progress
        return
    try:
        yield show
    finally:
        print("\r" + " " * (len(label) + 5), end="\r", file=sys.stderr, flush=True)
