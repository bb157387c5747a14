"""`run.py` makes an environment that works, and Surprise is asked for only where that cannot fail."""

import sys
import venv

import pytest
from packaging.requirements import Requirement

import run


@pytest.fixture
def asked(tmp_path, monkeypatch):
    """Move the environment to an empty folder. Gives what pip is asked for, which fails for Surprise."""
    folder, requests = tmp_path / ".venv", []
    for name in ("PYTHON", "UNFINISHED"):
        monkeypatch.setattr(run, name, folder / getattr(run, name).relative_to(run.ENVIRONMENT))
    monkeypatch.setattr(run, "ENVIRONMENT", folder)

    def pip_install(requirements, output):
        requests.append(requirements)
        return int(any("surprise" in each for each in requirements))

    monkeypatch.setattr(run, "pip_install", pip_install)
    return requests


@pytest.mark.slow
def test_it_goes_on_without_surprise_and_installs_only_once(asked, capsys):
    run.install("requirements.txt")
    run.install("requirements.txt")
    rest, (surprise,) = asked
    assert "streamlit" in [Requirement(each).name for each in rest]
    assert (Requirement(surprise).name, Requirement(surprise).marker) == ("scikit-surprise", None)
    printed = capsys.readouterr()
    assert (printed.out, "VerFair works without it" in printed.err) == ("", True)


@pytest.mark.slow
def test_an_environment_that_is_half_made_or_another_pythons_is_made_again(asked, monkeypatch):
    def interrupted(requirements, output):
        raise KeyboardInterrupt

    venv.create(run.ENVIRONMENT)
    assert "does not work" in run.why_rebuild()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(run, "pip_install", interrupted)
        run.install("requirements.txt")
    assert "half made" in run.why_rebuild()

    (leftover := run.ENVIRONMENT / "leftover").touch()
    run.install("requirements.txt")
    assert (run.why_rebuild(), leftover.exists()) == ("", False)
    monkeypatch.setattr(sys, "version", "3.99.0")
    assert "another Python" in run.why_rebuild()


@pytest.mark.slow
def test_a_linked_environment_is_replaced_and_not_emptied(asked, tmp_path):
    (shared := tmp_path / "shared").mkdir()
    (shared / "precious").touch()
    run.ENVIRONMENT.symlink_to(shared)
    run.install("requirements.txt")
    assert ([path.name for path in shared.iterdir()], run.why_rebuild()) == (["precious"], "")


@pytest.mark.parametrize(
    ("python", "system", "machine", "has_wheel"),
    [
        ("3.11", "linux", "x86_64", True),
        ("3.14", "linux", "aarch64", True),
        ("3.13", "darwin", "arm64", True),
        ("3.13", "win32", "AMD64", True),
        ("3.15", "linux", "x86_64", False),
        ("3.13", "darwin", "x86_64", False),
        ("3.13", "win32", "ARM64", False),
    ],
)
def test_pip_asks_for_surprise_where_it_has_a_wheel(python, system, machine, has_wheel):
    (surprise,) = (Requirement(each) for each in run.requirements_in(["requirements.txt"]) if "surprise" in each)
    where = {"python_version": python, "sys_platform": system, "platform_machine": machine}
    assert surprise.marker.evaluate(where) == has_wheel
