"""What was released keeps working."""

import importlib
import inspect
import json
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import verfair_core as vf
from tests.released import survey
from tests.support.marks import slow
from tests.ui.harness import made_up
from verfair_app.base.paths import SITE
from verfair_app.command.arguments import build_parser
from verfair_app.old_names import MOVED, RENAMED
from verfair_core.request import make_request

RELEASES = {
    path.stem: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(Path(__file__).with_name("promises").glob("*.json"))
}
FIRST_MEANING_KEPT = ("--cu", "--n", "--o", "--ou", "--see", "--sh")  # f789980 read these as 9757f10 did
each_release = pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)


@each_release
def test_names_and_arguments(release):
    now = survey.names()
    for address, promised in release["names"].items():
        assert set(promised) <= set(now[address]), address
        by_position = [each for each in promised if "(positional" in each]
        assert now[address][: len(by_position)] == by_position, address
        added = set(now[address]) - set(promised)
        assert not [each for each in added if re.fullmatch(r"\w+ \((positional.*|keyword-only)\)", each)], address


def test_a_problems_attributes():
    problem = vf.Problem([[1, 2], [3, 6]], ["b", "a"])
    assert (problem.n_consumers, problem.n_items, problem.relevance.tolist()) == (2, 2, [[1, 2], [3, 6]])
    assert (problem.mean_relevance.tolist(), problem.group_labels.tolist()) == ([2, 4], ["a", "b"])


@each_release
def test_flags_with_their_defaults_and_choices(release):
    now = survey.flags()
    for flag, promised in release["flags"].items():
        assert set(promised) <= set(now[flag]), flag


@pytest.mark.slow
@each_release
def test_shortened_flags_mean_what_they_did(release, capsys):
    parser = build_parser()

    def outcome(flag, tail):
        command, name = flag.split()
        before = [] if command == "verfair" else [command, "scores.csv", "--out", "lists.csv"]
        try:
            return parser.parse_args([*before, *f"{name}{tail}".split()])
        except SystemExit:
            return capsys.readouterr()

    for flag in release["flags"]:
        for short in (flag[:end] for end in range(flag.index("-") + 3, len(flag))):
            is_unique = sum(other.startswith(short) for other in release["flags"]) == 1
            if is_unique and (release is RELEASES["9757f10"] or short.split()[1] not in FIRST_MEANING_KEPT):
                for tail in (" 3", "=3"):
                    assert outcome(short, tail) == outcome(flag, tail), short


@pytest.mark.parametrize(
    "run",
    [
        *(run if run[0] == "movielens" else slow(run) for run in survey.RUNS + survey.RUNS_SINCE_F789980),
        *map(slow, survey.RUNS_SINCE_3BB2F49),
    ],
    ids=lambda run: survey.run_name(*run),
)
def test_lists_on_the_samples(run):
    promised = {name: digest for release in RELEASES.values() for name, digest in release["lists"].items()}
    assert survey.digest(*run) == promised[survey.run_name(*run)]


def test_every_module_imports_and_a_moved_one_is_the_same_object():
    released = {name for release in RELEASES.values() for name in release.get("modules", ())}
    assert set(MOVED) <= released
    for name in released:
        assert importlib.import_module(name) is importlib.import_module(MOVED.get(name, name))


def test_renamed_classes_and_functions_answer_to_their_old_names():
    """`renamed.json` has each one's arguments or value at f789980. They are internal, so some have changed since."""
    released = json.loads(Path(__file__).with_name("renamed.json").read_text(encoding="utf-8"))
    assert {address.partition(":")[2] for address in released} >= {old for names in RENAMED.values() for old in names}
    for address, then in released.items():
        thing = pkgutil.resolve_name(address)
        if callable(thing):
            now = set(inspect.signature(thing).parameters)
            assert now & set(then) or not (now or then), address
        else:
            assert thing == then


def test_the_cores_old_module_names_do_not_hide_its_functions():
    from verfair_core.ceiling import ceiling

    from verfair_core.baselines import top_k
    from verfair_core.pricing import Market

    assert (vf.ceiling, top_k, Market.__name__) == (ceiling, vf.METHODS["top-k"].build, "Market")


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        ["-m", "verfair_app.cli", "--version"],
        ["-c", "from verfair_app import cli; cli.main(['--version'])"],
        ["-c", "import verfair_app.cli; verfair_app.cli.main(['--version'])"],
    ],
)
def test_an_old_name_in_a_new_process(arguments):
    assert subprocess.check_output([sys.executable, *arguments], cwd=SITE, text=True).startswith("verfair 0.")


@pytest.mark.parametrize("address", survey.PUBLIC)
def test_public_names_are_in_the_manual_and_explain_their_arguments(address):
    thing, name = pkgutil.resolve_name(address), address.partition(":")[2]
    assert re.search(rf"`[\w.]*\b{name}`", (SITE / "docs" / "python.md").read_text(encoding="utf-8"))
    if callable(thing) and not (inspect.isclass(thing) and issubclass(thing, Exception)):
        explained = re.findall(r"\w+", " ".join(re.findall(r"(?m)^    ([\w, ]+):", inspect.getdoc(thing))))
        assert set(inspect.signature(thing).parameters) <= set(explained)


def test_results_print_in_a_line_or_two():
    dataset = made_up(300, 200, np.random.default_rng(0).random((300, 200)))
    problem = dataset.problem
    results = [
        dataset,
        problem,
        problem.owners("item"),
        vf.evaluate(problem, vf.rank(problem)),
        vf.allocate(problem),
        vf.trace_allocation(problem),
        vf.ceiling(problem, rounds=3),
        vf.sweep(problem, k=50, points=2)[0],
        make_request(problem, k=3, tradeoff=0, eta=1, level="item", seed=0, shuffle=True),
        *vf.METHODS.values(),
    ]
    assert [repr(each) for each in results if len(repr(each)) > 160 or "\n" in repr(each)] == []
