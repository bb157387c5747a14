"""Sets of options, in which each field is both a flag of the command and a keyword of `load`."""

from collections.abc import Collection
from dataclasses import Field, dataclass, field, fields
from typing import Any

from verfair_core import checks

from .errors import InputError


def option(
    help_text: str,
    metavar: str = "",
    parse: type = str,
    choices: Collection[str] = (),
    default: Any = None,
    lowest: int = 1,
) -> Any:
    about = {"help": help_text, "metavar": metavar, "parse": parse, "choices": choices, "lowest": lowest}
    return field(default=default, metadata=about)


def switch(help_text: str) -> Any:
    return option(help_text, parse=bool, default=False)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def as_flags(given: dict[str, Any]) -> list[str]:
    words = []
    for name, value in given.items():
        if value is True:
            words += [flag(name)]
        elif str(value).startswith("-"):
            words += [f"{flag(name)}={value}"]
        else:
            words += [flag(name), str(value)]
    return words


@dataclass(frozen=True)
class Options:
    def __post_init__(self) -> None:
        try:
            for each in flag_fields(type(self)):
                value, about = getattr(self, each.name), each.metadata
                if value is not None and about["choices"]:
                    checks.one_of(each.name, value, about["choices"])
                elif value is not None and about["parse"] is int:
                    checks.whole_number(flag(each.name), value, about["lowest"])
                elif value is not None and about["parse"] is str:
                    object.__setattr__(self, each.name, str(value))  # a column may come as its number
        except ValueError as error:
            raise InputError(str(error)) from None

    def given(self) -> dict[str, Any]:
        """The fields that differ from their defaults."""
        return {each.name: value for each in fields(self) if (value := getattr(self, each.name)) != each.default}

    def flags(self) -> list[str]:
        return as_flags(self.given())


def flag_fields(options: type[Options]) -> list[Field]:
    return [each for each in fields(options) if each.metadata]
