import ast
import copy
import pickle

import pytest

from verfair_app.base.errors import InputError
from verfair_app.base.messages import Flag, Message, code_of, for_page, joined
from verfair_app.base.paths import SITE
from verfair_app.command.arguments import build_parser
from verfair_app.data.projects import stored_messages
from verfair_app.loading import load

NOTE = Message("No sheet “a (--b)”. Choose another,", Flag("--sheet"), " or none.", code="which-sheet", sheet="a")


def test_the_command_shows_the_flag_and_a_page_only_the_users_own_text():
    assert NOTE == "No sheet “a (--b)”. Choose another (--sheet), or none."
    assert for_page(NOTE) == "No sheet “a (--b)”. Choose another, or none."
    assert for_page(joined(["First.", "", NOTE])) == f"First. {for_page(NOTE)}"


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))])
def test_a_wrapped_error_keeps_its_code_fields_and_flags(copied):
    error = copied(InputError("In a.xlsx: ", NOTE))
    assert (str(error), error.code, error.message.fields) == (f"In a.xlsx: {NOTE}", "which-sheet", {"sheet": "a"})
    assert for_page(error) == f"In a.xlsx: {for_page(NOTE)}"


def test_an_error_can_be_made_as_released():
    error = InputError("Wrong.")
    assert (str(error), error.args, error.code) == ("Wrong.", ("Wrong.",), "bad-input")


def test_a_project_keeps_its_notes_codes_with_or_without_the_stored_parts(tmp_path):
    (path := tmp_path / "distances.csv").write_text("user,item,distance\n1,a,0.1\n1,b,0.5\n2,a,0.7\n2,c,0.2\n")
    (note,) = [note for note in load(path, best="lowest", kind="top-n").notes if code_of(note) == "lowest-is-best"]
    for stored in (stored_messages.write([note]), {}):
        again = stored_messages.read(stored, str(note))
        assert (again, again.code, for_page(again)) == (note, "lowest-is-best", for_page(note))
    assert for_page(stored_messages.read({}, str(NOTE))) == for_page(NOTE)


def test_messages_name_real_flags_and_never_inside_their_text():
    commands = build_parser()._subparsers._group_actions[0].choices.values()
    real, named, inside = {flag for command in commands for flag in command._option_string_actions}, set(), []
    for path in (path for path in SITE.glob("verfair_app/**/*.py") if path.parent.name != "command"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Flag":
                named |= {word for word in ast.unparse(node.args[0]).strip("f'").split() if word.startswith("--")}
            elif isinstance(node, ast.Constant) and " (--" in str(node.value):
                inside.append(f"{path.name}:{node.lineno}")
    assert len(named) > 20
    assert ({word.strip("'") for word in named} - real, inside) == (set(), [])
