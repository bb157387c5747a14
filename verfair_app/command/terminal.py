"""Notes and progress on standard error, and keeping standard output clean."""

import ctypes
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from verfair_core.request import Progress, no_progress

_waiting: list[str] = []


def say(message: str) -> None:
    print(message, file=sys.stderr)


def later(message: str) -> None:
    """Keep a note until the answer has been printed, inside `answer_first`."""
    _waiting.append(message)


def say_the_notes() -> None:
    while _waiting:
        say(_waiting.pop(0))


@contextmanager
def answer_first() -> Iterator[None]:
    """Print the notes that were kept for later at the end. They come before any error, which they may explain."""
    try:
        yield
    finally:
        say_the_notes()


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
