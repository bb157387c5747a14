"""The settings that every page shares, and how they are written in a link."""

import base64
import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self, cast

import verfair_core as vf
from verfair_core import metrics
from verfair_core.curves import RunOptions
from verfair_core.problem import LEVELS

from ..base import text
from ..base.options import Options, bad_link_note, option
from ..data.dataset import Dataset
from ..data.policy import Policy, ShareTable
from . import methods

MAX_ETA, MAX_K, MAX_SEED = 3.0, 100, 2**32 - 1  # in the dashboard
TOO_LONG = "too-long"  # in a link, with a checksum, in place of a table of shares
_LONGEST_TABLE = 5_000
_MOST_TABLE_BYTES = 50_000_000
_STRICT = {"false": "verfair", "true": "verfair-strict"}  # the released way to write a method


@dataclass(frozen=True)
class Settings(Options):
    """The options of one run, and the policy that it runs under."""

    alpha: float = option(
        "the share of exposure reserved for fairness, from 0 to 1",
        "A",
        float,
        default=metrics.DEFAULT_ALPHA,
        highest=1.0,
        decimals=2,
        described="alpha {value:.2f}",
    )
    eta: float = option(
        "position bias: how fast attention falls down a list; 0 is not at all",
        "E",
        float,
        default=1.0,
        highest=metrics.MAX_ETA,
        highest_on_page=MAX_ETA,
        decimals=2,
        described="eta {value:g}",
    )
    k: int = option(
        "the length of each list", "K", int, default=10, lowest=1, highest_on_page=MAX_K, described="lists of {value}"
    )
    level: str = option("who holds the quotas", default="item", choices=LEVELS, described="per {value}")
    cutoff: int = option(
        "how many top ranks the headline relevance covers",
        "C",
        int,
        default=3,
        lowest=1,
        highest_on_page=MAX_K,
        changes_lists=False,
    )
    # Each command has its own --method, since some take the baselines too.
    method: str = option(
        "how the quotas are kept",
        default=methods.DEFAULT,
        choices=methods.KEEPING_QUOTAS,
        described=lambda method: f"by {vf.METHODS[method].name}",
        has_flag=False,
    )
    seed: int = option("for the order in which consumers are served", "S", int, default=0, highest_on_page=MAX_SEED)
    policy: Policy = field(default_factory=Policy)

    @property
    def strict(self) -> bool:
        return self.method == _STRICT["true"]

    @property
    def options(self) -> RunOptions:
        """The keywords of `verfair_core.rank` that stay the same along a curve."""
        names = [name for name, each in self.declared().items() if each.changes_lists]
        return cast(RunOptions, {name: getattr(self, name) for name in names if name not in ("alpha", "method")})

    def fitted_to(self, dataset: Dataset) -> tuple["Settings", list[str]]:
        """The nearest settings that the data allows, and a note for each change worth one."""
        notes = []
        k = min(self.k, dataset.problem.n_items)
        if k < self.k:
            notes.append(
                f"This data set has only {text.count(k, dataset.nouns.item)}, so lists hold {k}, not {self.k}."
            )
        if (longest := dataset.problem.longest_list) < k:
            notes.append(f"Under these rules a list can hold only {longest}, not {k}.")
            k = longest
        method = self.method
        if dataset.problem.rules and not vf.METHODS[method].keeps_rules:
            method = methods.SUREST
        level = self.level if dataset.has_groups else "item"
        if level != self.level:
            notes.append(
                "This data set has no groups, so quotas are per item. For your own file, add them on the Data page."
            )
        return replace(self, k=k, level=level, method=method, cutoff=min(self.cutoff, k)), notes

    def describe(self) -> str:
        """Word alpha, and whatever else differs from the defaults."""
        alpha = self.declared()["alpha"].describe("alpha", self.alpha)
        return ", ".join(dict.fromkeys([alpha, *self.descriptions(), *self.policy.descriptions()]))

    def plain_query(self) -> dict[str, str]:
        """Write every setting but the policy as a link's parameters."""
        query = {name: each.to_text(getattr(self, name)) for name, each in self.declared().items()}
        if self.method in _STRICT.values():
            del query["method"]
            query["strict"] = str(self.strict).lower()
        return query

    @classmethod
    def out_of_range(cls, query: Mapping[str, str]) -> dict[str, str]:
        """Say what is allowed, for each plain setting whose value is not."""
        given = {name: each for name, each in cls.declared().items() if name in query}
        return {name: each.allowed for name, each in given.items() if cls.from_query({name: query[name]})[1]}

    def to_query(self, whole: bool = False) -> dict[str, str]:
        """Write the settings and the policy as a link's parameters. `whole` keeps a table of shares of any length."""
        table = {"shares": _packed(self.policy.shares, whole)} if self.policy.shares else {}
        return self.plain_query() | self.policy.to_query() | table

    @classmethod
    def from_query(cls, query: Mapping[str, str]) -> tuple[Self, list[str]]:
        (settings, notes), (policy, policy_notes) = super().from_query(query), Policy.from_query(query)
        if (strict := query.get("strict")) is not None and "method" not in query:
            settings = replace(settings, method=_STRICT.get(strict.lower(), methods.DEFAULT))
            notes += [] if strict.lower() in _STRICT else [bad_link_note("strict", strict, "true or false", "false")]
        if (table := query.get("shares")) is not None:
            try:
                policy = replace(policy, shares=_unpacked(table))
            except (ValueError, TypeError, RecursionError, zlib.error):
                policy_notes.append(bad_link_note("shares", table))
        return replace(settings, policy=policy), notes + policy_notes


def _packed(table: ShareTable, whole: bool) -> str:
    packed = base64.urlsafe_b64encode(zlib.compress(json.dumps(list(zip(*table.weights, strict=True))).encode(), 9))
    return packed.decode() if whole or len(packed) <= _LONGEST_TABLE else f"{TOO_LONG}-{zlib.crc32(packed):08x}"


def _unpacked(written: str) -> ShareTable:
    owners, weights = json.loads(zlib.decompressobj().decompress(base64.urlsafe_b64decode(written), _MOST_TABLE_BYTES))
    return ShareTable(tuple(zip(map(str, owners), map(float, weights), strict=True)))
