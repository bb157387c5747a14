"""When quotas are missed, another method that has been run and seen to keep them."""

from dataclasses import replace
from typing import NamedTuple

from verfair_core.request import Progress, part_of

from ..base.background import Task
from ..base.text import change, count
from . import cost, quotas
from .cost import Changes
from .summary import Summary
from .view import View


class Offer(NamedTuple):
    method: str
    label: str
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
            offers.append(Offer(method, run.label, quotas.Counts.of(run.report), cost.of_fairness(other, run)))
        return sorted(offers, key=lambda offer: (offer.counts.missed, -(offer.changes.relevance or 0)))

    return view.task(
        "other ways to keep the quotas", ("offer", view.settings.alpha, view.settings.cutoff, view.sides), work
    )


def best(summary: Summary, offers: list[Offer]) -> Offer | None:
    """Pick the offer, if it misses at most half as many quotas."""
    return offers[0] if offers[0].counts.missed <= summary.figures.quotas.missed / 2 else None


def sentence(summary: Summary, offer: Offer) -> str:
    """Say what the offered method keeps, what it costs, and what it gives up in the top ranks."""
    view, missed = summary.view, offer.counts.missed
    theirs = offer.changes.amounts(view)[0]
    ours = summary.cost.amount(view, theirs.measure)
    assert ours
    words = (
        f"{offer.label} misses {f'only {missed:,}' if missed else 'none'}, and changes {theirs.word} by "
        f"{change(1 + theirs.change, 1)} in place of {change(1 + ours.change, 1)}."
    )
    if offer.counts.just_short:
        words = words.replace(
            ", and changes", f" ({count(offer.counts.just_short, view.owner)} just short), and changes", 1
        )
    top, now = offer.changes.top_relevance, summary.cost.top_relevance
    if view.settings.cutoff == view.settings.k or top is None or now is None:
        return words
    return (
        f"{words} In the top {view.settings.cutoff}, relevance changes by {change(1 + top, 1)} in place of "
        f"{change(1 + now, 1)}."
    )
