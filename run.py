"""Set up a private environment in .venv, then open the dashboard or run every check.

python run.py [--port N]      the dashboard; any arguments go to the `verfair` command
python run.py test            ruff, mypy, import-linter and pytest, browser included; arguments go to pytest
python run.py test --quick    the same without the browser and the tests marked slow
"""

from __future__ import annotations  # so that an old Python gets as far as being told so

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
UNFINISHED = ENVIRONMENT / "unfinished"  # there while packages are being installed
IDENTIFY = "import os, pip, sys; print(ascii((sys.version, os.path.realpath(sys.base_prefix))))"
SURPRISE = "scikit-surprise"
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


def install(*files: str) -> None:
    """Install what the requirements files ask for, unless an earlier run has."""
    if reason := why_rebuild():
        create_environment(reason)
    wanted, receipt = requirements_in(files), ENVIRONMENT / f"installed-{files[-1]}"
    if receipt.exists() and receipt.read_text(encoding="utf-8").splitlines() == wanted:
        return
    say(f"Installing the packages in {' and '.join(files)}. This happens once, and can take a few minutes.")
    UNFINISHED.touch()  # pip can leave a package half written if it is stopped
    if pip_install([each for each in wanted if not each.startswith(SURPRISE)], sys.stderr):
        UNFINISHED.unlink()  # it stopped by itself, and left what was there in order
        advice = "Use the x64 build of Python." if sysconfig.get_platform() == "win-arm64" else "Then run this again."
        sys.exit(f"The packages could not be installed. See pip's reason above. {advice}")
    try_surprise(next(each for each in wanted if each.startswith(SURPRISE)))
    receipt.write_text("\n".join(wanted), encoding="utf-8")
    UNFINISHED.unlink()


def requirements_in(files: Sequence[str]) -> list[str]:
    lines = [line for name in files for line in (ROOT / name).read_text(encoding="utf-8").splitlines()]
    return [wanted for line in lines if (wanted := line.partition("#")[0].strip()) and not wanted.startswith("-r")]


def pip_install(requirements: Sequence[str], output: IO[str]) -> int:
    """Run pip and give its exit status. An older wheel is preferred to a newer release that needs a compiler."""
    command = [str(PYTHON), "-m", "pip", "install", "--prefer-binary", "--disable-pip-version-check", *requirements]
    return subprocess.call(command, stdout=output, stderr=output)


def try_surprise(requirement: str) -> None:
    """Install Surprise if it can be done here, which takes a wheel or a C compiler."""
    say(f"Installing {SURPRISE}, which predicts ratings.")
    log = ENVIRONMENT / f"{SURPRISE}.log"
    with log.open("w", encoding="utf-8") as output:
        if pip_install([requirement.partition(";")[0]], output):
            say(
                f"{SURPRISE} could not be installed, most often for want of a C compiler. The reason is in {log}.\n"
                "VerFair works without it, except that it cannot predict ratings."
            )


def why_rebuild() -> str:
    """Say why the environment cannot be used, or give an empty string if it can."""
    if not ENVIRONMENT.exists():
        return "there is none yet"
    if UNFINISHED.exists():
        return "it was left half made"
    try:
        owner = subprocess.check_output([PYTHON, "-I", "-c", IDENTIFY], stderr=subprocess.DEVNULL, text=True)
    except (OSError, subprocess.CalledProcessError):
        return "its Python or its pip does not work"
    return "" if owner.strip() == ascii((sys.version, os.path.realpath(sys.base_prefix))) else "another Python made it"


def create_environment(reason: str) -> None:
    if Path(sys.prefix).resolve() == ENVIRONMENT.resolve():
        sys.exit(f"{ENVIRONMENT} must be made again, because {reason}. Run this with a Python from outside it.")
    say(f"Making a new environment in {ENVIRONMENT}, because {reason}.")
    try:
        if ENVIRONMENT.is_symlink():  # what it points to may serve other projects
            ENVIRONMENT.unlink()
        venv.create(ENVIRONMENT, clear=True, with_pip=True, symlinks=os.name != "nt")
    except (subprocess.CalledProcessError, SystemExit):  # Debian's venv exits by itself
        sys.exit("Python could not create an environment with pip. On Debian or Ubuntu, install python3-venv.")
    except (OSError, ValueError) as error:
        sys.exit(f"The environment could not be made: {error}. Stop whatever uses it, delete it and try again.")


def say(words: str) -> None:
    """Print to standard error, since standard output may be the command's table."""
    print(words, file=sys.stderr, flush=True)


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
    install("requirements.txt", "requirements-dev.txt")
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
