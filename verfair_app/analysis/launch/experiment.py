"""The A/B test that settles the cost: its size, its length and its limits."""

import math
from typing import NamedTuple

import numpy as np

from ...base.messages import Flag, Message, joined
from ...base.text import change, count, percent
from .. import units
from ..run import Run
from ..uncertainty.power import Arms
from ..uncertainty.reality import Replay, Status
from ..units import Changes
from ..view import View

_LONG_DAYS, _GUARD_DAYS, _GUARDED_LOSS = 56, 28, 0.02
_NEGLIGIBLE = 0.0005  # a change that is written as 0.0%


class Measure(NamedTuple):
    """One thing that the test can count."""

    word: str
    arms: Arms
    is_clear: bool = True  # False if the held-out change could be chance

    @property
    def size(self) -> int | None:
        return self.arms.size() if self.is_clear else None


def control(view: View, run: Run) -> Run:
    """Give the lists of the other arm. If exclusions and limits are all that the policy does, it goes without them."""
    is_only_cuts = view.dataset.has_chances and np.array_equal(run.lists, view.top_k().lists)
    return view.uncut.top_k() if is_only_cuts else view.top_k()


def measures(view: View, run: Run, changes: Changes) -> list[Measure]:
    """List what the test can be sized for: responses, and then revenue if there are prices."""
    if view.dataset.has_chances:
        before = control(view, run)
        old, new = (each.report.gains * each.report.attention for each in (before, run))
        found = []
        for unit in sorted(units.counted(view), key=lambda unit: unit.worth is not None):
            worth = unit.worth_of(view, before.lists), unit.worth_of(view, run.lists)
            found.append(Measure(unit.word(view), Arms.of(old, new, worth, view.problem.visits)))
    else:
        found = [
            Measure(each.word, each.arms, not each.low <= 0 <= each.high) for each in changes.values() if each.arms
        ]
    return [each for each in found if each.arms.control > 0]


def size(view: View, run: Run, changes: Changes) -> int | None:
    """Count the consumers that each arm needs, or give None if the data cannot tell."""
    return next((each.size for each in measures(view, run, changes)), None)


def days(size: int, traffic: int) -> int:
    return math.ceil(2 * size / traffic)


def sentence(view: View, run: Run, changes: Changes, replay: Replay, traffic: int | None = None) -> Message:
    """Say how large the test must be and, at `traffic` consumers a day, how long it takes."""
    found, consumers = measures(view, run, changes), view.dataset.nouns.consumers
    if np.array_equal(run.lists, control(view, run).lists):
        why = "These lists are those of Top-k, so a test has nothing to detect."
        if view.applied.cuts and not view.dataset.has_chances:
            why = "Only your exclusions and limits change these lists. A test of those can be sized only on chances."
        return Message(why, code="nothing-to-test")
    if not found:
        return _no_size(view, replay)
    first, needed = found[0], found[0].size
    if needed is None or abs(first.arms.change) < _NEGLIGIBLE:
        needed = first.arms.size(-_GUARDED_LOSS) or 0
        cause = "is too small to measure" if first.is_clear else "could be chance, and more held-out data would tell"
        words = [
            f"The change in {first.word} {cause}. To detect a loss of {percent(_GUARDED_LOSS)}, each arm needs "
            f"{_rounded_up(needed)} {consumers}."
        ]
    else:
        whose = "expected" if view.dataset.has_chances else "replay's"
        words = [
            f"Each arm needs {_rounded_up(needed)} {consumers} to detect the {whose} "
            f"{change(1 + first.arms.change, 1)} in {first.word}."
        ]
    if traffic:
        words.append(
            f"At {count(traffic, view.dataset.nouns.consumer)} a day, that takes {count(days(needed, traffic), 'day')}."
        )
        words.append(_advice_on_length(first, days(needed, traffic), traffic))
    if needed == first.size and not view.dataset.has_chances:
        words.append("If the true change is half as large, the test needs four times as many.")
    for other in found[1:]:
        if other.size and abs(other.arms.change) >= _NEGLIGIBLE:
            length = f" ({count(days(other.size, traffic), 'day')})" if traffic else ""
            words.append(
                f"To detect the {change(1 + other.arms.change, 1)} in {other.word}, each arm needs "
                f"{_rounded_up(other.size)}{length}."
            )
    return Message(joined(words), code="test-size")


