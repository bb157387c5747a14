"""When quotas are missed, another way that has been run and seen to keep them."""

from contextlib import suppress
from typing import NamedTuple

import verfair_core as vf
from verfair_core.metrics import TOLERANCE
from verfair_core.request import Progress, part_of

from ..base.background import Task
from ..base.errors import InputError
from ..base.text import capitalised, count, percent
from . import cost, kept_top, methods, quotas
from .summary import Summary, placed_by
from .units import TOP, Changes
from .view import View
from .wording import names, sentences

_ALMOST_NONE = 0.01  # of the quotas that are missed now
_AS_GOOD = 0.05  # likewise: so many more are a fair price for an untouched top
_STILL_MANY = 0.1  # likewise
_SAME_COST, _LESS_SHARE = 0.001, 0.005


class Offer(NamedTuple):
    method: str
    level: str
    keep_top: int | None
    counts: quotas.Counts
    changes: Changes
    point: vf.Point | None = None  # for the chart, unless its quotas go to other owners


def is_needed(summary: Summary) -> bool:
    can_do_better = summary.run.method != methods.SUREST or summary.view.problem.kept_top > 0
    return summary.figures.quotas.missed > 0 and can_do_better


def offer_task(summary: Summary) -> Task[list[Offer]]:
    """Find the best way to keep the quotas at the same alpha, in the headline's unit. None may halve the misses.

    The methods that enforce quotas come first. The surest leaves as much of the top alone as the quotas allow. If they
    too miss many items' quotas, groups' are tried.
    """
    view, missed, unit = summary.view, summary.figures.quotas.missed, summary.unit
    able = [
        key
        for key, entry in vf.METHODS.items()
        if entry.enforces_quotas
        and key not in (view.settings.method, methods.SUREST)
        and (entry.keeps_rules or not view.problem.rules)
    ]

    def tried(other: View, progress: Progress) -> list[Offer]:
        run = other.run(part_of(progress, 0, 2))
        changes = cost.of_fairness(other, run, unit.is_replayed, part_of(progress, 1, 2))
        offer = Offer(run.method, other.settings.level, other.policy.keep_top, quotas.Counts.of(run.report), changes)
        offer = offer._replace(point=placed_by(view, run, changes)) if offer.level == view.settings.level else offer
        return [offer] if unit in changes else []

    def work(progress: Progress) -> list[Offer]:
        steps = [part_of(progress, done, len(able) + 2) for done in range(len(able) + 2)]
        others = [view.changed(method=key) for key in able]
        others.append(_with_most_kept(view.changed(method=methods.SUREST), _AS_GOOD * missed, steps[0]))
        offers = [each for other, step in zip(others, steps[1:], strict=True) for each in tried(other, step)]
        fewest = min((offer.counts.missed for offer in offers), default=0) + _AS_GOOD * missed
        offers.sort(key=lambda offer: (max(offer.counts.missed, fewest), -offer.changes[unit].change))
        if view.can_regroup and all(offer.counts.missed > _STILL_MANY * missed for offer in offers):
            few = _ALMOST_NONE * min(missed, len(view.problem.owners("group")))
            regrouped = _with_most_kept(view.changed(method=methods.SUREST, level="group"), few / 2, steps[-1])
            offers[:0] = [each for each in tried(regrouped, lambda done: progress(1)) if each.counts.missed <= few]
        return [offer for offer in offers[:1] if offer.counts.missed <= missed / 2]

    return view.task("other ways to keep the quotas", ("offer", unit.key), work)


