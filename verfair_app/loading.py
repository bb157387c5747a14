"""The public way to read a file, a project or a sample."""

from .base.errors import InputError
from .data.building import build_dataset
from .data.dataset import Dataset
from .data.loading import load

__all__ = ["Dataset", "InputError", "build_dataset", "load"]
