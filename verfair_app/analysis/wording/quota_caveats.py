"""Why quotas are missed or overpaid, and what to do about it."""

import numpy as np

import verfair_core as vf
from verfair_core.arrays import Ints

from ...base.messages import Flag, Message
from ...base.text import capitalised, count, percent
from ...reading.findings import listed
from .. import kept_top, methods, quotas
from ..run import Run
from ..targets import GOALS, Target
from ..view import View
from .names import segment

_UNEVEN = 0.2  # the worst served is named if it gets this much less of its quota than all do together
_OVERPAID, _POORLY_DELIVERED = 0.02, 0.9


def cautions(view: View, run: Run, target: Target | None) -> list[Message | None]:
    return [_tied_boosts(view, run) or _overshoot(view, run, target), *_failures(view, run, target)]


def _failures(view: View, run: Run, target: Target | None) -> list[Message]:
    settings, nouns, report = view.settings, view.dataset.nouns, run.report
    classes, counts, found = quotas.classes(report), quotas.Counts.of(report), []
    slots, claims = view.problem.n_consumers * settings.k, int((report.quota > 0).sum())
    if slots < claims:
        found.append(
            Message(
                f"There are only {count(slots, 'slot')} for {count(claims, view.owner)}, so not every "
                f"{view.owner} can be "
                f"shown. Use longer lists or more {nouns.consumers}.",
                code="too-few-slots",
            )
        )
    if (missed := classes == quotas.MISSED).any():
        unshown = int((report.exposure[missed] == 0).sum())
        never = ""
        if unshown:
            never = f", and {unshown:,} of those {view.owners} {'is' if unshown == 1 else 'are'} never shown"
        if unshown == missed.sum():
            never = f", and that {view.owner} is never shown" if unshown == 1 else ", and none of those is ever shown"
        found.append(
            Message(
                f"{counts.missed:,} of {count(counts.total, 'quota')} {'is' if counts.missed == 1 else 'are'} "
                f"missed{never}. ",
                _who_bears_it(view, run),
                _cause_of_misses(view, run, target),
                code="quotas-missed",
            )
        )
    if (unreachable := (classes == quotas.CANNOT_BE_SHOWN) & (report.quota > 0)).any():
        found.append(_out_of_reach(view, run, np.flatnonzero(unreachable)))
    return found


def _out_of_reach(view: View, run: Run, owners: Ints) -> Message:
    report, nouns, level = run.report, view.dataset.nouns, view.settings.level
    owners, names = (
        owners[np.argsort((report.capacity - report.quota)[owners], kind="stable")],
        view.dataset.owner_names(level),
    )
    who = f"{count(len(owners), view.owner)} cannot be shown enough for their quota"
    if (total := quotas.Counts.of(report).cannot_be_shown) > len(owners):
        verb = "has" if len(owners) == 1 else "have"
        who = f"Of the {count(total, view.owner)} that cannot be shown, {len(owners):,} {verb} a quota"
    start = (
        f"{who}: {names[owners[0]]} can reach "
        f"{percent(report.capacity[owners[0]] / report.quota[owners[0]])} of it at most."
    )
    # If every item were everyone's candidate, an owner could hold a slot per item in each list.
    slots = np.minimum(
        view.problem.owners(level).sizes[owners], min(view.settings.k, view.problem.limit_per_list or view.settings.k)
    )
    helped = owners[view.problem.n_consumers * report.attention.cumsum()[slots - 1] >= report.quota[owners]]
    if view.dataset.plain.problem.is_matrix or not len(helped):
        remedy = f"Each {nouns.item} appears at most once in a list. Lower alpha or shorten the lists."
    elif not view.dataset.is_modelled_here:
        remedy = (
            f"Too few {nouns.consumers} have them among their candidates. Lower alpha, or export more scores: each "
            f"{nouns.item}'s best {nouns.consumers} would reach {listed(list(map(str, names[helped])))}."
        )
    else:
        remedy = f"Too few {nouns.consumers} have them among their candidates. Lower alpha."
    return Message(f"{start} {remedy}", code="quotas-out-of-reach")


