"""What import-linter, which checks the order of the folders, cannot see."""

import subprocess
import sys

from verfair_app.base.paths import SITE


def test_importing_the_core_loads_nothing_else():
    code = "import sys, numpy; old = set(sys.modules); import verfair_core; print(*set(sys.modules) - old)"
    loaded = subprocess.run([sys.executable, "-c", code], cwd=SITE, capture_output=True, text=True, check=True).stdout
    assert {name.split(".")[0] for name in loaded.split()} - sys.stdlib_module_names - {"numpy"} == {"verfair_core"}
