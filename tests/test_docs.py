"""The docs' examples run, and their links lead somewhere."""

import re
import shlex

import pytest

import verfair_core as vf
from verfair_app.base.paths import SITE
from verfair_app.command.main import main

PAGES = [SITE / "README.md", SITE / "CONTRIBUTING.md", *sorted((SITE / "docs").glob("*.md"))]


def blocks(page, languages):
    return re.findall(rf"^```(?:{languages})\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def sample_commands():
    lines = [line for page in PAGES for block in blocks(page, "sh|bash") for line in block.splitlines()]
    return [line for line in lines if re.match(r"verfair \w+ sample:", line)]


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_examples(page, tmp_path, monkeypatch, request):
    methods = dict(vf.METHODS)
    request.addfinalizer(lambda: (vf.METHODS.clear(), vf.METHODS.update(methods)))
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks(page, "python"):
        exec(compile(block, str(page), "exec"), names)


@pytest.mark.slow
@pytest.mark.parametrize("line", sample_commands())
def test_command_examples(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(re.split(r" [|>] ", line)[0], comments=True)[1:]) == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    prose = re.sub(r"`[^`\n]*`", "", page.read_text(encoding="utf-8"))
    for path, section in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists()
        if section:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert section in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


@pytest.mark.parametrize(
    ("page", "count"), [("docs/python.md", 2), pytest.param("README.md", 1, marks=pytest.mark.slow)]
)
def test_an_example_prints_what_the_manual_shows(page, count, capsys):
    exec("".join(blocks(SITE / page, "python")[:count]), {})
    assert capsys.readouterr().out.split() == blocks(SITE / page, "text")[0].split()