def _who_bears_it(view: View, run: Run) -> str:
    """Say who goes short, where rules leave too little. The cheapest lists do not share that out evenly."""
    report, worst = run.report, quotas.worst_served(run.report)
    if not view.problem.rules or worst is None or worst[1] > report.quota_delivered - _UNEVEN:
        return ""
    name = view.dataset.owner_names(view.settings.level)[worst[0]]
    return (
        f"In all {percent(1 - report.quota_delivered, 1)} of the quotas is lacking, but not evenly: {name} gets "
        f"{f'only {percent(worst[1])}' if worst[1] else 'none'} of its own. "
    )


def _cause_of_misses(view: View, run: Run, target: Target | None) -> str:
    nouns, kept = view.dataset.nouns, min(view.problem.kept_top, view.settings.k)
    if (most := kept_top.most_with_room(view)) < kept:
        enough = f"There is room if at most {count(most, 'place')} {'is' if most == 1 else 'are'} left alone."
        return Message(
            "The places that you leave alone take so much that the others cannot hold the quotas. ",
            enough if most else "There is room only if none is left alone.",
            Flag(f"--keep-top {most}"),
            " Or lower alpha." if kept < view.settings.k else "",
        )
    if view.problem.rules:
        return "Your floors and caps come before the quotas, and may leave too little. Lower alpha or ease a rule."
    if not (entry := vf.METHODS[run.method]).enforces_quotas:
        cause = entry.why_it_misses or f"{entry.name} does not guarantee them."
        if target and target.measure not in GOALS:  # keeping them may cost far more than the budget
            return cause
        return Message(cause, Flag(f"--method {methods.SUREST} may keep them"))
    if kept:
        return Message("They compete for the same few places. Lower alpha, or leave fewer alone.", Flag("--keep-top"))
    if view.problem.n_consumers * view.settings.k < 3 * len(run.report.quota):
        return f"There are under three slots per {view.owner}, too few to share out evenly. Use longer lists."
    if not view.problem.is_matrix:
        return f"They compete for the same few {nouns.consumers}. Lower alpha or use longer candidate lists."
    return f"Each {nouns.item} appears at most once in a list. Lower alpha or shorten the lists."


def _overshoot(view: View, run: Run, target: Target | None) -> Message | None:
    if target is None or target.measure != "segment" or target.alpha != run.point.tradeoff or not target.alpha:
        return None
    if run.point.segment_share < 1.2 * target.minimum + 0.01:
        return None
    return Message(
        f"The segment gets {percent(run.point.segment_share, 1)}, far more than was asked, and that costs more than it "
        "need. Small quotas are overpaid, since each takes a whole slot. Try another method,",
        Flag("--method"),
        " or a floor in place of quotas.",
        Flag("--floor"),
        code="target-overshot",
    )


def _tied_boosts(view: View, run: Run) -> Message | None:
    """Say so if tied scores keep a table of boosts from giving a segment what it was promised."""
    report, nouns = run.report, view.dataset.nouns
    if not vf.METHODS[run.method].serves_live or view.segment is None or view.problem.rules or not report.quota.any():
        return None
    needed = np.maximum(report.quota, view.top_k().report.exposure)[view.segment].sum() / report.exposure.sum()
    has_new = view.segment[view.problem.owners(view.settings.level).of_item[len(view.dataset.plain.items) :]].any()
    surest = capitalised(methods.in_a_sentence(methods.SUREST))
    if not has_new or (report.segment_share < needed + _OVERPAID and report.quota_delivered >= _POORLY_DELIVERED):
        return None
    return Message(
        f"The assumed scores of new {nouns.items} all tie, so one table of boosts always lifts the same few first. It "
        f"gives {segment(view)} {percent(report.segment_share, 1)} for a promise of {view.settings.alpha:.0%}, yet "
        f"delivers {percent(report.quota_delivered)} of their own quotas. {surest} can share tied slots out, "
        "but makes all lists at once.",
        Flag(f"--method {methods.SUREST}"),
        f" To serve live, give new {nouns.items} scores that differ from one {nouns.consumer} to the next.",
        code="boosts-tie",
    )
