"""Cases small enough to follow by eye. Consumers are served in the order shown."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

import verfair_core as vf
from verfair_core.problem import Ints

from ..analysis.settings import MAX_ETA

ITEM_NAMES = "ABCDEFGH"
ETAS = [quarter / 4 for quarter in range(int(4 * MAX_ETA) + 1)]


@dataclass(frozen=True)
class Example:
    relevance: tuple[tuple[float, ...], ...]
    k: int
    alpha: float
    eta: float
    groups: tuple[str, ...] | None = None  # if given, the groups hold the quotas
    strict: bool = False
    horizontal: bool = False
    from_origin: bool = False

    @property
    def level(self) -> str:
        return "item" if self.groups is None else "group"

    @property
    def owner_names(self) -> list[str]:
        labels = self.problem.group_labels
        return list(ITEM_NAMES[: self.problem.n_items]) if labels is None else labels.tolist()

    @cached_property
    def problem(self) -> vf.Problem:
        return vf.Problem(self.relevance, self.groups)

    @cached_property
    def trace(self) -> vf.Trace:
        return vf.trace_allocation(
            self.problem,
            k=self.k,
            tradeoff=self.alpha,
            eta=self.eta,
            level=self.level,
            shuffle=False,
            strict=self.strict,
            horizontal=self.horizontal,
            from_origin=self.from_origin,
        )

    @property
    def lists(self) -> Ints:
        return self.trace.allocation.lists

    @cached_property
    def report(self) -> vf.Report:
        return self.evaluate(self.lists)

    @cached_property
    def report_before_resort(self) -> vf.Report:
        return self.evaluate(self.trace.allocation.draft)

    @cached_property
    def top_k_report(self) -> vf.Report:
        return self.evaluate(vf.rank(self.problem, "top-k", k=self.k))

    def evaluate(self, lists: Ints) -> vf.Report:
        return vf.evaluate(self.problem, lists, alpha=self.alpha, eta=self.eta, level=self.level)


# Made so that quotas are whole slots, the anchor falls in mid-rank, and Top-k never shows E.
OPENING = Example(
    (
        (0.8, 0.4, 0.1, 0.5, 0.3),
        (0.8, 0.6, 0.7, 0.1, 0.5),
        (0.7, 0.5, 0.1, 0.4, 0.3),
        (0.9, 0.1, 0.7, 0.6, 0.5),
    ),
    k=3,
    alpha=0.5,
    eta=0.0,
)

# The two worked examples of Yang, Xu and Ai (2023).
PAPER_FIRST = Example(((0.9, 0.7, 0.6), (0.55, 0.7, 0.9), (0.65, 0.7, 0.6)), k=2, alpha=1.0, eta=0.0)
PAPER_SECOND = Example(((0.9, 0.8, 0.7), (0.9, 0.6, 0.8), (0.6, 1.0, 0.9)), k=2, alpha=0.5, eta=0.0)


def near_ties(eta: float) -> Example:
    """An example of almost equal items and one taste. At alpha 1 a quota is the item's whole fair share."""
    return Example(((0.80, 0.79, 0.78, 0.77, 0.76),), k=3, alpha=1.0, eta=eta)


@cache
def broken_guarantee(seed: int = 0) -> Example:
    """The first random 4 x 4 table on which the re-sort alone costs one item its quota."""
    rng = np.random.default_rng(seed)
    tenths = np.tile(np.arange(1, 10) / 10, (4, 1))
    while True:
        table = rng.permuted(tenths, axis=1)[:, :4]
        example = Example(tuple(map(tuple, table.tolist())), k=3, alpha=0.7, eta=2.0)
        before, missed = example.report_before_resort, example.report.status == vf.MISSED
        clear_cut = missed.sum() == 1 and before.quotas_met == 1 and not before.shortfall[missed].any()
        if clear_cut and not replace(example, strict=True).report.shortfall.any():
            return example
