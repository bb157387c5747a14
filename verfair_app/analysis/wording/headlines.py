"""A summary's figures as cards and table rows, so that each has one name and one form everywhere."""

from typing import NamedTuple

import pandas as pd

import verfair_core as vf

from ...base.text import change, percent
from ...data.rules import BOUNDS
from ..cost import Amount
from ..summary import Figures, Summary
from . import names

FAIRNESS_HELP = "How closely each share of exposure matches its fair share. 1 is a perfect match (1 minus the JSD)."
NDCG_HELP = "The relevance of these ranks as a share of the best possible, averaged over all lists (NDCG)."
QUOTAS_HELP = "The share of all quotas, added up, that their owners really get."
WORST_HELP = "The part of its quota that the worst-off owner gets. At 0% it is never shown."
WHOLE_LIST = "List relevance"


class Headline(NamedTuple):
    """One figure, beside the same figure for the lists that it is compared with."""

    label: str
    value: str
    change: str
    reference: str
    help: str


def top_ranks(cutoff: int) -> str:
    return f"Top {cutoff} relevance"


def gain(summary: Summary) -> Headline:
    """Give the plainest measure of what is gained: a rule's share, owners shown, or the smaller ones' share."""
    view, ours, theirs = summary.view, summary.figures, summary.top_k
    for applied, result in zip(view.applied.rules[:1], summary.rules, strict=False):
        if applied.rule.kind in BOUNDS and result.share is not None:
            before = vf.Rule(applied.items, 0).share_in(view.top_k().report)
            return _share(
                f"Share of {applied.short_name}",
                result.share,
                before,
                f"The share of all exposure that goes to {applied.who}.",
                1,
            )
    if names.shows_more(summary):
        return _shown(summary, ours, theirs)
    if view.segment is not None:  # beside a segment such as small sellers, "smaller sellers" would mislead
        largest = names.largest(view)
        help = f"The share of all exposure that goes to the {largest}."
        return _share(largest[0].upper() + largest[1:], ours.concentration, theirs.concentration, help)
    help = f"The share of all exposure that goes to {names.smaller(view)}."
    return _share(f"Smaller {view.owners}", 1 - ours.concentration, 1 - theirs.concentration, help)


def goal(summary: Summary, other: Figures | None = None) -> Headline:
    """Give fairness or, with a segment, its share of exposure."""
    ours, theirs = summary.figures, other or summary.top_k
    if ours.segment_share is not None:
        help = f"The share of all exposure that goes to {names.segment(summary.view)}."
        return _share("Segment's share", ours.segment_share, theirs.segment_share or 0, help, 1)
    gained = f"{round(ours.fairness, 3) - round(theirs.fairness, 3):+z.3f}".replace("-", "−")
    return Headline("Fairness", f"{ours.fairness:.3f}", gained, f"{theirs.fairness:.3f}", FAIRNESS_HELP)


def quotas_kept(summary: Summary, other: Figures | None = None) -> Headline:
    ours, theirs = summary.figures.quotas, (other or summary.top_k).quotas
    help = (
        f"A quota is kept if its {summary.view.owner} gets all of it, and just short if less than one slot is lacking."
    )
    written = [f"{each.kept:,} of {each.total:,}" for each in (ours, theirs)]
    if not summary.run.report.quota.any():
        return Headline("Quotas kept", "–", "–", "–", help)
    return Headline("Quotas kept", written[0], f"{ours.kept - theirs.kept:+,}".replace("-", "−"), written[1], help)


def cost(amount: Amount) -> Headline:
    """Give one change against Top-k. `reference` says how it is known."""
    if amount.check:
        label = f"Observed {amount.word}"
        help = "The change against Top-k in what people really did, among data that the model never saw."
        return Headline(label, change(1 + amount.change, 1), "", amount.check.interval, help)
    help = "The change against Top-k, which ranks by relevance alone. It is the model's own estimate."
    return Headline(amount.word.capitalize(), change(1 + amount.change, 1), "", "predicted", help)


def measures(summary: Summary, other: Figures | None = None) -> list[Headline]:
    """List every figure but the cost, against Top-k's or another run's."""
    settings, ours, theirs = summary.view.settings, summary.figures, other or summary.top_k

    def relevance(label: str, mine: float, others: float) -> Headline:
        return Headline(label, f"{mine:.3f}", change(mine, others), f"{others:.3f}", NDCG_HELP)

    found = [
        goal(summary, other),
        _shown(summary, ours, theirs),
        quotas_kept(summary, other),
        _share("Quota delivered", ours.quota_delivered, theirs.quota_delivered, QUOTAS_HELP),
    ]
    if ours.worst_served is not None and theirs.worst_served is not None:
        found.append(_share("Worst served", ours.worst_served, theirs.worst_served, WORST_HELP))
    if settings.cutoff < settings.k:
        found.append(relevance(top_ranks(settings.cutoff), ours.top_ndcg, theirs.top_ndcg))
    return [*found, relevance(WHOLE_LIST, ours.ndcg, theirs.ndcg)]


def table(summary: Summary) -> pd.DataFrame:
    """Tabulate the cost in every other unit, and then every measure."""
    view, costs = summary.view, [each for each in summary.cost.amounts(summary.view) if each.measure != "relevance"]
    rows = [(line.label, "", "", f"{line.value} ({line.reference})") for line in map(cost, costs)]
    rows += [(line.label, line.reference, line.value, line.change) for line in measures(summary)]
    return pd.DataFrame(rows, columns=["Measure", view.top_k().label, summary.run.short_label, "Change"])


def _shown(summary: Summary, ours: Figures, theirs: Figures) -> Headline:
    owners, gained = summary.view.owners, f"{ours.number_shown - theirs.number_shown:+,}".replace("-", "−")
    help = f"How many of the {ours.owners:,} {owners} are in any list."
    return Headline(f"{owners.capitalize()} shown", f"{ours.number_shown:,}", gained, f"{theirs.number_shown:,}", help)


def _share(label: str, ours: float, theirs: float, help: str, decimals: int = 0) -> Headline:
    value, other = (percent(part, decimals).replace("over ", ">").replace("under ", "<") for part in (ours, theirs))
    points = round(100 * ours, decimals) - round(100 * theirs, decimals)
    return Headline(label, value, f"{points:+z.{decimals}f} pts".replace("-", "−"), other, help)
