"""A summary's figures as cards and table rows, so that each has one name and one form everywhere."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...base.text import capitalised, change, percent
from ..summary import Figures, Summary
from ..units import Amount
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
    direction: int = 0  # 1 if the value reads higher than the reference, and -1 if lower


def top_ranks(cutoff: int) -> str:
    return f"Top {cutoff} relevance"


def gain(summary: Summary) -> Headline:
    """Give the plainest measure of what is gained: a rule's share, owners shown, or the smaller ones' share."""
    view, ours, theirs = summary.view, summary.figures, summary.top_k
    for bound in view.applied.bounds[:1]:
        now, before = (bound.rule.share_in(run.report) for run in (summary.run, view.top_k()))
        return _share(
            f"Share of {bound.short_name}", now, before, f"The share of all exposure that goes to {bound.who}.", 1
        )
    if names.shows_more(summary):
        return _shown(summary, ours, theirs)
    if view.segment is not None:  # beside a segment such as small sellers, "smaller sellers" would mislead
        largest = names.largest(view)
        help = f"The share of all exposure that goes to the {largest}."
        return _share(capitalised(largest), ours.concentration, theirs.concentration, help)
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


def cost_label(amount: Amount) -> str:
    return f"Replayed {amount.word}" if amount.unit.is_replayed else capitalised(amount.word)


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
    view, others = summary.view, [each for each in summary.cost.values() if each.unit.depth is None]
    rows = [(cost_label(each), "", "", _with_source(each)) for each in others]
    if view.applied.cuts and (total := summary.total.get(summary.unit)):
        rows.insert(0, (f"{cost_label(total)} in all, with {names.cuts(view)}", "", "", _with_source(total)))
    rows += [(line.label, line.reference, line.value, line.change) for line in measures(summary)]
    return pd.DataFrame(rows, columns=["Measure", names.baseline(view), summary.run.short_label, "Change"])


def _with_source(amount: Amount) -> str:
    return f"{amount.written} ({amount.interval if amount.unit.is_replayed else 'predicted'})"


def _shown(summary: Summary, ours: Figures, theirs: Figures) -> Headline:
    owners, gained = summary.view.owners, ours.number_shown - theirs.number_shown
    written = f"{ours.number_shown:,}", f"{gained:+,}".replace("-", "−"), f"{theirs.number_shown:,}"
    help = f"How many of the {ours.owners:,} {owners} are in any list."
    return Headline(f"{owners.capitalize()} shown", *written, help, int(np.sign(gained)))


def _share(label: str, ours: float, theirs: float, help: str, decimals: int = 0) -> Headline:
    value, other = (percent(part, decimals, short=True) for part in (ours, theirs))
    points = round(100 * ours, decimals) - round(100 * theirs, decimals)
    return Headline(label, value, f"{points:+z.{decimals}f} pts".replace("-", "−"), other, help, int(np.sign(points)))
