"""Importing Surprise, which cannot be installed on every machine."""

import os
import sys
from pathlib import Path
from typing import Any

from ..base.errors import InputError
from ..base.paths import SITE


def svd_class() -> Any:
    """Give Surprise's `SVD`, or raise an `InputError` that says how to get it. No other model stands in."""
    # Importing Surprise makes a folder in the home folder, unless it is pointed at one that exists.
    os.environ.setdefault("SURPRISE_DATA_FOLDER", str(Path(__file__).parent))
    try:
        from surprise import SVD
    except ImportError as error:
        raise InputError(how_to_install(), code="no-surprise") from error
    return SVD


def is_installed() -> bool:
    try:
        svd_class()
    except InputError:
        return False
    return True


def how_to_install() -> str:
    # People who start with run.py have not activated its environment.
    program = Path(sys.executable)
    python = program.relative_to(SITE) if program.is_relative_to(SITE) else "python"
    return (
        "Predicting ratings needs the package Surprise, which is not installed. To get it, run "
        f"“{python} -m pip install scikit-surprise” and start VerFair again. That needs a C compiler on an Intel Mac, "
        "and with Python 3.15 or newer."
    )
