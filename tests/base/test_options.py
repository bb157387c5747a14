"""Every declared option, through everything that is derived from its declaration. A new one needs no line here."""

import shlex
from dataclasses import replace

import pytest

from verfair_app.analysis import scenarios
from verfair_app.analysis.settings import Settings
from verfair_app.analysis.view import View
from verfair_app.base.errors import InputError
from verfair_app.base.options import as_flags
from verfair_app.base.paths import SITE
from verfair_app.command.arguments import build_parser
from verfair_app.command.inputs import open_view
from verfair_app.data.applying import steps
from verfair_app.data.dataset import AppliedPolicy
from verfair_app.data.policy import Policy
from verfair_app.loading import load
from verfair_app.output import recipes
from verfair_app.output.projects import project_file
from verfair_app.reading.corrections import Corrections
from verfair_app.reading.sides.choices import SideChoices
from verfair_app.relevance.modelling import Modelling

CASES = SITE / "tests" / "reading" / "cases"
FILE, ITEMS = str(CASES / "clean.csv"), str(CASES / "items.csv")
TEXTS = ["tier=a & b:15%", "tier=small:0.2", "-7"]


def example(options, name):
    """A value that the option allows, and that is not its default."""
    declared = options.declared()[name]
    numbers = {int: [2, 4], float: [0.25, 0.5], bool: [True], str: TEXTS}[declared.kind]
    values = [value for value in declared.choices or numbers if value not in (declared.default, declared.off)]
    for value in [tuple(values[:2])] if declared.repeatable else values:
        try:
            options(**{name: value})
        except InputError:
            continue
        return value
    raise AssertionError(f"Add a value that {name} allows to TEXTS.")


def each_option(*sets):
    cases = [(options, name) for options in sets for name in options.declared()]
    return pytest.mark.parametrize(("options", "name"), cases, ids=[name for _, name in cases])


def settings_with(options, name):
    chosen = options(**{name: example(options, name)})
    return chosen if options is Settings else Settings(policy=chosen)


def view_of(*words):
    def parse(saved=None):
        return build_parser(saved).parse_args(["save", *words, "--out", "unused.verfair"])

    return open_view(parse(), parse)


@pytest.fixture
def no_effects(monkeypatch):
    """The examples name no real column, so a policy is only recorded."""

    def record(plain, policy):
        return replace(plain, terms=AppliedPolicy(policy, plain)).loaded_with(steps.policy_keywords(plain, policy))

    monkeypatch.setattr("verfair_app.data.loading.apply_policy", record)
    return record


@each_option(Settings, Policy, Modelling, Corrections, SideChoices)
def test_a_flag_and_a_link_parameter_carry_the_value(options, name):
    chosen = options(**{name: example(options, name)})
    assert options.from_query(chosen.to_query()) == (chosen, [])
    if options.declared()[name].has_flag:
        parsed = build_parser().parse_args(["save", FILE, "--out", "x", *as_flags({name: getattr(chosen, name)})])
        assert options(**{name: getattr(parsed, name)}) == chosen


@each_option(Settings, Policy)
def test_links_pins_and_descriptions(options, name):
    settings = settings_with(options, name)
    assert Settings.from_query(settings.to_query()) == (settings, [])
    pins = [scenarios.Scenario("Mine", settings)]
    assert scenarios.from_link(scenarios.to_link(pins)) == pins
    assert (settings.describe() != Settings().describe()) == options.declared()[name].changes_lists


@each_option(Settings, Policy)
def test_a_project_and_the_shown_command_give_the_same_settings(options, name, no_effects, tmp_path):
    settings = settings_with(options, name)
    settings = settings if name == "k" else replace(settings, k=3)
    settings = replace(settings, cutoff=min(settings.cutoff, settings.k))
    view = View(no_effects(load(FILE, items=ITEMS), settings.policy), settings)
    (path := tmp_path / "saved.verfair").write_bytes(project_file(view))
    assert view_of(str(path)).settings == settings
    if options.declared()[name].changes_lists and name != "group_column":  # on a file, that one goes to the reader
        assert view_of(*shlex.split(recipes.command(view))[2:-2]).settings == settings
        assert eval(view.dataset.load_call).terms.policy == settings.policy


@each_option(Policy)
def test_a_keyword_can_undo_what_a_project_has_set(options, name, no_effects, tmp_path):
    settings = settings_with(options, name)
    view = View(no_effects(load(FILE), settings.policy), replace(settings, k=3))
    (path := tmp_path / "saved.verfair").write_bytes(project_file(view))
    without = no_effects(load(path).plain, Policy())
    expected = Policy(group_column="none") if name == "group_column" else Policy()
    assert eval(without.load_call).terms.policy == view_of(*without.arguments).settings.policy == expected


@pytest.mark.parametrize("text", ["nan", "inf", "-1", "1e400", "0.123", "", "[", "x"])
def test_a_bad_number_in_a_link_leaves_the_default_with_a_note(text):
    settings, notes = Settings.from_query({"alpha": text, "k": text})
    assert (settings, len(notes)) == (Settings(), 2)
