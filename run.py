"""Set up a private environment in .venv, then open the dashboard or run every check.

python run.py [--port N]      the dashboard; any arguments go to the `verfair` command
python run.py test            ruff, mypy, import-linter and pytest, browser included; arguments go to pytest
python run.py test --quick    the same without the browser and the tests marked slow
"""

import os
import shutil
import subprocess
import sys
import venv
from collections.abc import Mapping
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)
MOST_TEST_PROCESSES = 4  # each builds its own samples
# The test processes already fill the cores, and BLAS threads that wait for one spin.
ONE_BLAS_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def python(*arguments: str, cwd: Path = ROOT, env: Mapping[str, str] | None = None) -> None:
    """Run a module of the environment."""
    run(str(PYTHON), "-m", *arguments, cwd=cwd, env=env)


def run(*command: str, cwd: Path = ROOT, env: Mapping[str, str] | None = None) -> None:
    """Exit if it fails."""
    variables = {**os.environ, **(env or {}), "PYTHONPATH": str(ROOT)}
    if status := subprocess.call(command, cwd=cwd, env=variables):
        sys.exit(status)


def install(requirements: str) -> None:
    wanted = b"".join(path.read_bytes() for path in sorted(ROOT.glob("requirements*.txt")))
    receipt = ENVIRONMENT / f"installed-{requirements}"
    if PYTHON.exists() and receipt.exists() and receipt.read_bytes() == wanted:
        return
    print(f"Installing {requirements} into {ENVIRONMENT}. This happens once.", file=sys.stderr)
    try:
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    except subprocess.CalledProcessError:
        sys.exit("Python could not create an environment with pip. On Debian or Ubuntu, install python3-venv.")
    python("pip", "install", "--quiet", "-r", requirements)
    receipt.write_bytes(wanted)


def install_browser() -> None:
    names = [os.environ.get("VERFAIR_BROWSER", ""), "chromium", "chromium-browser", "google-chrome"]
    if any(map(shutil.which, names)):
        return
    # Debian's package brings the system libraries that a bare container lacks. Ubuntu has no such package.
    if shutil.which("apt-get") and os.geteuid() == 0:
        subprocess.call(["apt-get", "update", "-qq"])
        subprocess.call(["apt-get", "install", "-y", "-qq", "chromium"])
        if shutil.which("chromium"):
            return
        python("playwright", "install-deps", "chromium")
    python("playwright", "install", "chromium")


def lint() -> None:
    python("ruff", "check", ".")
    python("ruff", "format", "--check", ".")
    python("mypy")
    run(str(PYTHON.with_name("lint-imports")), "--no-cache", "--no-logo")


def pytest_in_parallel(*arguments: str) -> None:
    """Run pytest in a process for each core."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # worksteal keeps neighbouring tests in one process, where they share what is cached.
    python("pytest", f"-n{min(cores, MOST_TEST_PROCESSES)}", "--dist=worksteal", *arguments, env=ONE_BLAS_THREAD)


def check(pytest_arguments: list[str], quick: bool) -> None:
    """Lint, then test. Exit at the first step that fails."""
    install("requirements-dev.txt")
    if not quick:
        install_browser()
    lint()
    if quick:
        pytest_in_parallel("-m", "not slow and not browser", *pytest_arguments)
    elif pytest_arguments:
        python("pytest", *pytest_arguments)
    else:
        pytest_in_parallel("-m", "not browser")
        # On their own, since a page that is starved of time can miss a click.
        python("pytest", "-m", "browser")


def main(arguments: list[str]) -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"VerFair needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    if arguments[:1] == ["test"]:
        check([each for each in arguments[1:] if each != "--quick"], quick="--quick" in arguments)
    else:
        install("requirements.txt")
        python("verfair_app.command.main", *arguments, cwd=Path.cwd())


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
