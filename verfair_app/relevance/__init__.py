"""From a file's values to relevance. `treatment` decides how, from the user's `modelling`, and calls the models."""

from typing import Any


def __getattr__(name: str) -> Any:
    """This name was once the module that is now `treatment`, which is too slow to import for `verfair --help`."""
    if name not in ("Treatment", "plan_treatment", "to_relevance"):
        raise AttributeError(name)
    from . import treatment

    return getattr(treatment, name)
