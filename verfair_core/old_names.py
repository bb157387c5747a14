"""The released names of modules that have moved into a folder, under which they still import."""

import sys

MOVED = {
    "allocation": ("picking", "picking_lists", "picking_matrix", "trace", "verfair"),
    "baselines": ("online", "pr_k", "solvers"),
    "pricing": ("boosts", "ceiling", "priced"),
}
_BECAME_FOLDERS = {"baselines": "simple", "pricing": "market"}


def install() -> None:
    """Register the old names, once the core is imported."""
    core = sys.modules["verfair_core"]
    for folder, names in MOVED.items():
        for name in names:
            module = sys.modules[f"verfair_core.{name}"] = getattr(getattr(core, folder), name)
            vars(core).setdefault(name, module)  # `ceiling` stays the function
    for folder, name in _BECAME_FOLDERS.items():
        package = getattr(core, folder)
        vars(package).update(vars(getattr(package, name)) | vars(package))
