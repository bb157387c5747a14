"""Imports point one way: page -> ui -> the rest of the app -> core."""

import ast
import subprocess
import sys

import pytest

from verfair_app.paths import SITE


def imports(path):
    """Every module that the file imports, anywhere in it, by its full name."""
    package = path.relative_to(SITE).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = [*package[: len(package) - node.level + 1]] if node.level else []
            yield from (".".join(filter(None, [*base, node.module, alias.name])) for alias in node.names)


def files(pattern):
    found = sorted(SITE.glob(pattern))
    assert found
    return found


def test_the_core_imports_only_numpy():
    for path in files("verfair_core/*.py"):
        allowed = {"numpy", "verfair_core", *sys.stdlib_module_names, *["scipy"] * (path.name == "solvers.py")}
        assert {name.split(".")[0] for name in imports(path)} <= allowed, path


@pytest.mark.parametrize(
    ("pattern", "forbidden"),
    [
        ("verfair_app/**/*.py", ("pages", "benchmarks", "tests")),
        ("verfair_app/reading/*.py", ("streamlit", "plotly", "verfair_app.ui", "verfair_app.results")),
        ("pages/*.py", ("numpy", "pandas", "plotly")),
    ],
)
def test_layers(pattern, forbidden):
    for path in files(pattern):
        assert not [name for name in imports(path) if name.startswith(forbidden)], path


def test_only_the_ui_and_the_server_import_streamlit():
    for path in files("verfair_app/**/*.py"):
        if "ui" not in path.relative_to(SITE).parts and path.name != "serve.py":
            assert not [name for name in imports(path) if name.startswith(("streamlit", "verfair_app.ui"))], path


def test_importing_the_core_loads_nothing_else():
    code = "import sys, numpy; old = set(sys.modules); import verfair_core; print(*set(sys.modules) - old)"
    loaded = subprocess.run([sys.executable, "-c", code], cwd=SITE, capture_output=True, text=True, check=True).stdout
    assert {name.split(".")[0] for name in loaded.split()} - sys.stdlib_module_names - {"numpy"} == {"verfair_core"}
