"""What to say about how often consumers come: whether they are counted by it, and whether they should be."""

from contextlib import suppress

import numpy as np

from verfair_core.metrics import item_exposure
from verfair_core.rules import share_held

from ..base.errors import InputError
from ..base.messages import Flag, Message
from ..base.store import RESULTS
from ..base.text import percent
from ..data.applying import visits as sources
from ..data.policy import ACTIVITY
from ..reading.findings import flags_for, quoted
from .run import Run
from .view import View
from .wording import names

_NOTICEABLE_SHARE, _NOTICEABLE_DELIVERY = 0.007, 0.05
_HEAVY = 0.03  # of all visits


def choices(view: View) -> dict[str, str]:
    """List what consumers could be counted by, each with its words."""

    def usable() -> list[str]:
        found = []
        for label in sources.columns(view.dataset, view.applied.consumers):
            with suppress(InputError):
                sources.weights(view.dataset, view.applied.consumers, label)
                found.append(label)
        return found

    file = view.policy.consumers
    labels = RESULTS.fetch((view.dataset.plain.key, "visits", file and file.digest), usable, lambda found: 1_000)
    others = [ACTIVITY] if sources.is_log(view.dataset) else []
    return {each: by(view, each) for each in filter(None, [*labels, *others, view.policy.visits])}


def by(view: View, source: str) -> str:
    """Word a source of visits, as in "by “searches”"."""
    is_activity = source == ACTIVITY and source not in sources.columns(view.dataset, view.applied.consumers)
    return f"by how much each has {view.dataset.nouns.had}" if is_activity else f"by {quoted(source)}"


def named_column(view: View) -> str | None:
    """Give the first column that is named like visits, even if some of its cells are faulty."""
    return next(filter(sources.is_named_like_visits, sources.columns(view.dataset, view.applied.consumers)), None)


def counting(view: View) -> Message:
    """Say how consumers are counted and, if each counts once, how to do better. The field `visits` has any offer."""
    nouns = view.dataset.nouns
    if view.policy.visits:
        return Message(f"{nouns.consumers.capitalize()} count {by(view, view.policy.visits)}.", code="visits")
    start = f"Every {nouns.consumer} counts once, so the promise may not hold if some come more often."
    if offer := named_column(view) or (ACTIVITY if sources.is_log(view.dataset) else None):
        words = f"{start} They can be counted {by(view, offer)}."
        return Message(words, flags_for({"visits": offer}), code="counted-once", visits=offer)
    return Message(
        f"{start} To allow for that, export a column with each one's visits in a month.",
        Flag("--visits COLUMN"),
        code="counted-once",
    )


def unused(view: View, run: Run) -> Message | None:
    """Give the weighted figure if there is a column of visits that is not used, and would change the promise."""
    if view.policy.visits or (label := named_column(view)) is None:
        return None
    try:
        weighted = view.with_policy(visits=label)
    except InputError as error:
        start = f"Every {view.dataset.nouns.consumer} counts once, since their {quoted(label)} cannot be used. "
        return Message(start, error.message, code="visits-unusable")
    if not (change := _change_of_promise(view, weighted, run)):
        return None
    return Message(
        f"Every {view.dataset.nouns.consumer} counts once here. Counted by {quoted(label)}, {change}. To plan for real "
        "traffic, use that column.",
        flags_for({"visits": label}),
        code="visits-unused",
        visits=label,
    )


def _change_of_promise(view: View, weighted: View, run: Run) -> str:
    """Word the first promise that these lists keep noticeably less well, or better, on the visits."""
    problem, report = weighted.problem, run.report
    per_item = item_exposure(run.lists, report.attention, problem.n_items, problem.visits)
    exposure = np.bincount(problem.owners(view.settings.level).of_item, per_item)
    shares = [
        (each.short_name, each.rule.share_in(report), share_held(each.rule, per_item)) for each in view.applied.bounds
    ]
    if view.segment is not None:
        shares.insert(0, (names.segment(view), report.segment_share, exposure[view.segment].sum() / exposure.sum()))
    for who, once, counted in shares:
        if abs(counted - once) >= _NOTICEABLE_SHARE:
            return f"these lists give {who} {percent(counted, 1)} of exposure, not {percent(once, 1)}"
    quota = weighted.quota
    delivered = float(np.minimum(exposure, quota).sum() / quota.sum()) if quota.any() else 1.0
    if report.quota_delivered - delivered < _NOTICEABLE_DELIVERY:
        return ""
    return f"these lists deliver {percent(delivered)} of the quotas, not {percent(report.quota_delivered)}"


def heaviest(view: View) -> Message | None:
    """Say so if one consumer has so many of the visits that their slots are coarse."""
    visits, noun = view.problem.visits, view.dataset.nouns.consumer
    if visits is None or visits.max() < max(3, _HEAVY * len(visits)):
        return None
    return Message(
        f"One {noun} counts for {percent(visits.max() / len(visits))} of all visits and has a single list, so each of "
        "its slots is a large step. Small quotas are overpaid when they take one, and shares cannot be set finely.",
        code="heavy-consumer",
    )
