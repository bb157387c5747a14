"""Keeping a few of a test's cases in the quick run."""

import pytest


def slow(*values: object) -> object:
    """Make a case for `parametrize` that only the full run takes."""
    return pytest.param(*values, marks=pytest.mark.slow)
