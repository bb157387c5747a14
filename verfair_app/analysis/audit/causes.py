"""The causes of a broken promise that a log can show, each with its remedy."""

import numpy as np

from ...base.messages import Flag, Message
from ...base.text import percent
from ...reading.logs.log import Log
from .catalogue import Catalogue, Terms
from .exposure import Arm, Shown
from .promises import Promise

_PART_EXPLAINED = 1 / 3  # of a miss, for a cause to be named


def causes(
    broken: list[Promise], log: Log, shown: Shown, arm: Arm, catalogue: Catalogue, terms: Terms
) -> list[Message]:
    nouns, found = catalogue.view.dataset.nouns, []
    if cuts := [each for each in broken if each.kind in ("exclusion", "limit")]:
        what = "Excluded items were shown" if cuts[0].kind == "exclusion" else "The limit was passed"
        words = (
            f"{what}, so some lists were made without the rule. Serve every list by it, with today's table of items."
        )
        found.append(Message(words, code="rule-not-served"))
    shares = [each for each in broken if each not in cuts]
    if not shares:
        return found
    worst = max(shares, key=lambda each: each.miss)
    if (
        log.unit == "consumer"
        and worst.miss - worst.miss_if_even >= _PART_EXPLAINED * worst.miss
        and not _knows_visits(terms)
    ):
        found.append(_unequal_visits(worst, shown, nouns.consumers))
    if terms.has_quotas and "position" in log.labels:
        slots, k = shown.slots, terms.settings.k
        length = arm.slots / max(slots.times[slots.rank == 0].sum(dtype=float), 1)
        if abs(length - k) > 0.05 * k:
            words = (
                f"A likely cause is the length of the lists: the log's hold {length:,.3g} {nouns.items} on average, "
                f"and the policy was made for {k}. Make it again for the length that is shown."
            )
            found.append(Message(words, Flag("-k"), code="other-length"))
    if arm.unknown_share * min(worst.share or 0, 1) >= _PART_EXPLAINED * worst.miss:
        words = (
            f"A likely cause is the {percent(arm.unknown_share, 1)} of exposure that went to {nouns.items} that the "
            "policy does not know. Make it again on today's scores and items."
        )
        found.append(Message(words, code="items-changed"))
    planned = terms.planned() if worst.who and worst.who == catalogue.segment_name else None
    if planned and worst.target - planned.segment_share >= _PART_EXPLAINED * worst.miss:
        words = (
            f"A likely cause is the policy itself, which gives {worst.who} only {percent(planned.segment_share, 1)} on "
            "its own data. Find alpha for the share that you want."
        )
        found.append(Message(words, Flag("--segment-share"), code="policy-falls-short"))
    if not found:
        words = (
            "The log shows no cause. Check that these lists were served by this policy, and that it keeps the promise "
            "on today's scores and visits."
        )
        found.append(Message(words, code="no-cause"))
    return found


def _knows_visits(terms: Terms) -> bool:
    return terms.has_quotas and terms.data is not None and getattr(terms.data.problem, "visits", None) is not None


def _unequal_visits(promise: Promise, shown: Shown, consumers: str) -> Message:
    exposure = np.sort(shown.slots.per_unit(shown.exposure))
    busiest = exposure[-max(1, len(exposure) // 10) :].sum() / exposure.sum()
    points = f"{100 * promise.miss:.1f} points"
    left = (
        "there would be no miss"
        if promise.miss_if_even < 0.0005
        else f"the miss would be {100 * promise.miss_if_even:.1f}, and not {points}"
    )
    return Message(
        f"The likely cause is unequal visits: the busiest tenth of {consumers} saw {percent(busiest)} of all that was "
        f"shown. Had all come equally often, {left}. Make the policy again with their visits counted.",
        Flag("--visits COLUMN"),
        code="unequal-visits",
    )
