"""The units in which a cost is given. Budgets, curves, the JSON, who pays and the A/B test all loop over `UNITS`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

import verfair_core as vf
from verfair_core.arrays import Floats, Ints, weighted

from ..base.text import change

if TYPE_CHECKING:  # the command's help lists the units, and must not wait for all that a view imports
    from ..data.dataset import Prices
    from .uncertainty.power import Arms
    from .view import View


@dataclass(frozen=True, eq=False)
class Unit:
    """Something that lists can lose. It counts responses, unless it has a `depth`."""

    key: str  # in the JSON summary
    word: Callable[["View"], str]  # the user's word for it
    applies_to: Callable[["View"], bool]
    worth: Callable[["View"], Floats] | None = None  # what a response to each item counts for, if not 1
    depth: Callable[["View"], int] | None = None  # for NDCG: how many ranks count
    is_replayed: bool = False  # counted on what people did, and not on the model's scores
    budget: str = ""  # its name in a target, if that is not its key
    flag: str = ""  # sets a budget in it at the command
    flag_help: str = ""  # what that budget is a share of

    @property
    def measure(self) -> str:
        return self.budget or self.key

    def worth_of(self, view: "View", lists: Ints) -> Floats | float:
        return self.worth(view).take(lists) if self.worth else 1.0

    def per_item(self, view: "View", lists: Ints, gains: Floats) -> Floats:
        """Add a predicted count up by item."""
        slots = gains * self.worth_of(view, lists) * vf.attention(view.settings.k, view.settings.eta)
        return np.bincount(lists.ravel(), weighted(slots, view.problem.visits).ravel(), view.problem.n_items).astype(
            np.float64
        )

    def change_at(self, view: "View", point: vf.Point) -> float:
        """Read a predicted change against Top-k off a point from `View.placed` or one of the view's curves."""
        return point.extras[self.key] if self.depth is None else point.ndcg(self.depth(view)) - 1

    def per_consumer(self, view: "View", lists: Ints, gains: Floats) -> Floats:
        """Measure each list, by its consumer's visits. `gains` has each slot's relevance or whether it is a hit."""
        if self.depth is None:
            each = (gains * self.worth_of(view, lists)) @ vf.attention(view.settings.k, view.settings.eta)
        else:
            depth = self.depth(view)
            gained, ideal = (rows[:, :depth] @ vf.attention(depth) for rows in (gains, view.problem.ideal_gains(depth)))
            each = np.divide(gained, ideal, out=np.ones_like(ideal), where=gained < ideal)
        # A replay's hits already reflect how often people came.
        return each if self.is_replayed else weighted(each, view.problem.visits)


def _money(view: "View") -> str:
    return view.prices.word if view.prices else "revenue"


def _prices(view: "View") -> Floats:
    assert view.prices
    return view.prices.values


def _other(view: "View") -> "Prices":
    assert view.prices and view.prices.other
    return view.prices.other


def _beside_the_worth(key: str, is_price: bool) -> Unit:
    """Make the unit of a second column of money, which is a price or else a margin."""

    def applies_to(view: "View") -> bool:
        other = view.prices.other if view.prices and view.dataset.has_chances else None
        return other is not None and other.is_price == is_price

    return Unit(
        key, lambda view: "sales" if is_price else _other(view).word, applies_to, lambda view: _other(view).values
    )


REVENUE = Unit(
    "revenue",
    _money,
    lambda view: view.dataset.has_chances and view.prices is not None,
    worth=_prices,
    flag="--max-revenue-loss",
    flag_help="revenue, which is predicted from chances and otherwise counted in the replay",
)
CLICKS = Unit("clicks", lambda view: view.response, lambda view: view.dataset.has_chances)
MARGIN, SALES = _beside_the_worth("margin", is_price=False), _beside_the_worth("sales", is_price=True)
RELEVANCE = Unit(
    "relevance",
    lambda view: "relevance",
    lambda view: True,
    depth=lambda view: view.settings.k,
    flag="--max-loss",
    flag_help="relevance, such as 0.02",
)
TOP = Unit(
    "top_relevance",
    lambda view: f"relevance in the top {view.cutoff}",
    lambda view: True,
    depth=lambda view: view.cutoff,
    budget="top",
)
HITS = Unit(
    "held_out",
    lambda view: view.hits,
    lambda view: view.dataset.can_be_replayed,
    is_replayed=True,
    budget="hits",
    flag="--max-held-out-loss",
    flag_help="the hits in a replay, which favours what was shown before",
)
REPLAYED_REVENUE = Unit(
    "held_out_revenue",
    _money,
    lambda view: view.dataset.can_be_replayed and view.prices is not None,
    worth=_prices,
    is_replayed=True,
    budget="revenue",
)
# The first that the data supports leads.
UNITS = [REVENUE, CLICKS, MARGIN, SALES, RELEVANCE, TOP, HITS, REPLAYED_REVENUE]


def counted(view: "View") -> list[Unit]:
    """List the predicted units that count responses."""
    return [unit for unit in units_for(view, is_replayed=False) if unit.depth is None]


def units_for(view: "View", is_replayed: bool) -> list[Unit]:
    return [unit for unit in UNITS if unit.is_replayed == is_replayed and unit.applies_to(view)]


class Amount(NamedTuple):
    """A change in one unit, as a share of what there was: -0.02 is a loss of 2%."""

    unit: Unit
    word: str
    change: float
    margin: float = 0.0  # in a replay: half the width of the 95% interval
    arms: "Arms | None" = None  # in a replay: for the size of an A/B test

    @property
    def low(self) -> float:
        return max(self.change - self.margin, min(self.change, -1))

    @property
    def high(self) -> float:
        return self.change + self.margin

    @property
    def written(self) -> str:
        return change(1 + self.change, 1)

    @property
    def interval(self) -> str:
        return f"{change(1 + self.low, 1)} to {change(1 + self.high, 1)}"


Changes = dict[Unit, Amount]
"""The changes from one set of lists to another, in the order of `UNITS`. What the data cannot tell is left out."""


def predicted(changes: Changes) -> list[Amount]:
    """List the model's figures for the whole list, the best unit first."""
    return [each for unit, each in changes.items() if not unit.is_replayed and unit is not TOP]


def replayed(changes: Changes) -> list[Amount]:
    return [each for unit, each in changes.items() if unit.is_replayed]
