"""The answers, in plain words computed from the results. Pages and the report escape them."""

from typing import NamedTuple

import numpy as np

import verfair_core as vf

from ...base.text import change, count, percent, plural
from ...data.applying.steps import new_item_count
from ...data.policy import LONG_TAIL, NEW, SHARE_BY
from .. import providers
from ..view import Run, View
from .caveats import cautions as cautions

FAIRNESS_HELP = "How closely each share of exposure matches its fair share: 1 is a perfect match."
NDCG_HELP = "The relevance of these ranks as a share of the best possible, averaged over all lists (NDCG)."
QUOTAS_HELP = "The share of all quotas, added up, that their owners really get."
NEARLY_FAIR = 0.97


class Headline(NamedTuple):
    label: str
    value: str
    change: str
    reference: str
    help: str

    @property
    def is_unchanged(self) -> bool:
        return self.value == self.reference


def top_ranks(cutoff: int) -> str:
    return f"Top {cutoff} relevance"


def whole_list(k: int) -> str:
    return "List relevance"


def headlines(view: View, reference: Run | None = None) -> list[Headline]:
    """VerFair's figures against those of the baseline, or of another run with lists of the same length."""
    settings, runs = view.settings, (view.verfair(), reference or view.baseline())
    (ours, theirs), reports = (run.point for run in runs), [run.report for run in runs]

    def relevance(label: str, cutoff: int) -> Headline:
        mine, other = ours.ndcg(cutoff), theirs.ndcg(cutoff)
        return Headline(label, f"{mine:.3f}", _signed(change(mine, other)), f"{other:.3f}", NDCG_HELP)

    if view.segment is None:
        gained = f"{round(ours.fairness, 3) - round(theirs.fairness, 3):+z.3f}"
        aim = Headline("Fairness", f"{ours.fairness:.3f}", gained, f"{theirs.fairness:.3f}", FAIRNESS_HELP)
        worst = [report.worst_served for report in reports]
        worst_help = f"The {view.owner} furthest below its fair share of exposure gets this much of it."
    else:
        aim_help = f"The share of all exposure that goes to {segment_name(view)}."
        aim = share_line("Segment's share", ours.segment_share, theirs.segment_share, aim_help, 1)
        worst = [report.worst_served / (settings.alpha or 1) for report in reports]
        worst_help = f"The {view.owner} of the segment that is furthest below its quota gets this much of it."
    return [
        share_line("Quota delivered", reports[0].quota_delivered, reports[1].quota_delivered, QUOTAS_HELP),
        share_line("Worst served", worst[0], worst[1], f"{worst_help} 0% means never shown."),
        aim,
        *([relevance(top_ranks(settings.cutoff), settings.cutoff)] if settings.cutoff < settings.k else []),
        relevance(whole_list(settings.k), settings.k),
    ]


def share_line(label: str, ours: float, theirs: float, help: str, decimals: int = 0) -> Headline:
    value, other = (percent(part, decimals).replace("over ", ">").replace("under ", "<") for part in (ours, theirs))
    points = round(100 * ours, decimals) - round(100 * theirs, decimals)
    return Headline(label, value, f"{points:+z.{decimals}f} pts", other, help)


def _signed(written: str) -> str:
    """Write a minus as a hyphen, by which Streamlit colours a change."""
    return written.replace("−", "-")


def segment_name(view: View) -> str:
    only, size = view.policy.only or "", 0 if view.segment is None else int(view.segment.sum())
    if only == NEW and view.segment is not None:
        theirs = view.segment[view.problem.owners(view.settings.level).of_item]
        if view.applied.segment["item"][theirs].all():
            return f"the {count(size, f'new {view.owner}')}"
    which = {NEW: f"with new {view.dataset.nouns.items}", LONG_TAIL: "of the long tail"}
    return f"the {count(size, view.owner)} " + which.get(only, "with {} {}".format(*only.partition("=")[::2]))


def policy(view: View) -> str:
    chosen = view.policy
    rule = chosen.share_by or "relevance"
    split = SHARE_BY[rule].lower() if rule in SHARE_BY else f"by {rule}"
    who = f"all {view.owners}" if view.segment is None else segment_name(view)
    return (
        f"{view.verfair().label} reserves {view.settings.alpha:.0%} of all exposure as quotas for {who}, split "
        f"{'by your table' if chosen.shares else split}."
    )


def tradeoff(view: View, pointing: bool = False) -> str:
    """Say what is gained and what it costs. `pointing` is for a page that has `nearly_fair` further down."""
    settings, item = view.settings, view.dataset.nouns.item
    ours, baseline = view.verfair(), view.baseline()
    now, before = ours.point, baseline.point
    start = f"At alpha {settings.alpha:.2f},"
    under = f"under {baseline.name}" + (" (ranking by relevance alone)" if baseline.method == "top-k" else "")
    shown = f"every {item} is shown" if now.coverage == 1 else f"{percent(now.coverage)} of {plural(item)} are shown"
    price = cost(now, settings.cutoff, before)
    if view.segment is not None:
        shares = percent(now.segment_share, 1), percent(before.segment_share, 1)
        return f"{start} {shares[0]} of all exposure goes to {segment_name(view)}, against {shares[1]} {under}. {price}"
    if baseline.method == "top-k" and now.ndcg() == 1 and np.array_equal(ours.lists, baseline.lists):
        return (
            f"{start} the lists are those of Top-k, which ranks by relevance alone: fairness is {now.fairness:.3f} "
            f"and {shown}."
        )
    hint = (
        " Top-k is already nearly fair by relevance; other shares move more (see below)."
        if pointing and nearly_fair(view)
        else ""
    )
    if settings.level == "group":
        gain = (
            f"{providers.top_tenth(view)} {percent(now.concentration)} of exposure, against "
            f"{percent(before.concentration)}"
        )
    else:
        gain = f"{shown}, {'as' if now.coverage == before.coverage else f'against {percent(before.coverage)}'}"
    return f"{start} {gain} {under}, and fairness goes from {before.fairness:.3f} to {now.fairness:.3f}. {price}{hint}"


