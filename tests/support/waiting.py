"""Waiting for an event, where a fixed sleep would be too short on a busy machine and too long on a quiet one."""

import time
from collections.abc import Callable


def comes_true(condition: Callable[[], object], seconds: float) -> bool:
    """Wait until the condition holds or the time is up, and say whether it held."""
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.005)
    return True


def until(condition: Callable[[], object], seconds: float = 60) -> None:
    """Wait until the condition holds, and fail if it never does."""
    assert comes_true(condition, seconds), f"It had not happened after {seconds} s."
