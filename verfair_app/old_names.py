"""Modules, classes and functions that have moved or been renamed still answer to their released names."""

import importlib
import pkgutil
import sys
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import CodeType, ModuleType
from typing import Any

# By the folder that they are in now: the old paths of the modules, each with its new name after "=" if that differs.
_MODULES = {
    "base": "background errors paths store text",
    "reading.files": "reading.archives reading.decoding reading.member_names",
    "reading.formats": "reading.delimited reading.header",
    "reading.items": "reading.catalogue reading.item_table",
    "reading.shapes": "reading.kinds reading.layout reading.long_form reading.matrix_form reading.repeats "
    "reading.shapes.finding=detection",
    "reading.shapes.list_forms": "reading.shapes.cell_lists reading.shapes.lists reading.shapes.ragged "
    "reading.shapes.wide",
    "reading.tables": "reading.cells reading.grid reading.numbers reading.row_filter reading.table",
    "relevance": "relevance_feedback=feedback relevance_svd=ratings",
    "data": "dataset reading.preview samples open_data=cache data.open_data=cache data.trial=split",
    "data.applying": "data.shaping=steps data.shares data.side_files",
    "data.projects": "data.project=contents data.project_archive=archive",
    "data.samples": "synthetic data.synthetic reading.templates data.templates data.sample_values=building",
    "analysis": "comparison consumers providers results=view scenarios settings targets",
    "analysis.launch": "analysis.serving=boosts",
    "analysis.uncertainty": "click_rates sensitivity analysis.click_rates analysis.reality analysis.sensitivity",
    "analysis.wording": "sentences analysis.caveats analysis.sentences",
    "output": "exports recipes report",
    "command": "cli=main cli_arguments=arguments serve command.opening=inputs",
    "ui": "ui.comparing=compare",
    "ui.components": "ui.baseline ui.curves ui.downloads ui.scenarios ui.side_files ui.widgets",
    "ui.data": "ui.about_data ui.upload ui.upload_controls",
    "ui.exposure": "ui.paper_charts ui.providers=tabs",
    "ui.runtime": "ui.internals ui.navigation ui.waiting",
    "ui.sidebar": "ui.model_controls ui.policy_controls ui.share_table",
    "ui.state": "ui.desk=dataset_state ui.holdings=upload_keys ui.link ui.opening=view_builder ui.session "
    "ui.upload_link ui.upload_state",
    "ui.launch": "ui.boosts ui.sharing",
    "ui.tradeoff": "ui.budget ui.choosing=sensitivity_tabs ui.consequences=tabs",
}
# By module: old=new, or old=module:new for a name that lives elsewhere now.
_NAMES = {
    "relevance": "Treatment=relevance.treatment:Treatment plan_treatment=relevance.treatment:plan_treatment "
    "to_relevance=relevance.treatment:to_relevance",
    "reading.shapes.layout": "Roles=reading.shapes.roles:Roles find_roles=reading.shapes.roles:find_roles",
    "reading.shapes.matrix_cells": "gathered=gather_tiles labelled=label_cells",
    "reading.tables.row_filter": "narrowed=with_condition",
    "reading.tables.table": "Block=reading.tables.grid:Block flags=reading.tables.cells:flags held=in_memory "
    "natural_order=reading.tables.cells:natural_order",
    "data.cache": "Opened=StartupData shaped=with_policy",
    "data.policy": "Saved=data.dataset:SavedState Terms=data.dataset:AppliedPolicy",
    "data.samples": "PREFIX=data.dataset:PREFIX load_sample=data.samples.building:load_sample "
    "synthetic_relevance=data.samples.synthetic:synthetic_relevance",
    "data.split": "Trial=Split",
    "analysis.targets": "Found=TargetResult",
    "analysis.uncertainty.reality": "Bench=HeldOutTest bench=held_out_test",
    "figures.tradeoff": "Across=XAxis Scene=ChartData",
    "ui.state.dataset_state": "Address=analysis.work:Work Desk=analysis.work:Work "
    "Side=analysis.work:SideFileReference desks=visit",
    "ui.state.link": "remember_opening=read_first_address",
    "ui.state.session": "current_address=ui.state.dataset_state:work",
    "ui.state.upload_link": "Described=UploadInfo remember_desk=use",
    "ui.state.upload_state": "Held=PendingFile",
}
MOVED = {
    f"verfair_app.{old}": f"verfair_app.{folder}.{new or old.rpartition('.')[2]}"
    for folder, modules in _MODULES.items()
    for old, _, new in (module.partition("=") for module in modules.split())
}
RENAMED = {f"verfair_app.{module}": dict(each.split("=") for each in names.split()) for module, names in _NAMES.items()}


class _Forwarder:
    """Finds and loads an old name as the very same module, so that its state and its classes exist once."""

    def find_spec(self, name: str, path: Any = None, target: object = None) -> ModuleSpec | None:
        if name in RENAMED and (spec := PathFinder.find_spec(name, path)):
            spec.loader = _LoaderWithOldNames(name, str(spec.origin))
            return spec
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])

    def get_code(self, name: str) -> CodeType:
        """Give `python -m` the code to run."""
        return compile(f"import runpy; runpy.run_module({MOVED[name]!r}, run_name='__main__')", name, "exec")


class _LoaderWithOldNames(SourceFileLoader):
    """Loads a module as usual, and has it look up its old names on demand."""

    def exec_module(self, module: ModuleType) -> None:
        def look_up(old: str) -> Any:
            if (new := RENAMED[self.name].get(old)) is None:
                raise AttributeError(f"module {self.name!r} has no attribute {old!r}")
            return pkgutil.resolve_name(f"verfair_app.{new}" if ":" in new else f"{self.name}:{new}")

        super().exec_module(module)
        vars(module)["__getattr__"] = look_up


def install() -> None:
    sys.meta_path.insert(0, _Forwarder())
