"""When quotas are missed, another method that has been run and seen to keep them."""

from dataclasses import replace
from typing import NamedTuple

from verfair_core.request import Progress, part_of

from ..base.background import Task
from ..base.text import count, percent
from . import cost, quotas
from .cost import Changes
from .settings import PROMISING
from .summary import Summary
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
            run = other.run(part_of(progress, done, len(methods)))
            offers.append(Offer(method, quotas.Counts.of(run.report), cost.of_fairness(other, run)))
        return sorted(offers, key=lambda offer: (offer.counts.missed, -(offer.changes.relevance or 0)))

    return view.task(
        "other ways to keep the quotas", ("offer", view.settings.alpha, view.settings.cutoff, view.sides), work
    )


def best(summary: Summary, offers: list[Offer]) -> Offer | None:
    """Pick the offer, if it misses at most half as many quotas."""
    return offers[0] if offers[0].counts.missed <= summary.figures.quotas.missed / 2 else None


def sentence(summary: Summary, offer: Offer) -> str:
    """Say what is missed, what the offered method keeps and costs, and what it gives up in the top ranks."""
    view, missed = summary.view, offer.counts.missed
    words = (
        f"{summary.run.short_label} misses {count(summary.figures.quotas.missed, 'quota')}. {PROMISING[offer.method]} "
        f"misses {f'only {missed:,}' if missed else 'none'} and {sentences.price(offer.changes.amounts(view)[0])}"
    )
    top, now = offer.changes.top_relevance, summary.cost.top_relevance
    if view.settings.cutoff == view.settings.k or top is None or now is None:
        return f"{words}."
    if now - top < 0.0005:
        return f"{words}, with no further loss in the top ranks."
    return f"{words}, but gives up {percent(now - top, 1)} more relevance in the top ranks."
