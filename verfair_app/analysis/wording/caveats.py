"""What can go wrong with a result, each with its cause and its remedy, and what it assumes."""

import numpy as np

import verfair_core as vf

from ...base.messages import Flag, Message, joined
from ...base.text import count, percent
from ...data.applying.side_files import EMPTY, UNKNOWN
from ...data.applying.steps import new_item_count, new_items_note
from ...data.policy import LONG_TAIL, NEW
from .. import providers
from ..view import TODAY, Run, View


def cautions(view: View, enforce: str = "Try “Enforce quotas”, under Lists in the sidebar.") -> list[str]:
    """Every way in which the quotas fail. `enforce` is the advice for where the reader is."""
    settings, nouns, report = view.settings, view.dataset.nouns, view.verfair().report
    found = []
    slots, claims = view.problem.n_consumers * settings.k, int((report.merit > 0).sum())
    if slots < claims:
        found.append(
            f"There are only {count(slots, 'slot')} for {count(claims, view.owner)}, so not every {view.owner} can be "
            f"shown. Use longer lists or more {nouns.consumers}."
        )
    impossible = report.quota > report.capacity + vf.metrics.TOLERANCE
    if impossible.any():
        worst = int(np.argmax(report.quota - report.capacity))
        cause, remedy = f"each {nouns.item} appears at most once in a list", "shorten the lists"
        if not view.problem.is_matrix:
            cause = f"too few {nouns.consumers} have their {nouns.items} among their candidates"
            cause, remedy = (
                cause.replace(f"their {nouns.items}", "them") if settings.level == "item" else cause,
                "use longer candidate lists",
            )
        reach = percent(report.capacity[worst] / report.quota[worst])
        found.append(
            f"The quota of {count(int(impossible.sum()), view.owner)} is more than can be held, since {cause}: "
            f"{view.dataset.owner_names(settings.level)[worst]} can reach {reach} of it at most. Lower alpha or "
            f"{remedy}."
        )
    status = providers.status(report)
    missed = (report.status == vf.MISSED) & ~impossible
    if missed.any():
        short = report.shortfall[missed] / report.quota[missed]
        size = percent(short[0], 1) if len(short) == 1 else f"{percent(short.mean(), 1)} on average"
        worst_size = f" and {percent(short.max(), 1)} at worst" if len(short) > 1 else ""
        found.append(
            f"{'A further ' if impossible.any() else ''}{len(short):,} of {count(claims, 'quota')} "
            f"{'is' if len(short) == 1 else 'are'} missed, by {size}{worst_size}. {_cause_of_misses(view, enforce)}"
        )
    if small := int(((status == providers.NOT_SHOWN) & (report.status != vf.MISSED)).sum()):
        found.append(
            f"{count(small, view.owner)} {'is' if small == 1 else 'are'} never shown, with a quota too small to pay "
            "for one slot. "
            f"{'Raise alpha or lengthen the lists.' if settings.strict else '' if missed.any() else enforce}"
        )
    return [each.strip() for each in found]


def _cause_of_misses(view: View, enforce: str) -> str:
    settings, nouns = view.settings, view.dataset.nouns
    if not settings.strict:
        cause = "VerFair's final re-sort pushes reserved slots down"
        if settings.eta == 0:
            cause = "VerFair gives a slot to a favourite when no quota fits it"
        if not view.problem.is_matrix:
            cause += f", or too few {nouns.consumers} with a reserved slot have them as candidates"
        return f"{cause}. {enforce}"
    if view.problem.n_consumers * settings.k < 3 * len(view.verfair().report.quota):
        return f"There are under three slots per {view.owner}, too few to share out evenly. Use longer lists."
    if not view.problem.is_matrix:
        return (
            f"Too few of the {nouns.consumers} with free slots had them as candidates. Lower alpha or use longer "
            "candidate lists."
        )
    return (
        f"The {nouns.consumers} who still had free slots already had these {nouns.items}, and each appears at most "
        "once in a list. Lower alpha or shorten the lists."
    )


