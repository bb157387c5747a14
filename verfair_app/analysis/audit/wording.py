"""An audit in sentences and short tables."""

import math

import pandas as pd

from ...base.text import capitalised, count, percent, plural, small_percent
from ...reading.findings import quoted
from ...reading.logs.log import ALL
from ..wording import names
from ..wording.headlines import Card
from .change import CANNOT_TELL, FEWEST_RESPONSES, WITHIN
from .exposure import Arm
from .result import Result

_LONG_DAYS = 56
_NEAR = 0.01  # a change so close to the budget may never be told from it


def headline(result: Result) -> str:
    """Say whether the promise was kept or, with none, who got the exposure."""
    if broken := [each for each in result.promises if each.holds is False]:
        more = f" In all, {len(broken)} of {len(result.promises)} were broken." if len(broken) > 1 else ""
        return f"The promise was broken: {broken[0].clause}.{more}"
    # Of those that hold, the share with least to spare leads.
    kept = (each for each in result.promises if each.holds)
    if checked := sorted(kept, key=lambda each: (not each.is_by_chance, each.kind != "share", -each.miss)):
        how = " within chance" if checked[0].is_by_chance else "" if result.promise_kept else " as far as the log shows"
        return f"The promise was kept{how}: {checked[0].clause}."
    (name, arm), first, view = list(result.arms.items())[-1], next(iter(result.arms.values())), result.catalogue.view
    who, share, before = f"the {names.largest(view)}", arm.concentration, first.concentration
    if arm.segment_share is not None and first.segment_share is not None:
        who, share, before = result.catalogue.segment_name, arm.segment_share, first.segment_share
    got = f"{who} got {percent(share, 1)} of exposure"
    if arm is not first:
        return f"In {quoted(name)}, {got}, against {percent(before, 1)} in the control."
    unseen = (
        f", and {percent(arm.never_shown, 1)} of all {view.dataset.nouns.items} were never shown"
        if arm.never_shown
        else ""
    )
    return f"{capitalised(got)}{unseen}."


def verdict(result: Result) -> str:
    """Set the change against the budget, and say how much longer an undecided test needs."""
    if result.budget is None or result.verdict is None:
        return ""
    change = result.changes[result.budget.measure]
    budget = f"{'an assumed' if result.budget.is_assumed else 'the'} budget of {round(100 * result.budget.loss, 4):g}%"
    found = f"{change.word} per {result.unit} changed by {change.written} (95% interval {change.written_interval})"
    if result.verdict != CANNOT_TELL:
        return f"The cost is {'within' if result.verdict == WITHIN else 'over'} {budget}: {found}."
    opening = f"Cannot tell yet whether the cost is within {budget}"
    if change.control.responses < FEWEST_RESPONSES:
        few = count(change.control.responses, result.unit)
        return f"{opening}: only {few} in the control had any {change.word}, and it takes {FEWEST_RESPONSES} at least."
    return f"{opening}: {found}."


def how_much_longer(result: Result) -> str:
    if result.budget is None or result.verdict != CANNOT_TELL:
        return ""
    change = result.changes[result.budget.measure]
    if change.control.responses < FEWEST_RESPONSES:
        return f"Let it run at least {FEWEST_RESPONSES / change.control.responses:,.2g} times as long."
    distance = abs(change.value + result.budget.loss)
    if (times := change.times_as_large(max(distance, _NEAR))) <= 1:
        return "The cost is too close to the budget for a longer test to be worth it. Decide on that interval."
    aim = "If the change stays as it is" if distance >= _NEAR else "To settle it to within one point"
    needs = f"{aim}, the test needs {times:,.{int(times < 10)}f} times as many {plural(result.unit)}"
    if result.by_day is None:
        return f"{needs}."
    days = math.ceil(len(result.by_day) * (times - 1))
    advice = " If that is too long, decide on the interval." if days > _LONG_DAYS else ""
    return f"{needs}: about {count(days, 'more day')} at this rate.{advice}"


