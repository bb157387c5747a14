"""A summary's figures as cards and table rows, so that each has one name and one form everywhere."""

from typing import NamedTuple

import pandas as pd

from ...base.messages import joined
from ...base.text import capitalised, change, count, percent, shortened, signed, spelt_out
from ..summary import Figures, Summary
from ..uncertainty.reality import Status
from ..units import RELEVANCE, REVENUE, TOP, Amount
from . import names, sentences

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


class Card(NamedTuple):
    """One of the few figures that a decision or an audit is read from."""

    label: str
    value: str
    under: str
    help: str


def top_ranks(cutoff: int) -> str:
    return f"Top {cutoff} relevance"


def cards(summary: Summary) -> list[Card]:
    """Give what is gained, what it costs, what the top ranks lose, and how much of the promise is kept."""
    gain, top_k = summary.gain, summary.top_k_point
    help = f"The share of all exposure that goes to {gain.who}." if gain.who else FAIRNESS_HELP
    help = joined([help, gain.meaning, "Before, lists followed relevance alone."])
    first = Card(
        shortened(gain.label, 40),
        gain.written(summary.point, short=True),
        f"{'of exposure, ' if gain.who else ''}was {gain.written(top_k, short=True)}",
        help,
    )
    return [first, _cost_card(summary), _top_card(summary), _promise_card(summary)]


def _cost_card(summary: Summary) -> Card:
    """Give the cost of fairness and, under it, the second figure."""
    view, lead = summary.view, summary.cost[summary.unit]
    source, under = "It is the model's own estimate.", "predicted"
    if summary.unit.is_replayed:
        source = f"It is counted on data that the model never saw. Its 95% interval is {lead.interval}."
        under = f"model: {summary.predicted.word} {summary.predicted.written}"
    elif summary.monthly and summary.unit is REVENUE and not view.applied.cuts:
        under = f"about {signed(summary.monthly.revenue)} a month"
    elif summary.replayed:
        under = f"replay: {summary.replayed.word} {summary.replayed.written}"
    elif summary.replay.status is Status.PENDING:
        under = "predicted; replay to come"
    elif view.applied.cuts and summary.unit in summary.total:
        under = f"{summary.total[summary.unit].written} in all"
    help = f"What fairness changes, against {names.baseline(view)}, which ranks by relevance alone. {source}"
    return Card(cost_label(lead), lead.written, under, help)


def _top_card(summary: Summary) -> Card:
    view = summary.view
    if view.cutoff == view.settings.k:  # the lists have no top of their own
        line = _shown(summary, summary.figures, summary.top_k)
        return Card(line.label, line.value, f"was {line.reference}", line.help)
    # Where the cost card has the whole list's relevance, this one need not repeat it.
    under = (
        f"of {spelt_out(view.settings.k)} places"
        if summary.unit is RELEVANCE
        else f"whole list {summary.cost[RELEVANCE].written}"
    )
    label = f"Relevance, top {spelt_out(view.cutoff)}"
    help = "The change in the relevance of the places that people look at most. VerFair is built to protect them."
    return Card(label, summary.cost[TOP].written, under, help)


def _promise_card(summary: Summary) -> Card:
    counts, report = summary.figures.quotas, summary.run.report
    if not report.quota.any():
        kept = sum(result.holds for result in summary.rules.values())
        if summary.rules:
            return Card("Rules kept", f"{kept} of {len(summary.rules)}", "no quotas", "Each is counted in the lists.")
        return Card("Promise delivered", "–", "none promised", QUOTAS_HELP)
    under = "every quota in full"
    if counts.missed:
        under = f"{count(counts.missed, 'quota')} missed"
    elif counts.cannot_be_shown:
        under = f"{counts.cannot_be_shown:,} cannot be shown"
    elif counts.just_short:
        under = "some quotas just short"
    help = f"{QUOTAS_HELP} {sentences.quota_classes(summary)}"
    return Card("Promise delivered", percent(summary.figures.quota_delivered, short=True), under, help)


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
        return Headline("Quotas kept", "no quotas", "none", "no quotas", help)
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
    rows = [_row(cost_label(each), each) for each in others]
    if view.applied.cuts and (total := summary.total.get(summary.unit)):
        rows.insert(0, _row(f"{cost_label(total)} in all, with {names.cuts(view)}", total))
    rows += [(line.label, line.reference, line.value, line.change) for line in measures(summary)]
    return pd.DataFrame(rows, columns=["Measure", names.baseline(view), summary.run.short_label, "Change"])


def _row(label: str, amount: Amount) -> tuple[str, str, str, str]:
    source = amount.interval if amount.unit.is_replayed else "predicted"
    return label, "100%", f"{1 + amount.change:.1%}", f"{amount.written} ({source})"


def _shown(summary: Summary, ours: Figures, theirs: Figures) -> Headline:
    owners, gained = summary.view.owners, ours.number_shown - theirs.number_shown
    written = f"{ours.number_shown:,}", f"{gained:+,}".replace("-", "−"), f"{theirs.number_shown:,}"
    help = f"How many of the {ours.owners:,} {owners} are in any list."
    return Headline(f"{owners.capitalize()} shown", *written, help)


def _share(label: str, ours: float, theirs: float, help: str, decimals: int = 0) -> Headline:
    value, other = (percent(part, decimals, short=True) for part in (ours, theirs))
    points = round(100 * ours, decimals) - round(100 * theirs, decimals)
    return Headline(label, value, f"{points:+z.{decimals}f} pts".replace("-", "−"), other, help)
