"""The settings that every page shares, and how they are written in a link."""

import base64
import json
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from verfair_core.curves import RunOptions
from verfair_core.metrics import DEFAULT_ALPHA
from verfair_core.problem import LEVELS

from ..base import text
from ..data.dataset import Dataset
from ..data.policy import LONG_TAIL, NEW, SHARE_BY, Policy, ShareTable

MAX_ETA = 3.0
MAX_K = 100
MAX_SEED = 2**32 - 1
TOO_LONG = "too-long"  # in a link, with a checksum, in place of a table of shares
_TABLE_NEEDED = (
    "The link was made with a table of shares too long to carry. Quotas follow relevance until it is uploaded in the "
    "sidebar."
)
_LONGEST_TABLE = 5_000
_MOST_TABLE_BYTES = 50_000_000
POLICY_PARAMETERS = ("group_column", "share_by", "shares", "only", "new_items", "worth_column")
_SEGMENTS = {LONG_TAIL: "the long tail", NEW: "new items"}


@dataclass(frozen=True)
class Settings:
    alpha: float = DEFAULT_ALPHA
    eta: float = 1.0
    k: int = 10
    level: str = "item"
    cutoff: int = 3
    strict: bool = False
    seed: int = 0
    policy: Policy = field(default_factory=Policy)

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
                "This data set has no groups, so quotas are per item. For your own file, add them on the Data page."
            )
        return replace(self, k=k, level=level, cutoff=min(self.cutoff, k)), notes

    def describe(self) -> str:
        """Alpha, and whatever else differs from the defaults."""
        default, policy = Settings(), self.policy
        parts = [
            f"alpha {self.alpha:.2f}",
            f"eta {self.eta:g}" * (self.eta != default.eta),
            f"lists of {self.k}" * (self.k != default.k),
            "per group" * (self.level == "group"),
            "quotas enforced" * self.strict,
            f"seed {self.seed}" * (self.seed != default.seed),
            f"groups from {policy.group_column}" * bool(policy.group_column),
            f"split {SHARE_BY.get(policy.share_by or '', '').lower() or f'by {policy.share_by}'}"
            * bool(policy.share_by),
            "split by a table" * bool(policy.shares),
            f"only {_SEGMENTS.get(policy.only or '', policy.only)}" * bool(policy.only),
            "new items included" * (policy.new_items == "include"),
        ]
        return ", ".join(filter(None, parts))

    def plain_query(self) -> dict[str, str]:
        """All but the policy."""
        return {name: str(getattr(self, name)).lower() for name in _PARSERS}

    @classmethod
    def out_of_range(cls, query: Mapping[str, str]) -> dict[str, str]:
        """What is allowed, for each plain setting whose value is not."""
        return {
            name: _PARSERS[name][1] for name in _PARSERS if name in query and cls.from_query({name: query[name]})[1]
        }

    def to_query(self, whole: bool = False) -> dict[str, str]:
        """Every plain setting, and the parts of the policy that are set and are not files."""
        query = self.plain_query() | {
            name: value for name, value in self.policy.given().items() if name in POLICY_PARAMETERS
        }
        return query | ({"shares": _packed(self.policy.shares, whole)} if self.policy.shares else {})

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
        policy = Policy()
        for name in (name for name in POLICY_PARAMETERS if name in query):
            try:
                change: dict[str, Any] = {name: _unpacked(query[name]) if name == "shares" else query[name]}
                policy = replace(policy, **change)
            except (ValueError, TypeError, RecursionError, zlib.error):
                bad = bad_link_note(name, query[name], "as the dashboard wrote it", "the default")
                notes.append(_TABLE_NEEDED if query[name].startswith(TOO_LONG) else bad)
        return cls(**values, policy=policy), notes


def _packed(table: ShareTable, whole: bool) -> str:
    packed = base64.urlsafe_b64encode(zlib.compress(json.dumps(list(zip(*table.weights, strict=True))).encode(), 9))
    return packed.decode() if whole or len(packed) <= _LONGEST_TABLE else f"{TOO_LONG}-{zlib.crc32(packed):08x}"


def _unpacked(written: str) -> ShareTable:
    owners, weights = json.loads(zlib.decompressobj().decompress(base64.urlsafe_b64decode(written), _MOST_TABLE_BYTES))
    return ShareTable(tuple(zip(map(str, owners), map(float, weights), strict=True)))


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