def _with_most_kept(view: View, more_misses: float, progress: Progress) -> View:
    """Give the view with as much of its top left alone as costs at most so many more missed quotas."""
    most = view.policy.keep_top or (view.cutoff if view.cutoff < view.settings.k else 0)
    free = view.with_policy(keep_top=None)

    def misses(other: View, step: int) -> int:
        return quotas.Counts.of(other.run(part_of(progress, step, most + 1)).report).missed

    for done, ranks in enumerate(range(min(most, view.settings.k - 1), 0, -1)):
        kept = view.with_policy(keep_top=ranks)
        with suppress(InputError):  # a floor or a cap may need those places
            if kept_top.has_room(view, ranks, more_misses):
                still = misses(kept, done)
                if not still or still <= misses(free, done + 1) + more_misses:
                    return kept
    return free


def action(view: View, offer: Offer) -> str:
    """Label the button that takes the offer."""
    is_other_method = offer.level == view.settings.level and offer.method != view.settings.method
    return f"Use {vf.METHODS[offer.method].name}" if is_other_method else "Switch"


def changes_for(view: View, offer: Offer) -> dict[str, object]:
    """Give the settings that change when the offer is taken."""
    now = {"method": view.settings.method, "level": view.settings.level, "keep_top": view.policy.keep_top}
    return {name: getattr(offer, name) or 0 for name, value in now.items() if getattr(offer, name) != value}


def sentence(summary: Summary, offer: Offer) -> str:
    """Say what the offer keeps and costs, and what it gives up in the top ranks."""
    view, missed, now_missed = summary.view, offer.counts.missed, summary.figures.quotas.missed
    method, few = methods.in_a_sentence(offer.method), "almost no" if missed else "no"
    if offer.keep_top != view.policy.keep_top:
        places = names.top_places(offer.keep_top or 0)
        only = "only " if view.policy.keep_top else ""
        method += f", leaving {only}{places} alone," if offer.keep_top else ", leaving no place alone,"
    if offer.level != view.settings.level:
        words = f"Promise less: with a quota per {view.dataset.nouns.group}, {method} misses {few} quota"
    elif offer.method == view.settings.method:
        still = count(missed, "quota") if missed else "no quota"
        words = f"{capitalised(method)} misses {still}, against {now_missed:,} now"
    elif missed <= _ALMOST_NONE * now_missed:
        words = f"Unlike {summary.run.short_label}, {method} misses {few} quota"
    else:
        words = f"Where {summary.run.short_label} misses {count(now_missed, 'quota')}, {method} misses {missed:,}"
    if (amount := offer.changes[summary.unit]).change > -TOLERANCE:
        words += f" and {sentences.price(offer.changes, summary.unit)}"
    else:
        words += f", at a {_how_it_compares(summary, offer)} cost ({sentences.loss(amount)})"
    if offer.point and summary.gain.who and summary.gain.of(summary.point) - summary.gain.of(offer.point) > _LESS_SHARE:
        words += " and a smaller gain"
    if view.cutoff == view.settings.k:
        return f"{words}."
    if (further := summary.cost[TOP].change - offer.changes[TOP].change) < 0.0005:
        return f"{words}, with no further loss in the top ranks."
    return f"{words}, but the top ranks lose {percent(further, 1)} more relevance."


def next_step(summary: Summary, offer: Offer) -> str:
    """Say whether to take the offer. One that costs more, or that gives up live serving, is the reader's choice."""
    if summary.view.method.serves_live and not vf.METHODS[offer.method].serves_live:
        return "Switch only if you serve in batches."
    target, unit = summary.target, summary.target and summary.target.unit(summary.view)
    if target and unit in offer.changes and 1 + offer.changes[unit].change < target.minimum - TOLERANCE:
        return "That is over your budget, so switch only if you must keep every quota."
    if _how_it_compares(summary, offer) == "higher":
        return "Switch only if you must keep every quota."
    return "Switch, then find alpha again." if summary.target else "Switch first, then try a budget."


def _how_it_compares(summary: Summary, offer: Offer) -> str:
    theirs, mine = offer.changes[summary.unit], summary.cost[summary.unit]
    if abs(mine.change - theirs.change) < max(theirs.margin, _SAME_COST):
        return "similar"
    return "higher" if theirs.change < mine.change else "lower"