def cost(point: vf.Point, cutoff: int, baseline: vf.Point | None = None) -> str:
    k = len(point.ndcg_by_cutoff)
    top, whole = (point.ndcg(depth) / (baseline.ndcg(depth) or 1 if baseline else 1) - 1 for depth in (cutoff, k))

    def moves(by: float) -> str:
        return (
            "is unchanged"
            if abs(by) < vf.metrics.TOLERANCE
            else f"{'rises' if by > 0 else 'falls'} by {percent(abs(by), 1)}"
        )

    if max(abs(top), abs(whole)) < vf.metrics.TOLERANCE:
        return "No relevance is lost."
    if cutoff == k:
        return f"Relevance {moves(whole)} over the whole list."
    rest = percent(abs(whole), 1) if moves(top)[:5] == moves(whole)[:5] else moves(whole)
    return f"Relevance {moves(top)} in the top {cutoff} and {rest} over the whole list."


def nearly_fair(view: View) -> str:
    """Say so if quotas by relevance have almost nothing left to do."""
    top_k = view.top_k().point
    if (
        view.problem.owners(view.settings.level).is_chosen
        or top_k.fairness < NEARLY_FAIR
        or len(view.top_k().report.quota) < 2
    ):
        return ""
    return (
        f"Top-k is already nearly fair by relevance ({top_k.fairness:.3f}): exposure follows the model's scores, under "
        f"which {providers.top_tenth(view)} {percent(top_k.concentration)} of it. Quotas by relevance keep large "
        f"{view.owners} large. To move exposure, split the quotas equally or give them to a segment."
    )


def unscored(view: View) -> str:
    """Say so if the items file has items with no score, and they are not included."""
    dataset, table = view.dataset, view.dataset.item_table
    new = new_item_count(dataset)
    if table is None or not new or view.policy.includes_new:
        return ""
    label = view.policy.group_column or table.group_column
    cells = table.columns.get(label or "", [])
    groups = len(set(cells[-new:]) - set(cells[:-new]) - {""})
    whole = f", and with them {count(groups, dataset.nouns.group)}," if groups else ""
    return (
        f"{count(new, dataset.nouns.item)}{whole} {'has' if new == 1 and not groups else 'have'} no score yet, and so "
        "no exposure and no quota."
    )


def quotas(view: View, other: Run) -> str:
    if view.settings.alpha == 0:
        return "At alpha 0.00 no exposure is reserved, so there are no quotas to meet."
    ours, theirs = view.verfair().report, other.report
    worst = int(ours.served.argmin())
    unshown = int((providers.status(ours) == providers.NOT_SHOWN).sum())
    part = ours.exposure[worst] / ours.quota[worst]
    least = (
        f"{unshown:,} of the {count(int((ours.quota > 0).sum()), view.owner)} with a quota "
        f"{'is' if unshown == 1 else 'are'} never shown."
        if unshown
        else f"The worst served, {view.dataset.owner_names(view.settings.level)[worst]}, gets {percent(part)} of "
        "its quota."
    )
    return (
        f"At alpha {view.settings.alpha:.2f}, {percent(ours.quota_delivered)} of the quotas is delivered, against "
        f"{percent(theirs.quota_delivered)} under {other.name}. {least}"
    )


def estimates(view: View, run: Run | None = None) -> list[Headline]:
    """Expected response and worth, as changes against the baseline. Their levels would claim too much."""
    ours, theirs, worth = run or view.verfair(), view.baseline(), view.applied.worth
    response = view.dataset.nouns.response
    found = {
        f"Expected {response}": (
            ours.report.response,
            theirs.report.response,
            "Attention times relevance, over all slots.",
        )
    }
    if worth is not None:
        totals = [
            float((each.report.gains * worth[each.lists]).sum(axis=0) @ each.report.attention)
            for each in (ours, theirs)
        ]
        found["Expected worth"] = (
            totals[0],
            totals[1],
            f"The same, times each {view.dataset.nouns.item}'s {view.policy.worth_column}.",
        )
    return [
        Headline(label, change(mine, other), "", "", f"{help} It is the model's estimate.")
        for label, (mine, other, help) in found.items()
    ]


def estimate_sentence(view: View, run: Run | None = None) -> str:
    parts = " and ".join(f"{line.label.lower()} by {line.value}" for line in estimates(view, run))
    worth = view.policy.worth_column
    return (
        f"By the model's own estimate, these lists change {parts}{f' (counting {worth})' if worth else ''} against "
        f"{view.baseline().name}."
    )


def distance_from_ceiling(point: vf.Point, ceiling: vf.Ceiling) -> str:
    best, ours = round(float(ceiling.at(point.fairness)), 3), round(point.weighted_ndcg, 3)
    if best <= ours:
        return "At this fairness no method can do measurably better on the whole list."
    return (
        f"At this fairness no method can pass {best:.3f} on the whole list, so a better one could gain at most "
        f"{best - ours:.3f}."
        + (f" The other {1 - best:.3f} that VerFair loses is the price of fairness itself." if best < 1 else "")
    )