def assumptions(view: View, run: Run | None = None) -> list[str]:
    """What a reader should know of the lists, though nothing has gone wrong."""
    dataset, applied = view.dataset, view.applied
    run = run or view.verfair()
    found = [repeats(view, run), unlisted(view, run), today(view), _mixed_segment(view)]
    if not view.problem.is_matrix and (never := int(np.count_nonzero(run.report.capacity == 0))):
        found.append(
            f"{count(never, view.owner)} {'is' if never == 1 else 'are'} in nobody's candidates, and so cannot be "
            "shown."
        )
    if applied.policy.includes_new and new_item_count(dataset):
        found.append(new_items_note(dataset))
    if applied.table_level not in (None, view.settings.level):
        found.append(
            Message(
                f"The table of shares has a row per {dataset.nouns.owner(str(applied.table_level))}, while quotas go "
                f"to each {view.owner},",
                Flag(f"--level {applied.table_level}"),
                f" so its weights were {'split by relevance' if applied.table_level == 'group' else 'added up'}.",
                code="shares-at-other-level",
            )
        )
    return list(filter(None, found))


def repeats(view: View, run: Run) -> str:
    dataset, nouns = view.dataset, view.dataset.nouns
    if dataset.rated is None or dataset.modelling.for_kind(dataset.kind).seen == "drop":
        return ""
    known = run.lists < dataset.rated.shape[1]  # new items are nobody's history
    share = dataset.rated[known.nonzero()[0], run.lists[known]].sum() / run.lists.size
    return Message(
        f"{percent(share).capitalize()} of the slots hold something that the {nouns.consumer} has already {nouns.had}.",
        Flag("--seen drop"),
        code="repeats-shown",
    )


def unlisted(view: View, run: Run) -> str:
    slots, nouns = run.report.unlisted_slots, view.dataset.nouns
    if not slots:
        return ""
    start = (
        f"In {count(slots, 'slot')} ({percent(slots / run.lists.size, 1)}) the {nouns.consumer} has no score for the "
        f"{nouns.item}"
    )
    if run.method == TODAY:
        return f"{start}. Those count as relevance 0, which flatters any lists made from the scores."
    if run.method == "lp":
        return f"LP draws everyone's list from one lottery, so it cannot keep to their candidates. {start}."
    return (
        f"{start}: whoever has fewer than {view.settings.k} candidates is topped up with the most relevant "
        f"{nouns.items} overall."
    )


def today(view: View) -> str:
    lists, nouns = view.applied.today, view.dataset.nouns
    if lists is None:
        return ""
    k = view.settings.k
    short = int((((lists[:, :k] == EMPTY).any(axis=1)) | (lists.shape[1] < k)).sum())
    unknown = int((lists[:, :k] == UNKNOWN).sum())
    gaps = [
        f"{count(short, nouns.consumer)} had no list there or one shorter than {k}" if short else "",
        f"in {count(unknown, 'slot')} the {nouns.item} has no score for anyone" if unknown else "",
    ]
    rest = ""
    if gap := ", and ".join(filter(None, gaps)):
        filled = percent(1 - (lists[:, :k] >= 0).sum() / (k * len(lists)))
        rest = f" {gap[0].upper()}{gap[1:]}, so Top-k fills {filled} of its slots."
    if unknown and new_item_count(view.dataset) and not view.policy.includes_new:
        rest = Message(f"{rest} Including the new {nouns.items} would count any of those.", Flag("--new-items include"))
    return joined(
        [Message(f"Today's lists are the baseline. {view.applied.today_note}", rest), unlisted(view, view.baseline())]
    )


def _mixed_segment(view: View) -> str:
    items = view.applied.segment.get("item")
    if items is None or view.segment is None or view.settings.level == "item" or view.policy.only in (LONG_TAIL, NEW):
        return ""
    if np.array_equal(view.segment[view.problem.owners("group").of_item], items):
        return ""
    nouns = view.dataset.nouns
    return (
        f"Some {view.owners} have {nouns.items} both in and out of the segment. Each counts as a whole, by where most "
        f"of its {nouns.items} are. For the {nouns.items} alone, give quotas to each {nouns.item}."
    )