def _shares(result: Result, arm: Arm) -> list[Card]:
    """Give an arm's shares, as far as they are known."""
    view, segment = result.catalogue.view, result.catalogue.segment_name
    items = view.dataset.nouns.items
    shares = [
        (segment, arm.segment_share, "Their share of all exposure, in which a higher slot counts for more."),
        ("quota delivered", arm.quota_delivered, "The part of all quotas that their owners got."),
        (names.largest(view), arm.concentration, "The share of all exposure that went to the most shown."),
        (f"{items} never shown", arm.never_shown, f"The part of all {items} that were in no list."),
    ]
    return [Card(capitalised(label), percent(share, 1), "", help) for label, share, help in shares if share is not None]


def cards(result: Result) -> list[Card]:
    """Give at most four headline figures: the last arm's shares, and then any changes."""
    first, shares = next(iter(result.arms.values())), _shares(result, result.arm)
    if first is not result.arm:
        pairs = zip(shares, _shares(result, first), strict=True)
        shares = [ours._replace(under=f"control: {theirs.value}") for ours, theirs in pairs]
    help = f"The change per {result.unit} from the control, with its 95% interval."
    changes = [
        Card(capitalised(each.word), each.written, each.written_interval, help) for each in result.changes.values()
    ]
    size = [] if len(result.arms) > 1 else [Card("Slots shown", f"{result.arm.slots:,}", "", "Places in all lists.")]
    return [*shares[: 4 - len(changes)], *changes, *size][:4]


def scorecard(result: Result) -> pd.DataFrame:
    """Give a row for each figure and a column for each arm, and one for any changes."""
    arms, consumers = list(result.arms.values()), capitalised(result.catalogue.view.dataset.nouns.consumers)
    rows = [[consumers, *(f"{arm.consumers:,}" for arm in arms)]] if result.arm.consumers is not None else []
    rows.append(["Slots shown", *(f"{arm.slots:,}" for arm in arms)])
    for figure in zip(*(_shares(result, arm) for arm in arms), strict=True):
        rows.append([figure[0].label, *(each.value for each in figure)])
    for change in result.changes.values():
        means = [
            f"{mean.value:,.2f}" if mean.value > 10 else f"{mean.value:.4g}"
            for mean in (change.control, change.treated)
        ]
        rows.append(
            [f"{capitalised(change.word)} per {result.unit}", *means, f"{change.written} ({change.written_interval})"]
        )
    headers = ["Whole log"] if list(result.arms) == [ALL] else list(result.arms)
    columns = ["Figure", *headers, *(["Change (95% interval)"] if result.changes else [])]
    return pd.DataFrame([[*row, ""][: len(columns)] for row in rows], columns=columns)


def promise_table(result: Result) -> pd.DataFrame:
    results = {True: "Kept", False: "Broken", None: "Cannot tell"}
    rows = [
        (each.what, each.promised, each.delivered, "Within chance" if each.is_by_chance else results[each.holds])
        for each in result.promises
    ]
    return pd.DataFrame(rows, columns=["Promise", "Promised", "Delivered", "Result"])


def owners_short(result: Result) -> str:
    """Count the owners who got less than their quota, and name the one that lacks most."""
    arm, view = result.arm, result.catalogue.view
    if arm.quota is None:
        return ""
    lacking, holders = arm.quota - arm.exposure[:-1], count(int((arm.quota > 0).sum()), view.owner)
    if not (short := int((lacking > 1e-9).sum())):
        return f"Of the {holders} with a quota, none got less."
    worst = int(lacking.argmax())
    got, owed = (small_percent(each[worst] / arm.exposure.sum()) for each in (arm.exposure, arm.quota))
    return (
        f"Of the {holders} with a quota, {short:,} got less, some perhaps by chance. "
        f"{quoted(result.catalogue.owners[worst])} lacks most, with {got} of exposure against {owed}."
    )
