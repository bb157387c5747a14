"""The wheel, installed into a clean environment and used outside the checkout."""

import os
import socket
import subprocess
import sys
import venv
import zipfile

import psutil
import pytest
from playwright.sync_api import expect

from tests.support import driving


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", folder, driving.ROOT], check=True)
    return next(folder.glob("verfair-*.whl"))


@pytest.fixture(scope="module")
def verfair(wheel, tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder, with_pip=True)
    scripts = folder / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run([scripts / "python", "-m", "pip", "install", "-q", "--no-compile", wheel], check=True, env=outside())
    return str(scripts / "verfair")


def outside():
    return {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def test_nothing_else_is_installed_at_the_top_level(wheel):
    tops = {name.split("/")[0] for name in zipfile.ZipFile(wheel).namelist()}
    assert {top for top in tops if not top.endswith(".dist-info")} == {"verfair_core", "verfair_app"}


def test_rank_in_an_ascii_locale(verfair, tmp_path):
    (tmp_path / "in.csv").write_text("user,item,rating\na,Café,5\na,Tea,1\nb,Café,2\nb,Tea,4\n", encoding="utf-8")
    ascii_locale = outside() | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [verfair, "rank", "in.csv", "-k", "1", "--alpha", "0"]
    output = subprocess.run(command, cwd=tmp_path, env=ascii_locale, capture_output=True, check=True).stdout
    assert [line.split(",")[2] for line in output.decode().splitlines()] == ["item", "Café", "Tea"]


def test_the_dashboard_opens_on_loopback_with_its_configuration(verfair, visit, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    with driving.server([verfair, "--port", "{port}", "--no-browser"], cwd=tmp_path) as server:
        page = visit("/exposure?data=insteval", url=server.url)
        expect(page.get_by_text("Does every lecturer")).to_be_visible()
        assert page.get_by_text("Deploy").count() == 0
        loaded = page.evaluate("performance.getEntriesByType('resource').map(entry => entry.name)")
        assert [name for name in loaded if not name.startswith(server.url)] == []
        process = psutil.Process(server.pid)
        connections = [each for member in [process, *process.children()] for each in member.net_connections()]
        assert {each.laddr.ip for each in connections if each.status == "LISTEN"} == {"127.0.0.1"}


def test_a_busy_port_gets_a_message(verfair, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        command = [verfair, "--port", str(port)]
        result = subprocess.run(command, cwd=tmp_path, env=outside(), capture_output=True, text=True, timeout=60)
    assert result.returncode == 2
    assert f"Port {port} is in use" in result.stderr
    assert "Traceback" not in result.stderr
