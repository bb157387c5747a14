"""A user's rules as typed steps. Applying, costing, explaining and serving all read these."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

import verfair_core as vf
from verfair_core.arrays import Flags, Ints
from verfair_core.rules import is_kept

from ..base.text import count, percent
from .nouns import Nouns
from .selection import Selection, shares_in_words


class RuleResult(NamedTuple):
    """What some lists do about a rule."""

    words: str
    holds: bool
    share: float | None = None  # of all exposure, if the rule is about a set of items
    by_value: dict[str, float] | None = None  # that share for each of the values that it names


@dataclass(frozen=True, eq=False)
class AppliedRule(ABC):
    """A rule, worked out for one data set."""

    option: str  # the field of `Policy` that it comes from
    value: object  # as it is there
    nouns: Nouns

    @property
    @abstractmethod
    def sentence(self) -> str:
        """The rule in the user's words."""

    @abstractmethod
    def applied_to(self, problem: vf.Problem) -> vf.Problem: ...

    @abstractmethod
    def result_in(self, lists: Ints, report: vf.Report) -> RuleResult:
        """Count the rule in the lists themselves."""

    @abstractmethod
    def for_owner(self, theirs: Flags, plain_lists: Ints) -> str:
        """Say how it bears on the owner of some items, if it does. `plain_lists` are Top-k's with no rule."""


@dataclass(frozen=True, eq=False)
class Bound(AppliedRule):
    """A floor or a cap. The method keeps it, so its cost is part of the cost of fairness."""

    rule: vf.Rule
    amount: str  # as in "at least 15%"
    who: str  # as in "sellers whose tier is small"
    short_name: str  # as in "small sellers", where that reads well
    selection: Selection

    @property
    def sentence(self) -> str:
        return f"{self.amount.capitalize()} to {self.who}"

    def applied_to(self, problem: vf.Problem) -> vf.Problem:
        return problem.with_rules([*problem.rules, self.rule])

    def result_in(self, lists: Ints, report: vf.Report) -> RuleResult:
        share, by_value = self.rule.share_in(report), self.selection.shares(report.item_exposure)
        each = f" ({words})" if (words := shares_in_words(by_value)) else ""
        return RuleResult(f"they get {percent(share, 1)}{each}", is_kept(self.rule, share), share, by_value)

    def for_owner(self, theirs: Flags, plain_lists: Ints) -> str:
        covered = _part_of(theirs, self.rule.items, self.nouns)
        return covered and f"Your {self.option}, “{self.sentence}”, covers {covered}."


@dataclass(frozen=True, eq=False)
class KeptRanks(AppliedRule):
    """The top of every list stays as Top-k has it. The method keeps this, as it does a floor."""

    ranks: int

    @property
    def places(self) -> str:
        return "the first place" if self.ranks == 1 else f"the first {self.ranks} places"

    @property
    def sentence(self) -> str:
        return f"Leave {self.places} alone"

    def applied_to(self, problem: vf.Problem) -> vf.Problem:
        return problem.with_kept_top(self.ranks)

    def result_in(self, lists: Ints, report: vf.Report) -> RuleResult:
        changed = int((report.gains != report.ideal_gains)[:, : self.ranks].any(axis=1).sum())
        return RuleResult(f"changed in {count(changed, 'list')}" if changed else "the same in every list", not changed)

    def for_owner(self, theirs: Flags, plain_lists: Ints) -> str:
        return (
            f"Your rule “{self.sentence}” keeps its places there." if theirs[plain_lists[:, : self.ranks]].any() else ""
        )


class Cut(AppliedRule):
    """A rule that takes candidates away before any method runs. Its cost is a step of its own."""

    name: ClassVar[str]  # as in "your exclusions"
    assumption: ClassVar[str] = ""  # what its cost takes for granted

    @property
    @abstractmethod
    def when_serving(self) -> str:
        """What a live ranker must do for it."""


@dataclass(frozen=True, eq=False)
class Exclusion(Cut):
    items: Flags
    who: str

    name = "exclusions"
    assumption = (
        "The cost of an exclusion assumes that those items could have been bought, which is false for any that are "
        "out of stock."
    )

    @property
    def sentence(self) -> str:
        return f"Never show {self.who}"

    @property
    def when_serving(self) -> str:
        return f"leave out {self.who}"

    def applied_to(self, problem: vf.Problem) -> vf.Problem:
        return problem.without_items(self.items)

    def result_in(self, lists: Ints, report: vf.Report) -> RuleResult:
        if share := vf.Rule(self.items, 0).share_in(report):
            return RuleResult(f"they get {percent(share, 1)}", False, share)
        return RuleResult(f"{count(int(self.items.sum()), self.nouns.item)} left out", True, share)

    def for_owner(self, theirs: Flags, plain_lists: Ints) -> str:
        covered = _part_of(theirs, self.items, self.nouns)
        return covered and f"Your rule “{self.sentence}” excludes {covered}."


@dataclass(frozen=True, eq=False)
class ListLimit(Cut):
    most: int
    group_of: Ints  # for each item

    name = "limit per list"

    @property
    def sentence(self) -> str:
        return f"At most {count(self.most, self.nouns.item)} of one {self.nouns.group} in a list"

    @property
    def when_serving(self) -> str:
        return f"keep each {self.nouns.consumer}'s best {self.most} of each {self.nouns.group}"

    def applied_to(self, problem: vf.Problem) -> vf.Problem:
        return problem.with_limit_per_list(self.most)

    def result_in(self, lists: Ints, report: vf.Report) -> RuleResult:
        groups, k = np.sort(self.group_of[lists], axis=1), lists.shape[1]
        most = next((run for run in range(1, k) if not (groups[:, run:] == groups[:, :-run]).any()), k)
        return RuleResult(f"the most is {most}", most <= self.most)

    def for_owner(self, theirs: Flags, plain_lists: Ints) -> str:
        is_same_group = self.group_of[plain_lists] == self.group_of[theirs][0]
        is_over = is_same_group.cumsum(axis=1) > self.most
        lost = int((is_over & theirs[plain_lists]).sum())
        return f"Your rule “{self.sentence}” takes {count(lost, 'place')} from it." if lost else ""


def _part_of(theirs: Flags, items: Flags, nouns: Nouns) -> str:
    """Name the part of an owner's items that is among `items`, if any is."""
    inside, size = int((theirs & items).sum()), int(theirs.sum())
    return "" if not inside else "it" if inside == size else f"{inside:,} of its {count(size, nouns.item)}"
