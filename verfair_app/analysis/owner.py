"""One owner's card: what to tell a seller about their exposure."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

import verfair_core as vf

from ..base.errors import InputError
from ..base.messages import Flag, joined
from ..base.text import change, count, percent, small_percent
from ..data.applying.shares import owner_ids
from ..reading.findings import listed, quoted
from . import providers, quotas
from .run import TODAY, Run
from .view import View
from .wording import names
from .wording.headlines import Headline

_MOST_ITEMS = 10


@dataclass(frozen=True, eq=False)
class Card:
    sentence: str
    figures: list[Headline]
    why: str
    items: pd.DataFrame | None  # a group's items that moved most


def find(view: View, wanted: str) -> int:
    """Find an owner by id, or else by name."""
    ids = owner_ids(view.dataset, view.settings.level)
    for known in (ids, list(map(str, view.dataset.owner_names(view.settings.level)))):
        if wanted in known:
            return known.index(wanted)
    raise InputError(
        f"There is no {view.owner} {quoted(wanted)}. They are written like {listed(ids[:2])},",
        Flag("--owner"),
        f" and quotas go to each {view.owner}.",
        Flag("--level"),
        code="no-such-owner",
    )


def card(view: View, owner: int, other: Run) -> Card:
    ours, nouns = view.run(), view.dataset.nouns
    name, total = view.dataset.owner_names(view.settings.level)[owner], ours.report.exposure.sum()
    is_theirs = view.problem.owners(view.settings.level).of_item == owner
    now, before = (run.report.exposure[owner] / total for run in (ours, other))
    moved = providers.exposure_change(now * total, before * total)
    slots, slots_before = (is_theirs[run.lists] for run in (ours, other))
    quota, status = ours.report.quota[owner] / total, quotas.classes(ours.report)[owner]

    times, shown = "Times shown", f"is shown {count(int(slots.sum()), 'time')}"
    if view.problem.visits is not None:  # a slot is then shown as often as its consumer comes
        times, shown = "Slots held", f"holds {count(int(slots.sum()), 'slot')}"

    def figure(label: str, mine: int, theirs: int, help: str) -> Headline:
        return Headline(label, f"{mine:,}", f"{mine - theirs:+,}", f"{theirs:,}", help)

    figures = [
        Headline(
            "Share of exposure",
            small_percent(now),
            moved,
            small_percent(before),
            "Of all attention, in every list.",
        ),
        figure(times, int(slots.sum()), int(slots_before.sum()), "Slots in all lists, at any rank."),
        figure(
            f"{nouns.consumers.capitalize()} reached",
            int(slots.any(axis=1).sum()),
            int(slots_before.any(axis=1).sum()),
            "Lists that hold it.",
        ),
        figure("In first place", int(slots[:, 0].sum()), int(slots_before[:, 0].sum()), "Lists that start with it."),
    ]
    reached = (
        "which it has in full" if now >= quota - vf.metrics.TOLERANCE else f"and it gets {percent(now / quota)} of that"
    )
    promise = f"Its quota is {small_percent(quota)}, {reached}." if quota else "It has no quota."
    baseline = other.name + (f" with {names.cuts(view)}" if view.applied.cuts and other.method != TODAY else "")
    sentence = (
        f"{name} gets {small_percent(now)} of all exposure, against {small_percent(before)} under {baseline} "
        f"({moved}). It {shown}, against {slots_before.sum():,}. "
        f"{promise}"
    )
    plain = view.uncut.top_k()
    reasons = [rule.for_owner(is_theirs, plain.lists) for rule in view.applied.rules]
    if not view.problem.excluded[is_theirs].all():
        reasons.append(_by_the_method(view, owner, status))
    why = joined([*reasons, *_by_relevance_alone(view, owner, other)])
    if view.settings.level == "item":
        return Card(sentence, [figures[0], figures[1], figures[3]], why, None)
    items = np.flatnonzero(is_theirs)
    mine, theirs = (run.report.item_exposure[items] for run in (ours, other))
    rows = pd.DataFrame(
        {
            "name": view.dataset.titles[items],
            "exposure": mine,
            "baseline_exposure": theirs,
            "share": mine / total,
            "baseline_share": theirs / total,
        }
    )
    most = rows.iloc[
        np.argsort(-abs(mine - theirs), kind="stable")[: min(_MOST_ITEMS, np.count_nonzero(mine != theirs))]
    ]
    return Card(sentence, figures, why, providers.movers(view, other, most, nouns.item))


def _by_the_method(view: View, owner: int, status: str) -> str:
    report, nouns = view.run().report, view.dataset.nouns
    now, quota, by_relevance = report.exposure[owner], report.quota[owner], view.top_k().report.exposure[owner]
    reserved = f"the {view.settings.alpha:.0%} of exposure that is reserved"
    if abs(now - by_relevance) < vf.metrics.TOLERANCE and not (quota and status != quotas.KEPT):
        why = (
            "Fairness leaves its exposure as it is."
            if view.applied.rules
            else "It gets what ranking by relevance alone gives it."
        )
    elif view.run().charged is None:  # the method reserves no slots
        why = f"It {'gains' if now > by_relevance else 'gives up'} places so that the promises are kept."
    elif not quota:
        why = f"It has no part in {reserved}, so it keeps only its places in the rest."
    elif by_relevance < quota:
        why = (
            f"Relevance alone would give it {percent(by_relevance / quota)} of its quota, so it is offered reserved "
            f"slots in the lists of {nouns.consumers} whose favourites have used theirs up."
        )
    elif now < by_relevance:
        why = (
            "Relevance alone would give it more than its quota, so once that is used up it gives way to others in "
            f"{reserved}."
        )
    else:
        why = "Its quota comes on top of the places that it earns at the top of lists, which are not reserved."
    if quota > report.capacity[owner] + vf.metrics.TOLERANCE:
        why += (
            f" It can reach only {percent(report.capacity[owner] / quota)} of its quota, since too few lists can hold "
            "it."
        )
    elif quota and not now and report.status[owner] != vf.MISSED:
        why += " But its quota is too small to pay for one slot."
    return why


def _by_relevance_alone(view: View, owner: int, other: Run) -> list[str]:
    """Say what the owner would get with no policy at all, where that is not what it is compared with."""
    plain, found = view.uncut.top_k().report.exposure, []
    if abs(plain[owner] - view.top_k().report.exposure[owner]) > vf.metrics.TOLERANCE:
        found.append(f"Without {names.cuts(view)}, Top-k would give it {small_percent(plain[owner] / plain.sum())}.")
    if (before := view.today() if other.is_top_k else other) is not None:
        found.append(
            f"Against {before.name}, ranking by relevance alone would already change its exposure by "
            f"{change(plain[owner], before.report.exposure[owner])}."
        )
    return found
