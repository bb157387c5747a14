"""Modules that have moved still import under their released names."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType

MOVED = {
    f"verfair_app.{old}": f"verfair_app.{new}"
    for old, new in {
        "background": "base.background",
        "cli": "command.main",
        "cli_arguments": "command.arguments",
        "click_rates": "analysis.click_rates",
        "comparison": "analysis.comparison",
        "consumers": "analysis.consumers",
        "dataset": "data.dataset",
        "errors": "base.errors",
        "exports": "output.exports",
        "loading": "data.loading",  # the old name is the documented one
        "open_data": "data.open_data",
        "paths": "base.paths",
        "providers": "analysis.providers",
        "reading.delimited": "reading.formats.delimited",
        "reading.header": "reading.formats.header",
        "reading.kinds": "reading.shapes.kinds",
        "reading.layout": "reading.shapes.layout",
        "reading.long_form": "reading.shapes.long_form",
        "reading.matrix_form": "reading.shapes.matrix_form",
        "reading.preview": "data.preview",
        "reading.repeats": "reading.shapes.repeats",
        "reading.templates": "data.templates",
        "recipes": "output.recipes",
        "relevance_feedback": "relevance.feedback",
        "relevance_svd": "relevance.ratings",
        "report": "output.report",
        "results": "analysis.view",
        "samples": "data.samples",
        "scenarios": "analysis.scenarios",
        "sensitivity": "analysis.sensitivity",
        "sentences": "analysis.sentences",
        "serve": "command.serve",
        "settings": "analysis.settings",
        "store": "base.store",
        "synthetic": "data.synthetic",
        "targets": "analysis.targets",
        "text": "base.text",
    }.items()
}


class _Forwarder:
    """Finds and loads an old name as the very same module, so that its state and its classes exist once."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])

    def get_code(self, name: str) -> CodeType:
        """For `python -m`."""
        return compile(f"import runpy; runpy.run_module({MOVED[name]!r}, run_name='__main__')", name, "exec")


def install() -> None:
    sys.meta_path.append(_Forwarder())
