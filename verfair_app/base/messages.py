"""Notes and errors as data. Code acts on a message's `code` and `fields`, and never searches its text."""

from collections.abc import Iterable
from typing import Any, Self


class Flag(str):
    """The part of a message that names the command's remedy, such as "--kind ratings". Pages have controls instead."""


class Message(str):
    """A note, or the text of an error. As a string it is the command's wording; `for_page` gives the dashboard's.

    Its parts are text, flags and other messages. A flag goes in brackets after the text before it, inside any closing
    full stop or comma. Joining messages as strings would leave their flags on a page, so use `Message` or `joined`.
    """

    parts: tuple[str, ...]
    code: str
    fields: dict[str, Any]

    def __new__(cls, *parts: str, code: str = "", **fields: Any) -> Self:
        """Join the parts. Without a `code`, it takes the code and the fields of the first message among them."""
        flat = tuple(each for part in parts for each in (part.parts if isinstance(part, Message) else [part]))
        text = ""
        for part in flat:
            if isinstance(part, Flag):
                end = len(text) - text.endswith((".", ","))
                text = f"{text[:end]} ({part}){text[end:]}"
            else:
                text += str(part)
        message = super().__new__(cls, text)
        inner = next((part for part in parts if isinstance(part, Message)), None)
        if inner is not None and not code:
            code, fields = inner.code, inner.fields | fields
        message.parts, message.code, message.fields = flat, code or "note", fields
        return message


def for_page(message: object) -> str:
    """Word a note or an error for the dashboard and the report, which leave out the flags."""
    parts = message_of(message).parts
    return "".join(str(part) for part in parts if not isinstance(part, Flag))


def message_of(source: object) -> Message:
    """Give the message of any note or exception."""
    message = getattr(source, "message", source)
    return message if isinstance(message, Message) else Message(str(source))


def code_of(note: str) -> str:
    return message_of(note).code


def joined(sentences: Iterable[str]) -> Message:
    """Join the sentences that are not empty, with spaces between."""
    return Message(*[part for sentence in sentences if sentence for part in (" ", sentence)][1:])
