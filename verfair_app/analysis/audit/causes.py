"""The causes of a broken promise that a log can show, each with its remedy."""

import numpy as np

from ...base.messages import Flag, Message
from ...base.text import percent
from ...data.nouns import Nouns
from ...reading.logs.log import Log
from .catalogue import Catalogue, Terms
from .exposure import Arm, Shown
from .promises import HALF_A_POINT, Promise

_PART_EXPLAINED = 1 / 3  # of a miss, for a cause to be named
_NO_CAUSE = Message(
    "The log shows no cause. Check that these lists were served by this policy, and that it keeps the promise on "
    "today's scores and visits.",
    code="no-cause",
)


def causes(
    broken: list[Promise], log: Log, shown: Shown, arm: Arm, catalogue: Catalogue, terms: Terms
) -> list[Message]:
    """Name what explains the broken rules, and the largest miss of a share, even one that could be chance."""
    found, nouns = [], catalogue.view.dataset.nouns
    if cuts := [each for each in broken if each.kind in ("exclusion", "limit")]:
        what = "Excluded items were shown" if cuts[0].kind == "exclusion" else "The limit was passed"
        words = f"{what}, so some lists were made without the rule. Serve every list by it, with today's items."
        found.append(Message(words, code="rule-not-served"))
    if (worst := max((each for each in broken if each not in cuts), key=lambda each: each.miss, default=None)) is None:
        return found
    others = [
        _other_length(shown, arm, terms.settings.k, nouns) if terms.has_quotas and "position" in log.labels else None,
        _unknown_items(worst, arm, nouns),
        _own_shortfall(worst, terms) if worst.who and worst.who == catalogue.segment_name else None,
    ]
    has_visits = terms.has_quotas and terms.settings.policy.visits is not None
    # Under a policy that counts visits, even ones would always give more, so that says little beside another cause.
    if log.unit == "consumer" and not (has_visits and any(others)):
        others.insert(0, _unequal_visits(worst, shown, nouns, has_visits))
    found += filter(None, others)
    return found if found or worst.holds else [_NO_CAUSE]


def _unequal_visits(promise: Promise, shown: Shown, nouns: Nouns, has_visits: bool) -> Message | None:
    if promise.miss - promise.miss_if_even < _PART_EXPLAINED * promise.miss:
        return None
    exposure = np.sort(shown.slots.per_unit(shown.exposure))
    busiest = exposure[-max(1, len(exposure) // 10) :].sum() / exposure.sum()
    left = f"the miss would be {100 * promise.miss_if_even:.1f} points, and not {100 * promise.miss:.1f}"
    left = left if promise.miss_if_even > HALF_A_POINT else "the promise would have held"
    remedy = (
        "This policy counts visits, so check that it is the one that was served, and that its visits are today's."
        if has_visits
        else "Make the policy again with their visits counted."
    )
    return Message(
        f"The likely cause is unequal visits: the busiest tenth of {nouns.consumers} saw {percent(busiest)} of all "
        f"that was shown. Had all come equally often, {left}. {remedy}",
        Flag("--visits COLUMN"),
        code="unequal-visits",
    )


def _other_length(shown: Shown, arm: Arm, k: int, nouns: Nouns) -> Message | None:
    length = arm.slots / max(shown.slots.times[shown.slots.rank == 0].sum(dtype=float), 1)
    words = (
        f"A likely cause is the length of the lists: those in the log hold {round(length, 1):g} {nouns.items} "
        f"on average, and the policy was made for {k}. Make it again for the length that is shown."
    )
    return Message(words, Flag("-k"), code="other-length") if abs(length - k) > 0.05 * k else None


def _unknown_items(promise: Promise, arm: Arm, nouns: Nouns) -> Message | None:
    """Blame unknown items if, at the known ones' rate, their exposure would have made up for much of the miss."""
    words = (
        f"A likely cause is the {percent(arm.unknown_share, 1)} of exposure that went to {nouns.items} that the "
        "policy does not know. Make it again on today's scores and items."
    )
    explains = arm.unknown_share * (promise.share or 0) >= _PART_EXPLAINED * promise.miss
    return Message(words, code="items-changed") if explains else None


def _own_shortfall(promise: Promise, terms: Terms) -> Message | None:
    if (planned := terms.planned()) is None or promise.target - planned.segment_share < _PART_EXPLAINED * promise.miss:
        return None
    words = (
        f"A likely cause is the policy itself, which gives {promise.who} only {percent(planned.segment_share, 1)} on "
        "its own data. Find alpha for the share that you want."
    )
    return Message(words, Flag("--segment-share"), code="policy-falls-short")
