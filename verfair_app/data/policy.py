"""The user's policy: who gets quotas, how they are split, and what the result is compared with."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from ..base.errors import InputError
from ..base.options import Options, option

if TYPE_CHECKING:
    from ..reading.observed import Observed

SHARE_BY = {"relevance": "By relevance", "equal": "Equally", "items": "By number of items"}
EVERYONE, LONG_TAIL, NEW = "all", "long-tail", "new"
NEW_ITEMS = ("ignore", "include")
SHARES_FILE = "verfair-shares.csv"


@dataclass(frozen=True)
class ShareTable:
    weights: tuple[tuple[str, float], ...] = field(repr=False)
    name: str = field(default=SHARES_FILE, compare=False)


@dataclass(frozen=True)
class SideFile:
    """Pairs of consumer and item that go with a data set, under the ids that their own file uses."""

    name: str
    digest: str
    observed: "Observed" = field(compare=False, repr=False)


@dataclass(frozen=True)
class Policy(Options):
    share_by: str | None = option(
        "how the reserved exposure is split: relevance (default), equal, items (their number) or a column of numbers",
        "HOW",
    )
    only: str | None = option(
        f"who gets quotas: COLUMN=VALUE of the items, {LONG_TAIL} (all but the most relevant fifth), {NEW} or "
        f"{EVERYONE} (default)",
        "WHO",
    )
    new_items: str | None = option(
        "items that are in the items file and have no score (default: ignore)", choices=NEW_ITEMS
    )
    worth_column: str | None = option("the items' price or margin, for the change in expected worth", "COLUMN")
    # Set from the reader's flag and from files.
    group_column: str | None = None
    shares: ShareTable | None = None
    current: SideFile | None = None
    outcomes: SideFile | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, default in (("share_by", "relevance"), ("new_items", "ignore"), ("only", EVERYONE)):
            if getattr(self, name) == default:
                object.__setattr__(self, name, None)
        if self.shares and self.share_by:
            raise InputError(
                "Quotas are split one way at a time. Give a table (--shares) or a rule (--share-by), not both."
            )
        if self.only is not None and self.only not in (LONG_TAIL, NEW) and "=" not in self.only:
            raise InputError(f"Name who gets quotas as COLUMN=VALUE, {LONG_TAIL} or {NEW} (--only), not {self.only!r}.")

    @property
    def includes_new(self) -> bool:
        return self.new_items == "include" or self.only == NEW

    def changed(self, **changes: Any) -> "Policy":
        """A table of shares takes the place of a rule, and a rule that of a table."""
        cleared: dict[str, Any] = {
            other: None for name, other in (("shares", "share_by"), ("share_by", "shares")) if changes.get(name)
        }
        return replace(self, **cleared | changes)

    @property
    def for_lists(self) -> "Policy":
        """Without what changes no list."""
        return replace(self, worth_column=None, current=None, outcomes=None)
