"""What import-linter, which checks the order of the folders, cannot see."""

import subprocess
import sys

from verfair_app.base.paths import SITE


def test_importing_the_core_loads_nothing_else():
    code = "import sys, numpy; old = set(sys.modules); import verfair_core; print(*set(sys.modules) - old)"
    loaded = subprocess.run([sys.executable, "-c", code], cwd=SITE, capture_output=True, text=True, check=True).stdout
    assert {name.split(".")[0] for name in loaded.split()} - sys.stdlib_module_names - {"numpy"} == {"verfair_core"}


def test_a_server_imports_the_packages_that_hold_code_before_any_page_runs():
    code = """
import asyncio, sys
import streamlit as st
from verfair_app.ui.runtime import server
st.config.set_option("server.headless", True)
asyncio.run(server.lifespan(None).__aenter__())
print(*sys.modules)
"""
    loaded = subprocess.run([sys.executable, "-c", code], cwd=SITE, capture_output=True, text=True, check=True).stdout
    files = [file for file in SITE.glob("verfair_*/**/__init__.py") if "\nfrom ." in file.read_text(encoding="utf-8")]
    packages = {".".join(file.parent.relative_to(SITE).parts) for file in files}
    assert "verfair_core" in packages
    assert packages <= set(loaded.split())
