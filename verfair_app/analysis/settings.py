"""The settings that every page shares, and how they are written in a link."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from verfair_core.curves import RunOptions
from verfair_core.metrics import DEFAULT_ALPHA
from verfair_core.problem import LEVELS

from ..base import text
from ..data.dataset import Dataset

MAX_ETA = 3.0
MAX_K = 100
MAX_SEED = 2**32 - 1


@dataclass(frozen=True)
class Settings:
    alpha: float = DEFAULT_ALPHA
    eta: float = 1.0
    k: int = 10
    level: str = "item"
    cutoff: int = 3
    strict: bool = False
    seed: int = 0

    @property
    def method(self) -> str:
        return "verfair-strict" if self.strict else "verfair"

    @property
    def options(self) -> RunOptions:
        return {"k": self.k, "eta": self.eta, "level": self.level, "seed": self.seed}

    def fitted_to(self, dataset: Dataset) -> tuple["Settings", list[str]]:
        """The nearest settings that the data allows, and a note for each change worth one."""
        notes = []
        k = min(self.k, dataset.problem.n_items)
        if k < self.k:
            notes.append(
                f"This data set has only {text.count(k, dataset.nouns.item)}, so lists hold {k}, not {self.k}."
            )
        level = self.level if dataset.has_groups else "item"
        if level != self.level:
            notes.append(
                "This data set has no groups, so quotas are per item. For your own file, choose them on the Data page."
            )
        return replace(self, k=k, level=level, cutoff=min(self.cutoff, k)), notes

    def describe(self) -> str:
        """Alpha, and whatever else differs from the defaults."""
        default = Settings()
        parts = [
            f"alpha {self.alpha:.2f}",
            f"eta {self.eta:g}" * (self.eta != default.eta),
            f"lists of {self.k}" * (self.k != default.k),
            "per group" * (self.level == "group"),
            "quotas enforced" * self.strict,
            f"seed {self.seed}" * (self.seed != default.seed),
        ]
        return ", ".join(filter(None, parts))

    def to_query(self) -> dict[str, str]:
        return {name: str(value).lower() for name, value in asdict(self).items()}

    @classmethod
    def from_query(cls, query: Mapping[str, str]) -> tuple["Settings", list[str]]:
        """The settings in a link's parameters, and a note for each bad value that the default replaced."""
        values, notes = {}, []
        for name, (parse, allowed) in _PARSERS.items():
            if name in query:
                try:
                    values[name] = parse(query[name])
                except (ValueError, KeyError):
                    notes.append(bad_link_note(name, query[name], allowed, cls().to_query()[name]))
        return cls(**values), notes


def bad_link_note(name: str, value: str, allowed: str, instead: str) -> str:
    return f"The link has {name}={text.shortened(value, 40)}, but {name} must be {allowed}. Using {instead} instead."


def _hundredths(highest: float) -> tuple[Callable[[str], float], str]:
    def parse(written: str) -> float:
        value = float(written)
        if not 0 <= value <= highest or abs(value - round(value, 2)) > 1e-9:
            raise ValueError
        return abs(round(value, 2))

    return parse, f"from 0 to {highest:g} with at most two decimals"


def _whole(lowest: int, highest: int) -> tuple[Callable[[str], int], str]:
    def parse(written: str) -> int:
        value = float(written)
        if not lowest <= value <= highest or not value.is_integer():
            raise ValueError
        return int(value)

    return parse, f"a whole number from {lowest} to {highest:,}"


_PARSERS: dict[str, tuple[Callable[[str], Any], str]] = {
    "alpha": _hundredths(1),
    "eta": _hundredths(MAX_ETA),
    "k": _whole(1, MAX_K),
    "level": (lambda written: LEVELS[LEVELS.index(written)], "item or group"),
    "cutoff": _whole(1, MAX_K),
    "strict": (lambda written: {"true": True, "false": False}[written.lower()], "true or false"),
    "seed": _whole(0, MAX_SEED),
}
