"""Promised against delivered: the segment's share, each rule, and the owners' quotas."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from verfair_core.arrays import Flags

from ...base.text import percent
from ...data.applied_rules import Bound, Exclusion, ListLimit
from ...reading.logs.log import combined
from .catalogue import Catalogue, Terms
from .change import Z
from .exposure import Arm, Shown, delivered

HALF_A_POINT = 0.005
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Promise:
    """One promise, and what the log shows of it."""

    kind: str  # "share", "quotas", "exclusion" or "limit"
    what: str
    promised: str
    delivered: str
    clause: str  # both, as part of a sentence
    holds: bool | None  # None if the log cannot tell
    share: float | None = None
    is_by_chance: bool = False  # whether it holds only because the miss could be chance
    miss: float = 0.0  # as a share of all exposure
    miss_if_even: float = 0.0  # the same, had every consumer come equally often
    target: float = 0.0  # what `share` should be
    who: str = ""  # whose share of exposure it is about, if anyone's

    @property
    def is_doubtful(self) -> bool:
        """Whether chance excuses a miss of more than a tenth of the promise."""
        return self.is_by_chance and abs((self.share or 0) - self.target) > self.target / 10


def promises(shown: Shown, arm: Arm, catalogue: Catalogue, terms: Terms) -> list[Promise]:
    """Check every promise. With a segment, its share is the promise, and the quotas only say how that is split."""
    found, segment = [], catalogue.segment_items
    if segment is not None and terms.segment_share is not None:
        found.append(_share(shown, catalogue.segment_name, segment, terms.segment_share, is_cap=False))
    for rule in catalogue.view.applied.rules:
        if isinstance(rule, Bound):
            items = np.append(rule.rule.items, False)
            found.append(_share(shown, rule.short_name, items, rule.rule.share, rule.rule.is_cap))
        elif isinstance(rule, Exclusion):
            found.append(_exclusion(shown, rule))
        elif isinstance(rule, ListLimit):
            found.append(_limit(shown, rule))
    if segment is None and arm.quota is not None:
        found.append(quotas(shown, arm, catalogue, own_delivery(terms)))
    return found


def _share(shown: Shown, who: str, items: Flags, target: float, is_cap: bool) -> Promise:
    def miss(rows: Shown) -> float:
        return (rows.share_of(items) - target) * (1 if is_cap else -1)

    share, slots = shown.share_of(items), shown.slots
    # Consumers come and go whole, so they are the unit of chance. A slot with no consumer stands alone.
    surplus = shown.exposure * (items[shown.item] - share)
    alone = (slots.unit == 0) & (slots.times > 0)
    variance = np.square(np.bincount(slots.unit, surplus)[1:]).sum() + (surplus[alone] ** 2 / slots.times[alone]).sum()
    promised, got = f"at {'most' if is_cap else 'least'} {round(100 * target, 6):g}%", percent(share, 1)
    words = (f"Exposure of {who}", promised, got, f"{who} got {got} of exposure, against {promised} promised")
    judged = _judged("share", words, share, miss, Z * np.sqrt(variance) / shown.exposure.sum(), shown)
    return replace(judged, who=who, target=target)


def own_delivery(terms: Terms) -> float:
    """Give the part of the quotas that the policy's own lists deliver. The other pages promise no more."""
    return planned.quota_delivered if (planned := terms.planned()) else 1.0


def quotas(shown: Shown, arm: Arm, catalogue: Catalogue, target: float) -> Promise:
    """Check the owners' quotas together, since half a point of all exposure is more than most owners are owed."""
    quota, slots, total = arm.quota, shown.slots, shown.exposure.sum()
    assert quota is not None and arm.quota_delivered is not None
    owner = catalogue.owner_of[shown.item]

    def miss(rows: Shown) -> float:
        exposure = np.bincount(owner, rows.exposure, len(quota)) * (total / rows.exposure.sum())
        return float((target - delivered(quota, exposure)) * quota.sum() / total)

    # An owner's exposure comes in lumps, one from each consumer. Their size says how far it strays from its mean.
    alone = (slots.unit == 0) & (slots.times > 0)
    lumps = csr_array((shown.exposure[~alone], (slots.unit[~alone], owner[~alone]))).data if (~alone).any() else []
    lump = (np.square(lumps).sum() + (shown.exposure[alone] ** 2 / slots.times[alone]).sum()) / total
    spread = np.sqrt(quota * lump)
    # Below its mean, a normal figure falls short by 0.4 deviations on average, with a deviation of 0.58.
    by_chance = np.minimum(0.4 * spread, quota).sum() + Z * 0.58 * np.sqrt(np.square(spread).sum())
    owners, got = catalogue.view.owners, percent(arm.quota_delivered, 1)
    clause = f"{owners} got {got} of their quotas, against {percent(target, 1)} promised"
    words = (f"Quotas of the {owners}", percent(target, 1), got, clause)
    return replace(_judged("quotas", words, arm.quota_delivered, miss, by_chance / total, shown), target=target)


def _judged(
    kind: str,
    words: tuple[str, str, str, str],
    share: float,
    miss: Callable[[Shown], float],
    by_chance: float,
    shown: Shown,
) -> Promise:
    missed = miss(shown)
    is_near = missed <= HALF_A_POINT + _ROUNDING
    holds = bool(is_near or missed <= by_chance)
    if_even = missed if is_near else miss(_with_even_visits(shown))
    return Promise(kind, *words, holds, share, holds and not is_near, missed, if_even)


def _with_even_visits(shown: Shown) -> Shown:
    """Give every consumer the same exposure, as a policy with no visits assumes."""
    unit = shown.slots.unit
    totals = np.bincount(unit, shown.exposure)
    if not totals[1:].any():
        return shown
    scale = np.divide(totals[1:][totals[1:] > 0].mean(), totals, out=np.ones(len(totals)), where=totals > 0)
    scale[0] = 1
    return Shown(shown.slots, shown.item, shown.exposure * scale[unit])


def _exclusion(shown: Shown, rule: Exclusion) -> Promise:
    items = np.append(rule.items, False)
    slots = round(shown.slots.times[items[shown.item]].sum(dtype=float))
    got = f"{slots:,} {'slot' if slots == 1 else 'slots'}"
    clause = f"{rule.who} were shown in {got}, though they are excluded" if slots else f"{rule.who} were never shown"
    return Promise("exclusion", rule.sentence, "0 slots", got, clause, not slots, shown.share_of(items))


def _limit(shown: Shown, rule: ListLimit) -> Promise:
    promised, nouns = f"at most {rule.most}", rule.nouns
    if shown.slots.showing is None:
        return Promise("limit", rule.sentence, promised, "not known", "the limit per list cannot be checked", None)
    is_known = shown.item < len(rule.group_of)
    pairs = combined(shown.slots.showing[is_known], rule.group_of[shown.item[is_known]])
    most = int(np.unique_counts(pairs).counts.max(initial=0))
    clause = f"lists held up to {most} of one {nouns.group}'s {nouns.items}, against {promised} promised"
    return Promise("limit", rule.sentence, promised, f"up to {most}", clause, most <= rule.most)
