"""What the user may tell the reader. Each field is a flag of the command and a keyword of `load`."""

from collections.abc import Collection
from dataclasses import dataclass, field, fields
from typing import Any

from verfair_core import checks

from ..base.errors import InputError

NONE = "none"  # in place of a column: there is no such column
LAYOUTS = {
    "long": "A row per pair",
    "matrix": "Matrix, a row per consumer",
    "transposed": "Matrix, a row per item",
}
KINDS = {
    "scores": "Complete scores",
    "ratings": "Ratings with gaps",
    "counts": "Counts, such as plays",
    "implicit": "Implicit feedback",
    "top-n": "A model's top-N scores",
    "ranks": "Ranks, with 1 the best",
}
SEPARATORS = {"tab": "\t", "double-colon": "::", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
DECIMALS = {"point": "Point (4.5)", "comma": "Comma (4,5)"}
REPEATS = {"last": "Keep the last", "sum": "Add them up", "mean": "Take the mean"}
KNOWN_RATINGS = {"keep": "Keep them", "predict": "Predict them too"}


@dataclass(frozen=True)
class SvdSettings:
    """What the user may set of the rating model. The defaults are the paper's."""

    factors: int = 100
    epochs: int = 20
    learning_rate: float = 0.005
    regularisation: float = 0.02

    def __post_init__(self) -> None:
        try:
            checks.whole_number("factors", self.factors, 1, 500)
            checks.whole_number("epochs", self.epochs, 1, 200)
            checks.number("the learning rate", self.learning_rate, 1e-5, 1)
            checks.number("regularisation", self.regularisation, 0, 10)
        except ValueError as error:
            raise InputError(f"For the SVD, {error}") from None


def _option(
    help_text: str, metavar: str = "", parse: type = str, choices: Collection[str] = (), default: Any = None
) -> Any:
    return field(default=default, metadata={"help": help_text, "metavar": metavar, "parse": parse, "choices": choices})


def _column(help_text: str) -> Any:
    return _option(help_text, "COLUMN")


def _switch(help_text: str) -> Any:
    return _option(help_text, parse=bool, default=False)


@dataclass(frozen=True)
class Corrections:
    """None leaves the choice to the reader. A column is given by name, by number from 1, or as "none"."""

    member: str | None = _option("the file to read inside a zip", "NAME")
    sheet: str | None = _option("the sheet to read in a workbook", "NAME")
    encoding: str | None = _option("the text encoding, such as cp1250 or shift_jis", "NAME")
    separator: str | None = _option(f"what separates cells: {', '.join(SEPARATORS)} or the text itself", "SEP")
    decimal: str | None = _option("the decimal mark", choices=DECIMALS)
    header_line: int | None = _option("the line that holds the column names, or 0 if none does", "N", int)
    layout: str | None = _option("a row per pair, per consumer or per item", choices=LAYOUTS)
    consumer_column: str | None = _column("the consumers' ids; in a matrix, the row labels")
    item_column: str | None = _column("the items' ids")
    value_column: str | None = _column("the ratings, scores or counts; none for implicit feedback")
    time_column: str | None = _column("the time, which decides the latest of repeated pairs")
    name_column: str | None = _column("the items' names, in either file")
    group_column: str | None = _column("the items' groups, in either file")
    items_sheet: str | None = _option("the sheet that holds the items' names and groups", "NAME")
    items_encoding: str | None = _option("the text encoding of the items file", "NAME")
    skip_bad_rows: bool = _switch("leave out rows that cannot be read, instead of stopping")
    kind: str | None = _option("what the values are, which decides how they become relevance", choices=KINDS)
    repeats: str | None = _option("what to do with the values of a repeated pair", choices=REPEATS)
    zero_is_missing: bool = _switch("read 0 as 'not rated'")
    known_ratings: str | None = _option("whether given ratings stay or are predicted too", choices=KNOWN_RATINGS)
    factors: int = _option("SVD: the number of factors", "N", int, default=SvdSettings.factors)
    epochs: int = _option("SVD: passes over the ratings", "N", int, default=SvdSettings.epochs)
    learning_rate: float = _option("SVD: the step size", "X", float, default=SvdSettings.learning_rate)
    regularisation: float = _option("SVD: the pull towards zero", "X", float, default=SvdSettings.regularisation)
    sample_consumers: int | None = _option("use a seeded sample of this many consumers", "N", int)
    top_items: int | None = _option("use only this many of the most-rated items", "N", int)

    def __post_init__(self) -> None:
        self.svd()
        try:
            for option in fields(self):
                value = getattr(self, option.name)
                if value is not None and option.metadata["choices"]:
                    checks.one_of(option.name, value, option.metadata["choices"])
                elif value is not None and option.metadata["parse"] is int:
                    checks.whole_number(flag(option.name), value, 0 if option.name == "header_line" else 1)
                elif value is not None and option.metadata["parse"] is str:
                    object.__setattr__(self, option.name, str(value))  # a column may come as its number
        except ValueError as error:
            raise InputError(str(error)) from None

    def svd(self) -> SvdSettings:
        return SvdSettings(self.factors, self.epochs, self.learning_rate, self.regularisation)

    def given(self) -> dict[str, Any]:
        """The fields that differ from their defaults."""
        return {each.name: value for each in fields(self) if (value := getattr(self, each.name)) != each.default}

    def flags(self) -> list[str]:
        words = []
        for name, value in self.given().items():
            if value is True:
                words += [flag(name)]
            elif str(value).startswith("-"):
                words += [f"{flag(name)}={value}"]
            else:
                words += [flag(name), str(value)]
        return words


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")
