"""When quotas are missed, another way that has been run and seen to keep them."""

from typing import NamedTuple

import verfair_core as vf
from verfair_core.metrics import TOLERANCE
from verfair_core.request import Progress, part_of

from ..base.background import Task
from ..base.text import count, percent
from . import cost, methods, quotas
from .summary import Summary
from .units import TOP, Changes
from .view import View
from .wording import sentences

_ALMOST_NONE = 0.01  # of the quotas that are missed now
_STILL_MANY = 0.1  # likewise
_SAME_COST = 0.001


class Offer(NamedTuple):
    method: str
    level: str
    counts: quotas.Counts
    changes: Changes


def is_needed(summary: Summary) -> bool:
    return summary.figures.quotas.missed > 0 and summary.run.method != methods.SUREST


def offer_task(summary: Summary) -> Task[list[Offer]]:
    """Find the best way to keep the quotas at the same alpha, in the headline's unit. None may halve the misses.

    The methods that enforce quotas come first. If they too miss many items' quotas, groups' are tried.
    """
    view, missed, unit = summary.view, summary.figures.quotas.missed, summary.unit
    able = [
        key
        for key, entry in vf.METHODS.items()
        if entry.enforces_quotas and key != view.settings.method and (entry.keeps_rules or not view.problem.rules)
    ]

    def tried(other: View, progress: Progress) -> list[Offer]:
        run = other.run(part_of(progress, 0, 2))
        changes = cost.of_fairness(other, run, unit.is_replayed, part_of(progress, 1, 2))
        offer = Offer(run.method, other.settings.level, quotas.Counts.of(run.report), changes)
        return [offer] if unit in changes else []

    def work(progress: Progress) -> list[Offer]:
        steps = [part_of(progress, done, len(able) + 1) for done in range(len(able) + 1)]
        offers = [
            each for key, step in zip(able, steps, strict=False) for each in tried(view.changed(method=key), step)
        ]
        offers.sort(key=lambda offer: (offer.counts.missed, -offer.changes[unit].change))
        if view.can_regroup and all(offer.counts.missed > _STILL_MANY * missed for offer in offers):
            grouped = tried(view.changed(method=methods.SUREST, level="group"), steps[-1])
            offers[:0] = [
                each for each in grouped if each.counts.missed <= _ALMOST_NONE * min(missed, each.counts.total)
            ]
        return [offer for offer in offers[:1] if offer.counts.missed <= missed / 2]

    return view.task("other ways to keep the quotas", ("offer", unit.key), work)


def action(view: View, offer: Offer) -> str:
    """Label the button that takes the offer."""
    return f"Use {vf.METHODS[offer.method].name}" if offer.level == view.settings.level else "Switch"


def sentence(summary: Summary, offer: Offer) -> str:
    """Say what the offer keeps and costs, and what it gives up in the top ranks."""
    view, missed, now_missed = summary.view, offer.counts.missed, summary.figures.quotas.missed
    method, few = methods.in_a_sentence(offer.method), "almost no" if missed else "no"
    if offer.level != view.settings.level:
        words = f"Promise less: with a quota per {view.dataset.nouns.group}, {method} misses {few} quota"
    elif missed <= _ALMOST_NONE * now_missed:
        words = f"Unlike {summary.run.short_label}, {method} misses {few} quota"
    else:
        words = f"Where {summary.run.short_label} misses {count(now_missed, 'quota')}, {method} misses {missed:,}"
    if (amount := offer.changes[summary.unit]).change > -TOLERANCE:
        words += f" and {sentences.price(offer.changes, summary.unit)}"
    else:
        words += f", at a {_how_it_compares(summary, offer)} cost ({sentences.loss(amount)})"
    if view.cutoff == view.settings.k:
        return f"{words}."
    if (further := summary.cost[TOP].change - offer.changes[TOP].change) < 0.0005:
        return f"{words}, with no further loss in the top ranks."
    return f"{words}, but the top ranks lose {percent(further, 1)} more relevance."


def next_step(summary: Summary, offer: Offer) -> str:
    """Say whether to take the offer. One that costs more, or that gives up live serving, is the reader's choice."""
    if summary.view.method.serves_live and not vf.METHODS[offer.method].serves_live:
        return "Switch only if you serve in batches."
    if _how_it_compares(summary, offer) == "higher":
        return "Switch only if you must keep every quota."
    return "Switch, then find alpha again." if summary.target else "Switch first, then try a budget."


def _how_it_compares(summary: Summary, offer: Offer) -> str:
    theirs, mine = offer.changes[summary.unit], summary.cost[summary.unit]
    if abs(mine.change - theirs.change) < max(theirs.margin, _SAME_COST):
        return "similar"
    return "higher" if theirs.change < mine.change else "lower"
