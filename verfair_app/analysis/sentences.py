"""The answers, in plain words computed from the results. Pages and the report escape them."""

from typing import NamedTuple

import numpy as np

import verfair_core as vf

from ..base.text import count, percent
from .view import Run, View

FAIRNESS_HELP = "How closely each share of exposure matches its share of relevance: 1 is a perfect match."
NDCG_HELP = "NDCG: the relevance of these ranks as a share of the best possible, averaged over consumers."
QUOTAS_HELP = "The share that get their quota, or fall short by less than one slot at the bottom of a list."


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
    return f"Top {cutoff} (NDCG@{cutoff})"


def whole_list(k: int) -> str:
    return f"Whole list (NDCG@{k})"


def headlines(view: View, reference: Run | None = None) -> list[Headline]:
    """VerFair's figures against those of Top-k, or of another run with lists of the same length."""
    settings, item = view.settings, view.dataset.nouns.item
    runs = view.verfair(), reference or view.top_k()

    def score(label: str, ours: float, theirs: float, help: str) -> Headline:
        return Headline(label, f"{ours:.3f}", f"{round(ours, 3) - round(theirs, 3):+z.3f}", f"{theirs:.3f}", help)

    def share(label: str, ours: float, theirs: float, help: str) -> Headline:
        value, other = (percent(part).replace("over ", ">").replace("under ", "<") for part in (ours, theirs))
        return Headline(label, value, f"{round(100 * ours) - round(100 * theirs):+d} pts", other, help)

    ours, theirs = (run.point for run in runs)
    top = score(top_ranks(settings.cutoff), ours.ndcg(settings.cutoff), theirs.ndcg(settings.cutoff), NDCG_HELP)
    return [
        score("Fairness", ours.fairness, theirs.fairness, FAIRNESS_HELP),
        *([top] if settings.cutoff < settings.k else []),
        score(whole_list(settings.k), ours.ndcg(), theirs.ndcg(), NDCG_HELP),
        share(f"{item.capitalize()}s ever shown", ours.coverage, theirs.coverage, "The share that are in any list."),
        share("Quotas met", runs[0].report.quotas_met, runs[1].report.quotas_met, QUOTAS_HELP),
    ]


def tradeoff(view: View) -> str:
    settings, item = view.settings, view.dataset.nouns.item
    ours, top_k = view.verfair(), view.top_k()
    start = f"At alpha {settings.alpha:.2f},"

    def shown(run: Run) -> str:
        return f"every {item} is" if run.point.coverage == 1 else f"{percent(run.point.coverage)} of {item}s are"

    if np.array_equal(ours.lists, top_k.lists):
        return (
            f"{start} the lists are those of Top-k, which ranks by relevance alone: fairness is "
            f"{ours.point.fairness:.3f} and {shown(ours)} shown."
        )
    contrast = "as" if ours.point.coverage == top_k.point.coverage else f"against {percent(top_k.point.coverage)}"
    return (
        f"{start} {shown(ours)} shown, {contrast} under Top-k (ranking by relevance alone), and fairness goes from "
        f"{top_k.point.fairness:.3f} to {ours.point.fairness:.3f}. {cost(ours.point, settings.cutoff)}"
    )


def cost(point: vf.Point, cutoff: int) -> str:
    top, whole = 1 - point.ndcg(cutoff), 1 - point.ndcg()
    if whole < vf.metrics.TOLERANCE:
        return "No relevance is lost."
    over_the_list = f"{percent(whole, 1)} over the whole list"
    if cutoff == len(point.ndcg_by_cutoff):
        return f"Relevance falls by {over_the_list}."
    if top < vf.metrics.TOLERANCE:
        return f"Relevance is unchanged in the top {cutoff} and falls by {over_the_list}."
    return f"Relevance falls by {percent(top, 1)} in the top {cutoff} and {over_the_list}."


def quotas(view: View, other: Run) -> str:
    if view.settings.alpha == 0:
        return "At alpha 0.00 no exposure is reserved, so there are no quotas to meet."
    status = view.verfair().report.status
    met, near, missed = (int((status == kind).sum()) for kind in (vf.MET, vf.WITHIN_ONE_SLOT, vf.MISSED))
    nearly = f" ({near:,} of them to within one slot)" * bool(near)
    ours = f"{met + near:,} of {count(len(status), view.owner)} meet their quota{nearly} and {missed:,} do not"
    if not missed:
        ours = f"the quota of every {view.owner} is met{nearly}"
    theirs = int((other.report.status == vf.MISSED).sum())
    return (
        f"At alpha {view.settings.alpha:.2f}, {ours}. "
        f"Under {other.label}, {f'{theirs:,}' if theirs else 'none'} would miss it."
    )


def cautions(view: View) -> list[str]:
    """Every way in which the quotas fail, each with its cause and its remedy."""
    settings, nouns, report = view.settings, view.dataset.nouns, view.verfair().report
    found = []
    slots = view.problem.n_consumers * settings.k
    if slots < view.problem.n_items:
        found.append(
            f"There are only {count(slots, 'slot')} for {count(view.problem.n_items, nouns.item)}, so not every "
            f"{nouns.item} can be shown. Use longer lists or more {nouns.consumer}s."
        )
    impossible = report.quota > report.capacity + vf.metrics.TOLERANCE
    if impossible.any():
        worst = int(np.argmax(report.quota / report.capacity))
        found.append(
            f"The quota of {count(int(impossible.sum()), view.owner)} is more than can be held, since each "
            f"{nouns.item} appears at most once in a list: {view.dataset.owner_names(settings.level)[worst]} is owed "
            f"{report.quota[worst]:,.1f} and can hold {report.capacity[worst]:,.1f}. Lower alpha or shorten the lists."
        )
    missed = report.status == vf.MISSED
    if missed.any():
        short = report.shortfall[missed] / report.quota[missed]
        size = percent(short[0], 1) if len(short) == 1 else f"{percent(short.mean(), 1)} on average"
        worst_size = f" and {percent(short.max(), 1)} at worst" * (len(short) > 1)
        found.append(
            f"{len(short):,} of {count(len(missed), 'quota')} {'is' if len(short) == 1 else 'are'} missed, by "
            f"{size}{worst_size}. {_cause_of_misses(view) if (missed & ~impossible).any() else ''}".strip()
        )
    return found


def _cause_of_misses(view: View) -> str:
    settings, nouns = view.settings, view.dataset.nouns
    if not settings.strict:
        cause = "VerFair's final re-sort pushes reserved slots down"
        if settings.eta == 0:
            cause = "VerFair gives a slot to a favourite when no quota fits it"
        return f"{cause}. Try “Enforce quotas”."
    owners = len(view.verfair().report.quota)
    if view.problem.n_consumers * settings.k < 3 * owners:
        return f"There are under three slots per {view.owner}, too few to share out evenly. Use longer lists."
    return (
        f"The {nouns.consumer}s who still had free slots already had these {nouns.item}s, and each appears at most "
        "once in a list. Lower alpha or shorten the lists."
    )


def distance_from_ceiling(point: vf.Point, ceiling: vf.Ceiling) -> str:
    best, ours = round(float(ceiling.at(point.fairness)), 3), round(point.weighted_ndcg, 3)
    if best <= ours:
        return "At this fairness no method can do measurably better on the whole list."
    return (
        f"At this fairness no method can pass {best:.3f} on the whole list, so a better one could gain at most "
        f"{best - ours:.3f}."
        + f" The other {1 - best:.3f} that VerFair loses is the price of fairness itself."
        * (best < 1)
    )
