"""The error that users see."""

from typing import Any

from .messages import Message


class InputError(ValueError):
    """Something the user gave cannot be used. Its text names the cause and the remedy.

    It is built like a `Message`. `code` names the kind of fault, and `message.fields` holds its details.
    """

    def __init__(self, *parts: str, code: str = "", **fields: Any) -> None:
        has_inner_code = any(isinstance(part, Message) for part in parts)
        self.message = Message(*parts, code=code or ("" if has_inner_code else "bad-input"), **fields)
        self.code = self.message.code
        super().__init__(self.message)
