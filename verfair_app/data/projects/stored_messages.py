"""The codes and flags of a project's notes, which are stored beside their text."""

import re
from collections.abc import Iterable
from typing import Any

from verfair_core.arrays import Floats

from ...base.messages import Flag, Message

# The first release of format 1 stored only the text. These patterns are its wording, so they never change.
_OLD_FLAG = re.compile(r"""“[^”]*”| \((--(?:'[^']*'|"'"|[^)])*+)\)""")
_OLD_CODES = {"--best": "lowest-is-best", "--group-column": "groups-column", "--new-items include": "unscored-items"}


def write(notes: Iterable[str]) -> dict[str, Any]:
    """Give each message's code and parts, by its text."""
    return {
        note: {
            "code": note.code,
            "parts": [[isinstance(part, Flag), part] for part in note.parts],
            "brief": note.fields.get("brief", ""),
        }
        for note in notes
        if isinstance(note, Message)
    }


def read(stored: dict[str, Any], text: str) -> Message:
    """Make a message of a stored note."""
    if found := stored.get(text):
        stored_parts = (Flag(part) if is_flag else str(part) for is_flag, part in found["parts"])
        return Message(*stored_parts, code=str(found["code"]), brief=str(found.get("brief", "")))
    parts, start, code = [], 0, ""
    for match in _OLD_FLAG.finditer(text):
        if match[1]:
            parts += [text[start : match.start()], Flag(match[1])]
            start, code = match.end(), _OLD_CODES.get(match[1], code)
    return Message(*parts, text[start:], code=code)


def value_column(notes: Iterable[str]) -> str:
    """Find the name of the column of values in a project from before that was stored."""
    return next((found[1] for note in notes if (found := re.search("and values from “(.*)”\\.$", note))), "")


def reversed_from(notes: Iterable[Message], values: Floats) -> float | None:
    """Find what the values were taken from, if the lowest was best, in a project from before that was stored."""
    return float(values.min() + values.max()) if any(note.code == "lowest-is-best" for note in notes) else None
