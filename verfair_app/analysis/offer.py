"""When quotas are missed, another method that has been run and seen to keep them."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from verfair_core.request import Progress, part_of

from ..base.background import Task
from ..base.errors import InputError
from ..base.text import count, percent
from . import cost, quotas
from .cost import Changes
from .settings import PROMISING
from .summary import Summary
from .targets import is_revenue_observed
from .uncertainty import reality
from .uncertainty.reality import Check
from .view import View
from .wording import sentences


class Offer(NamedTuple):
    method: str
    counts: quotas.Counts
    changes: Changes


def is_needed(summary: Summary) -> bool:
    return summary.figures.quotas.missed > 0 and summary.run.method != "least-cost"


def offer_task(view: View) -> Task[list[Offer]]:
    """Run the methods that are made to keep quotas, at the same alpha, with the fewest misses and least cost first."""
    methods = ["least-cost"] if view.problem.rules else ["verfair-strict", "least-cost"]

    def work(progress: Progress) -> list[Offer]:
        offers = []
        for done, method in enumerate(methods):
            other = View(view.dataset, replace(view.settings, method=method))
            run = other.run(part_of(progress, 2 * done, 2 * len(methods)))
            observed = _observed_revenue(other, part_of(progress, 2 * done + 1, 2 * len(methods)))
            offers.append(Offer(method, quotas.Counts.of(run.report), cost.of_fairness(other, run, observed)))
        return sorted(offers, key=lambda offer: (offer.counts.missed, -offer.changes.amounts(view)[0].change))

    return view.task(
        "other ways to keep the quotas", ("offer", view.settings.alpha, view.settings.cutoff, view.sides), work
    )


def _observed_revenue(view: View, progress: Progress) -> Check | None:
    """Run the reality check if the headline's unit needs it, so that the offer's cost is in the same unit."""
    if not is_revenue_observed(view):
        return None
    with suppress(InputError):  # too little data, and then the headline has no revenue either
        return reality.check_of(view, view.run(), progress=progress)
    return None


def best(summary: Summary, offers: list[Offer]) -> Offer | None:
    """Pick the offer, if it misses at most half as many quotas."""
    return offers[0] if offers[0].counts.missed <= summary.figures.quotas.missed / 2 else None


def sentence(summary: Summary, offer: Offer) -> str:
    """Say what is missed, what the offered method keeps and costs, and what it gives up in the top ranks."""
    view, missed = summary.view, offer.counts.missed
    few = "almost none" if missed <= summary.figures.quotas.missed / 100 else f"only {missed:,}"
    amount = cost.telling(offer.changes.amounts(view))
    mine, price = summary.cost.amount(view, amount.measure), sentences.price(amount)
    if mine and amount.change < 0 and abs(mine.change - amount.change) >= 0.001:
        price = f"costs {'more' if amount.change < mine.change else 'less'} ({price.removeprefix('costs ')})"
    words = (
        f"{summary.run.short_label} misses {count(summary.figures.quotas.missed, 'quota')}. {PROMISING[offer.method]} "
        f"misses {few if missed else 'none'} and {price}"
    )
    top, now = offer.changes.top_relevance, summary.cost.top_relevance
    if view.settings.cutoff == view.settings.k or top is None or now is None:
        return f"{words}."
    if now - top < 0.0005:
        return f"{words}, with no further loss in the top ranks."
    return f"{words}. The top ranks lose {percent(now - top, 1)} more."
