"""Options, each declared once. Its flag, keyword, link parameter, project field, pin and description follow."""

import json
import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any, Self

from verfair_core import checks

from .errors import InputError
from .text import shortened

AS_WRITTEN = "as the dashboard wrote it"


@dataclass(frozen=True)
class Option:
    """The declaration of one option."""

    help: str
    metavar: str = ""
    kind: type = str  # or int, float or bool
    default: Any = None
    choices: Collection[str] = ()
    lowest: float = 0
    highest: float = math.inf
    highest_on_page: float | None = None  # if controls and links stop short of the command's range
    decimals: int | None = None  # the most that controls and links have
    repeatable: bool = False  # its value is then a tuple
    off: str | None = None  # a word for the default, with which a flag can undo what a project has set
    described: str | Callable[[Any], str] = "{name} {value}"  # how it reads among other settings
    changes_lists: bool = True
    has_flag: bool = True
    rule: str = ""  # for a rule: "cut" takes candidates away, "bound" sets a share, and "order" fixes ranks

    @property
    def page_range(self) -> tuple[Any, Any]:
        return self.kind(self.lowest), self.highest if self.highest_on_page is None else self.highest_on_page

    @property
    def allowed(self) -> str:
        """Say what a link may hold."""
        if self.kind is bool or self.choices:
            return " or ".join(self.choices or ("true", "false"))
        if self.kind is str or self.repeatable:
            return AS_WRITTEN
        lowest, highest = self.page_range
        span = f"of at least {lowest:g}" if highest == math.inf else f"from {lowest:g} to {highest:,.10g}"
        if self.decimals:
            return f"{span} with at most {self.decimals} decimals"
        return f"a whole number {span}" if self.kind is int else f"a number {span}"

    def checked(self, name: str, value: Any) -> Any:
        """Bring a value to its usual form. Raises `ValueError` if it is not allowed."""
        if value is None or value == self.off:
            return self.default
        if self.repeatable:
            one, values = replace(self, repeatable=False), value if isinstance(value, list | tuple) else [value]
            return tuple(dict.fromkeys(one.checked(name, each) for each in values if each != self.off)) or None
        if self.choices:
            return checks.one_of(name, value, self.choices)
        if self.kind is int:
            return checks.whole_number(flag(name), value, int(self.lowest), self.highest)
        if self.kind is float:
            return checks.number(flag(name), value, self.lowest, self.highest)
        return self.kind(value)  # a column may come as its number

    def to_text(self, value: Any) -> str:
        """Write a value for a link."""
        return value if isinstance(value, str) else json.dumps(value, separators=(",", ":"), ensure_ascii=False)

    def from_text(self, text: str) -> Any:
        """Read a value from a link. Raises `ValueError` if it is not allowed there."""
        if self.repeatable:
            return json.loads(text) if text.startswith("[") else text
        if self.kind is bool:
            return bool(["false", "true"].index(text.lower()))
        if self.kind is str or text == self.off:
            return text
        value, (lowest, highest) = float(text), self.page_range
        decimals = 0 if self.kind is int else self.decimals
        rounded = value if decimals is None else round(value, decimals)
        if not (math.isfinite(value) and lowest <= value <= highest) or abs(value - rounded) > 1e-9:
            raise ValueError(text)
        return self.kind(rounded + 0)  # adding 0 makes -0.0 plain 0

    def describe(self, name: str, value: Any) -> str:
        """Word a value for people."""
        if self.repeatable:
            return ", ".join(replace(self, repeatable=False).describe(name, each) for each in value)
        if callable(self.described):
            return self.described(value)
        return self.described.format(name=name.replace("_", " "), value=value)


def option(help_text: str, metavar: str = "", kind: type = str, **details: Any) -> Any:
    """Declare a field of an `Options` class. The arguments are those of `Option`."""
    declaration = Option(help_text, metavar, kind, **details)
    return field(default=declaration.default, metadata={"option": declaration})


def switch(help_text: str, **details: Any) -> Any:
    """Declare an option that is on or off."""
    return option(help_text, kind=bool, default=False, **details)


@dataclass(frozen=True)
class Options:
    """A set of options, which are checked as it is made. A subclass may have other fields beside them."""

    def __post_init__(self) -> None:
        try:
            for name, declaration in self.declared().items():
                object.__setattr__(self, name, declaration.checked(name, getattr(self, name)))
        except ValueError as error:
            raise InputError(str(error), code="bad-option", option=name) from None

    @classmethod
    @cache
    def declared(cls) -> dict[str, Option]:
        return {each.name: each.metadata["option"] for each in fields(cls) if each.metadata}

    def given(self) -> dict[str, Any]:
        """Give the fields that differ from their defaults."""
        return {each.name: value for each in fields(self) if (value := getattr(self, each.name)) != each.default}

    def given_options(self) -> dict[str, Any]:
        """Give the declared options among `given`."""
        return {name: value for name, value in self.given().items() if name in self.declared()}

    def flags(self) -> list[str]:
        return as_flags(self.given_options())

    def descriptions(self) -> list[str]:
        """Word each option that is set and changes the lists."""
        given = {name: (self.declared()[name], value) for name, value in self.given_options().items()}
        return [each.describe(name, value) for name, (each, value) in given.items() if each.changes_lists]

    def to_query(self) -> dict[str, str]:
        """Write the options that are set as a link's parameters."""
        return {name: self.declared()[name].to_text(value) for name, value in self.given_options().items()}

    @classmethod
    def from_query(cls, query: Mapping[str, str]) -> tuple[Self, list[str]]:
        """Read a link's parameters. A bad value leaves the default, and gets a note."""
        options, notes = cls(), []
        for name, each in cls.declared().items():
            try:
                if name in query:
                    options = replace(options, **{name: each.from_text(query[name])})
            except (ValueError, RecursionError):
                instead = "the default" if each.default is None else each.to_text(each.default)
                notes.append(bad_link_note(name, query[name], each.allowed, instead))
        return options, notes


def bad_link_note(name: str, value: str, allowed: str = AS_WRITTEN, instead: str = "the default") -> str:
    return f"The link has {name}={shortened(value, 40)}, but {name} must be {allowed}. Using {instead} instead."


def flag(name: str) -> str:
    return f"-{name}" if len(name) == 1 else "--" + name.replace("_", "-")


def as_flags(given: Mapping[str, Any]) -> list[str]:
    """Write keywords as the words of a command line."""
    words = []
    for name, values in given.items():
        for value in values if isinstance(values, tuple) else [values]:
            text = f"{value:.15g}" if isinstance(value, float) else str(value)
            if isinstance(value, bool):
                words += [flag(name)] if value else []
            else:
                words += [f"{flag(name)}={text}"] if text.startswith("-") else [flag(name), text]
    return words


def as_keywords(given: Mapping[str, Any]) -> str:
    """Write keywords as the arguments of a Python call."""
    return ", ".join(
        f"{name}={json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)}"
        for name, value in given.items()
    )