def in_brief(view: View, run: Run, changes: Changes, word: str, traffic: int | None) -> str:
    """Give one size for the test: that for the change in `word` if it can be sized, and else the first."""
    found = [each for each in measures(view, run, changes) if each.size and abs(each.arms.change) >= _NEGLIGIBLE]
    if (chosen := min(found, key=lambda each: each.word != word, default=None)) is None or chosen.size is None:
        return ""
    length = f", or {count(days(chosen.size, traffic), 'day')} at your traffic" if traffic else ""
    consumers = view.dataset.nouns.consumers
    return f"To see the change in {chosen.word}, each arm needs {_rounded_up(chosen.size)} {consumers}{length}."


def _advice_on_length(measure: Measure, length: int, traffic: int) -> str:
    if length < 7:
        return "Run it for a full week all the same, since days of the week differ."
    if length <= _LONG_DAYS:
        return ""
    smallest = measure.arms.smallest_change(_GUARD_DAYS * traffic / 2)
    if smallest >= 1:
        return "Four weeks would not show even a large loss, so at this traffic a test cannot settle the cost."
    return (
        f"Four weeks would show only a loss of {percent(smallest, 1)} or more, so a shorter test guards against a "
        "bad surprise and cannot confirm the estimate."
    )


def _no_size(view: View, replay: Replay) -> Message:
    start, more = "The test cannot be sized yet.", Flag("--outcomes FILE")
    if replay.status is Status.NO_FIGURE:
        return Message(f"{start} ", replay.why, " A longer period of outcomes may do.", more)
    if replay.status is Status.PENDING:
        return Message(f"{start} It needs the replay, which has not been run.", code="no-test-size")
    return Message(
        f"{start} These scores are not chances of a click or a purchase. If they are logits, say so,",
        Flag("--scale logit"),
        f" or add what {view.dataset.nouns.consumers} did later.",
        more,
        code="no-test-size",
    )


def _rounded_up(number: int) -> str:
    """Write a number with two digits that say something."""
    unit = 10 ** max(0, len(str(number)) - 2)
    return f"{-(-number // unit) * unit:,}"


def design(view: View, run: Run) -> str:
    """Say how the test is run, and what its size assumes."""
    nouns = view.dataset.nouns
    is_cut = view.applied.cuts and control(view, run) is view.top_k()
    other = "Top-k with the same exclusions and limits" if is_cut else "Top-k"
    basis = (
        "that the scores are true chances"
        if view.dataset.has_chances
        else "that each responds as often as in the held-out data"
    )
    counted = f"counts each {nouns.consumer} once, with one list"
    if view.problem.visits is not None and view.dataset.has_chances:
        counted = f"allows for unequal visits, with one list per {nouns.consumer} on average"
    return (
        f"Split {nouns.consumers} at random into two equal arms: one gets {other}, and the other this policy. The "
        f"size gives an 80% chance of a significant result at the 5% level. It {counted}, and assumes {basis}."
    )


def what_to_watch(view: View) -> list[str]:
    nouns = view.dataset.nouns
    counted = view.response if view.dataset.has_chances else "clicks or purchases"
    counted += f" and {view.prices.word}" if view.prices else ""
    promised = "The segment's share of exposure" if view.segment is not None else f"Each {view.owner}'s exposure"
    promised += ", and that of each floor and cap" if view.problem.rules else ""
    return [
        f"The cost: {counted} per {nouns.consumer}, in each arm.",
        f"{promised}, within the new arm. It shows in far less time than the cost does.",
        "That the two arms are of equal size. If they are not, the split is faulty.",
    ]


def limits(view: View) -> str:
    sellers = view.owner if view.settings.level == "group" else "provider"
    return (
        f"It cannot show how a {sellers} responds to more or less exposure, since each is in both arms. Nor does it "
        f"show whether {view.dataset.nouns.consumers} come back over the following months."
    )
