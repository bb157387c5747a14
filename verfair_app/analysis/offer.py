"""When quotas are missed, another way that has been run and seen to keep them."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from verfair_core.metrics import TOLERANCE
from verfair_core.request import Progress, part_of

from ..base.background import Task
from ..base.errors import InputError
from ..base.text import count, percent
from . import cost, quotas
from .comparison import Advice
from .cost import Amount, Changes
from .settings import PROMISING, method_in_a_sentence
from .summary import Summary
from .uncertainty import reality
from .uncertainty.reality import Check
from .view import View
from .wording import sentences

_ALMOST_NONE = 0.01  # of the quotas that are missed now
_STILL_MANY = 0.1  # likewise


class Offer(NamedTuple):
    method: str
    level: str
    counts: quotas.Counts
    changes: Changes


def is_needed(summary: Summary) -> bool:
    return summary.figures.quotas.missed > 0 and summary.run.method != "least-cost"


def offer_task(summary: Summary) -> Task[list[Offer]]:
    """Find the best way to keep the quotas at the same alpha. The list is empty if none halves the misses.

    The methods that are made to keep quotas come first. If they too miss many items' quotas, groups' are tried.
    """
    view, missed, is_observed = summary.view, summary.figures.quotas.missed, bool(summary.headline_cost.check)
    methods = ["least-cost"] if view.problem.rules else ["verfair-strict", "least-cost"]

    def work(progress: Progress) -> list[Offer]:
        level = view.settings.level
        offers = [_tried(view, method, level, part_of(progress, done, 4)) for done, method in enumerate(methods)]
        best = min(offers, key=lambda offer: (offer.counts.missed, -offer.changes.amounts(view)[0].change))
        if best.counts.missed > _STILL_MANY * missed and view.can_regroup:
            grouped = _tried(view, "least-cost", "group", part_of(progress, 2, 4))
            best = grouped if grouped.counts.missed <= _ALMOST_NONE * min(missed, grouped.counts.total) else best
        if best.counts.missed > missed / 2:
            return []
        if is_observed:  # so that the offer's cost is in the headline's unit
            other = _view_of(view, best.method, best.level)
            with suppress(InputError):
                check = reality.check_of(other, other.run(), progress=part_of(progress, 3, 4))
                best = best._replace(changes=replace(best.changes, observed=check))
        return [best]

    settings = view.settings
    name = ("offer", settings.method, settings.alpha, settings.cutoff, view.sides, is_observed)
    return view.task("other ways to keep the quotas", name, work)


def _view_of(view: View, method: str, level: str) -> View:
    return View(view.dataset, replace(view.settings, method=method, level=level))


def _tried(view: View, method: str, level: str, progress: Progress) -> Offer:
    other = _view_of(view, method, level)
    run = other.run(progress)
    return Offer(method, level, quotas.Counts.of(run.report), cost.of_fairness(other, run))


def action(view: View, offer: Offer) -> str:
    """Label the button that takes the offer."""
    return f"Use {PROMISING[offer.method]}" if offer.level == view.settings.level else "Switch"


def sentence(summary: Summary, offer: Offer) -> str:
    """Say what the offer keeps and costs, and what it gives up in the top ranks."""
    view, missed, now_missed = summary.view, offer.counts.missed, summary.figures.quotas.missed
    method, few = method_in_a_sentence(offer.method), "almost no" if missed else "no"
    if offer.level != view.settings.level:
        words = f"Promise less: with a quota per {view.dataset.nouns.group}, {method} misses {few} quota"
    elif missed <= _ALMOST_NONE * now_missed:
        words = f"Unlike {summary.run.short_label}, {method} misses {few} quota"
    else:
        words = f"Where {summary.run.short_label} misses {count(now_missed, 'quota')}, {method} misses {missed:,}"
    words += _price(summary, offer)
    top, now = offer.changes.top_relevance, summary.cost.top_relevance
    if view.settings.cutoff == view.settings.k or top is None or now is None:
        return f"{words}."
    if now - top < 0.0005:
        return f"{words}, with no further loss in the top ranks."
    return f"{words}, but the top ranks lose {percent(now - top, 1)} more relevance."


def next_step(summary: Summary, offer: Offer) -> str:
    """Say whether to take the offer. One that costs more, or that gives up live serving, is the reader's choice."""
    if summary.run.method == "boost":
        return "Switch only if you serve in batches."
    amount = _amount(summary, offer)
    mine = summary.cost.like(summary.view, amount)
    if mine is None or _how_it_compares(amount, mine) == "higher":
        return "Switch only if you must keep every quota."
    return "Switch, then find alpha again." if summary.target else "Switch first, then try a budget."


def after_the_replay(summary: Summary, advice: Advice, check: Check) -> Advice:
    """Give advice that rests on relevance its observed cost too, and withdraw it if that is clearly higher."""
    amount = replace(summary.cost, observed=check).like(summary.view, summary.headline_cost)
    if amount is None or amount.change > -TOLERANCE:
        return advice
    how, price = _how_it_compares(amount, summary.headline_cost), sentences.price(amount).removeprefix("costs ")
    if how == "higher":
        words = f"Keep {summary.run.short_label}: in the replay, {method_in_a_sentence(advice.method)} costs more"
        return Advice(advice.verdict, f"{words} ({price}).")
    return advice._replace(words=f"{advice.words} In the replay its cost is {how} ({price}).")


def _amount(summary: Summary, offer: Offer) -> Amount:
    """Give the offer's cost, in the headline's unit if that shows a loss."""
    amount = offer.changes.like(summary.view, summary.headline_cost)
    return amount if amount and amount.is_no_gain else cost.telling(offer.changes.amounts(summary.view))


def _how_it_compares(amount: Amount, mine: Amount) -> str:
    is_within = amount.check and amount.check.low <= 1 + mine.change <= amount.check.high
    if is_within or abs(mine.change - amount.change) < 0.001:
        return "similar"
    return "higher" if amount.change < mine.change else "lower"


def _price(summary: Summary, offer: Offer) -> str:
    """Word the offer's cost against the current one."""
    amount = _amount(summary, offer)
    mine, price = summary.cost.like(summary.view, amount), sentences.price(amount)
    if mine is None or amount.change > -TOLERANCE:
        return f" and {price}"
    return f", at a {_how_it_compares(amount, mine)} cost ({price.removeprefix('costs ')})"
