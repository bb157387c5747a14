"""CONTRIBUTING.md's examples, applied to a copy of the source. `contributed.py` has the checks that then run there."""

import re
import shutil
import subprocess
import sys

import pytest

from verfair_app.base.paths import SITE

COPIED = ["verfair_app", "verfair_core", "pages", "tests", "sample_data", ".streamlit"]


def blocks(language):
    page = (SITE / "CONTRIBUTING.md").read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", page, re.DOTALL | re.MULTILINE)


def apply(diff, folder):
    heading, _, hunks = diff.partition("\n")
    path = folder / heading.removeprefix("--- ")
    source = path.read_text(encoding="utf-8")
    for hunk in hunks.split("@@\n"):
        old, new = ("".join(line[1:] for line in hunk.splitlines(True) if line[0] != other) for other in "+-")
        assert source.count(old) == 1, f"{path.name} no longer has {old!r}"
        source = source.replace(old, new)
    path.write_text(source, encoding="utf-8")


@pytest.mark.slow
def test_the_examples_give_right_figures_everywhere(tmp_path):
    for name in COPIED:
        shutil.copytree(SITE / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("app.py", "pyproject.toml"):
        shutil.copy(SITE / name, tmp_path)
    for diff in blocks("diff"):
        apply(diff, tmp_path)
    (tmp_path / "example_method.py").write_text(*blocks("python"), encoding="utf-8")
    # With the method loaded as a plugin, the tests of every method cover it too.
    chosen = ["tests/contributed.py", "tests/test_methods.py", "tests/base/test_options.py"]
    words = ["-p", "example_method", "-k", "contributed or greedy or min_price", "-v", *chosen]
    run = subprocess.run([sys.executable, "-m", "pytest", *words], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout
    assert "agree[greedy] PASSED" in run.stdout
