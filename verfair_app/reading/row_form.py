"""How a file lays out its scores, so that code can be written for the user's own rows."""

from dataclasses import dataclass

from .corrections import NONE, Corrections
from .findings import Findings


@dataclass(frozen=True)
class RowForm:
    """The columns of a table with a row per pair, and what was done to its rows. The defaults fit any such table."""

    consumer: str = "consumer"
    item: str = "item"
    score: str = "score"
    rank: str = ""  # the column that decided among tied scores
    repeats: str = ""  # how repeated pairs were merged, if there were any
    where: str = ""
    spaces: str = ""  # "ignored" if cells had spaces round them
    no_value: tuple[float, ...] = ()  # the scores that stand for none

    @classmethod
    def of(cls, findings: Findings, corrections: Corrections) -> "RowForm":
        chosen = findings.chosen
        roles = {"consumer": "consumer_column", "item": "item_column", "score": "value_column", "rank": "rank_column"}
        names = {role: chosen[key] for role, key in roles.items() if chosen.get(key, NONE) != NONE}
        is_named = chosen.get("layout") == "long" and not any(name.startswith("column ") for name in names.values())
        codes = (corrections.missing_code(), 0.0 if corrections.zero_is_missing else None)
        return cls(
            **(names if is_named else dict.fromkeys(names.keys() & {"rank"}, "rank")),
            repeats=chosen.get("repeats", ""),
            spaces=chosen.get("spaces", ""),
            where="" if corrections.where in (None, NONE) else corrections.where or "",
            no_value=tuple(code for code in codes if code is not None),
        )
