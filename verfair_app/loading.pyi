# For editors and type checkers, which cannot follow `old_names`.
from .base.errors import InputError as InputError
from .data.dataset import Dataset as Dataset
from .data.loading import load as load
