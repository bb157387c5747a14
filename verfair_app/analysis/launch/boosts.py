"""Boosts for the current policy, and how well they hold."""

import math
import time
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

import verfair_core as vf
from verfair_core.arrays import Floats
from verfair_core.pricing.boosts import highest_boost, on_unseen_half
from verfair_core.request import Progress, alpha_request, part_of
from verfair_core.rules import is_kept, share_held

from ...base.background import Task
from ...base.messages import Flag, Message
from ...base.store import RUNS
from ...base.text import count, listing, percent
from ...reading.findings import listed, quoted
from ..methods import LIVE
from ..run import Run
from ..summary import Summary
from ..targets import Target
from ..view import COST_ONLY, View
from .steps import has_own_scores, steps_for

_POOR = 0.95


@dataclass(frozen=True, eq=False)
class Boosted:
    boosts: Floats  # for each owner at `table_level`
    run: Run
    unseen: float | None  # the quota delivered to consumers that the fit did not see; None with a single consumer
    unseen_shares: tuple[float, ...]  # what each floor and cap holds among those


def boosts_task(view: View) -> Task[Boosted]:
    problem, settings = view.problem, view.settings
    k, alpha, eta, level = settings.k, settings.alpha, settings.eta, settings.level

    def work(progress: Progress) -> Boosted:
        started, fit = time.thread_time(), vf.fit_item_boosts if problem.rules else vf.fit_boosts
        with view.rules_explained(LIVE):
            boosts = fit(problem, k=k, tradeoff=alpha, eta=eta, level=level, progress=part_of(progress, 0, 2))
        lists = vf.apply_boosts(problem, boosts, k=k, level=table_level(view))
        run = view.run_of(LIVE, lists, alpha, time.thread_time() - started)
        if (problem.n_consumers if problem.visits is None else np.count_nonzero(problem.visits)) > 1:
            with suppress(vf.UnreachableRule):  # on half the consumers
                half = on_unseen_half(problem, alpha_request(problem, k, alpha, eta, level, part_of(progress, 1, 2)))
                return Boosted(
                    boosts, run, half.quality, tuple(share_held(each, half.item_exposure) for each in problem.rules)
                )
        return Boosted(boosts, run, None, ())

    key = view.key("boosts", without=("method", "seed", *COST_ONLY))
    return Task(key, "the boosts", work, lambda made: made.run.nbytes, RUNS)


def target_to_match(approved: Summary) -> Target | None:
    """Give what boosts must be set for, to stand in for another method.

    That is the target that chose its alpha, or else its segment's share. With neither, the promise is alpha itself.
    """
    if approved.target and approved.target.alpha == approved.view.settings.alpha:
        return approved.target
    share = approved.figures.segment_share
    return None if share is None or share == 1 else Target(math.floor(1000 * share) / 1000, "segment")


def table_level(view: View) -> str:
    """Say whose boosts are fitted. The prices of floors and caps can differ within a group."""
    return "item" if view.problem.rules else view.settings.level


def rule(view: View) -> str:
    k, kept = view.settings.k, steps_for(view).kept_top
    pick = f"add each candidate's boost to its score, take the {k} highest, and show them"
    if kept:
        pick = (
            f"take the {count(kept, 'candidate')} with the highest plain score. Add each other candidate's boost to "
            f"its score, take the {k - kept} highest of those, and show all {k}"
        )
    return f"For each {view.dataset.nouns.consumer}, {pick} in order of their plain scores."


def assumptions(view: View) -> list[str]:
    """Say what serving must do besides the rule. The SQL and the Python do all of it."""
    steps, nouns = steps_for(view), view.dataset.nouns
    first = [*(step.words for step in steps.rescaling), *(cut.when_serving for cut in view.applied.cuts)]
    new = (
        f"The scores have no rows for the {count(steps.new_items, f'new {nouns.item}')}, so add {steps.new_each} of "
        f"them to each {nouns.consumer}'s candidates, at the lowest score that the {nouns.consumer} has."
    )
    if steps.new_each < steps.new_items:
        new += " Who gets which is a matter of chance, so the figures will differ a little."
    short = f"is topped up with the most relevant {nouns.items} overall" if steps.tops_up else "gets a shorter list"
    return [
        *([f"Before the boosts, {listing(first)}."] if first else []),
        *([new] if steps.new_items else []),
        f"A {nouns.consumer} with fewer than {steps.k} candidates {short}.",
        f"Any {nouns.item} that is not in the table has no boost, and no rule covers it, until you fit again.",
    ]


def sentence(view: View, made: Boosted) -> str:
    report, consumers = made.run.report, view.dataset.nouns.consumers
    unseen = (
        "" if made.unseen is None else f", and {percent(made.unseen, 1)} on {consumers} that they were not fitted on"
    )
    found = [f"Boosts deliver {percent(report.quota_delivered, 1)} of the quotas{unseen}."]
    if not report.quota.any():
        found = ["At alpha 0 there are no quotas."]
    return " ".join([*found, *(words for words, _ in _rules_on_new_consumers(view, made))])


def _rules_on_new_consumers(view: View, made: Boosted) -> list[tuple[str, bool]]:
    """Word each floor's and cap's share among the consumers that the fit did not see, and say whether it holds."""
    found = []
    for bound, share in zip(view.applied.bounds, made.unseen_shares, strict=False):
        holds, start = is_kept(bound.rule, share), f"On new {view.dataset.nouns.consumers}, “{bound.sentence}”"
        level = percent(share, 1 if holds or abs(share - bound.rule.share) >= 0.001 else 2)
        found.append((f"{start} {'holds' if holds else 'slips'}, at {level}.", holds))
    return found


def risks(view: View, made: Boosted) -> list[str]:
    """List what can go wrong once the table serves real traffic."""
    return [*(words for words, holds in _rules_on_new_consumers(view, made) if not holds), *cautions(view, made)]


def cautions(view: View, made: Boosted) -> list[str]:
    report, nouns, found = made.run.report, view.dataset.nouns, []
    if made.unseen is None:
        found.append(f"There are too few {nouns.consumers} to check the boosts on others than they were fitted on.")
    elif made.unseen < min(_POOR, report.quota_delivered - 0.02):
        each = np.median(report.quota[report.quota > 0]) / report.attention.mean()
        groups = f"give quotas to each {nouns.group}, or " if view.settings.level == "item" else ""
        found.append(
            f"On new {nouns.consumers} the boosts deliver {percent(made.unseen)} of the quotas, down from "
            f"{percent(report.quota_delivered)}. With a typical quota of {each:,.1f} slots, they partly fit this "
            f"data's accidents. For a table that holds better, {groups}fit on more {nouns.consumers}."
        )
    per_item, highest = made.boosts[view.problem.owners(table_level(view)).of_item], np.zeros(len(report.quota))
    np.maximum.at(highest, view.problem.owners(view.settings.level).of_item, per_item)
    capped = np.flatnonzero((highest >= highest_boost(view.problem) / 2) & (report.shortfall > 0))
    if len(capped):
        names = view.dataset.owner_names(view.settings.level)[
            capped[np.argsort(-report.shortfall[capped], kind="stable")]
        ]
        found.append(
            f"No boost can bring {count(len(capped), view.owner)} to quota: {listed(list(map(str, names)))}. They are "
            f"in too few {nouns.consumers}' candidates, or rank too low in the lists. Lower alpha or use longer "
            "candidate lists."
        )
    return found + _about_the_scores(view)


def _about_the_scores(view: View) -> list[str]:
    """Say where the user's rows, as they stand, would not give these lists."""
    rows, found = steps_for(view).rows, list[str]()
    if not has_own_scores(view.dataset):
        found.append(
            Message(
                "The boosts fit the scores that were made here from your data, and not the file's own values. Serve "
                "them with those scores,",
                Flag("--scores-out FILE"),
                " or fit them again on your own model's scores.",
                code="scores-made-here",
            )
        )
    if rows.where:
        found.append(f"The fit used only the rows with {quoted(rows.where)}. Give the rule only such rows.")
    if rows.repeats == "last":
        found.append(
            Message(
                "Some pairs are repeated. These figures use the last score of each, but a query cannot tell which is "
                "last and uses the best. Remove the repeats, or use their mean.",
                Flag("--repeats mean"),
                code="repeated-pairs",
            )
        )
    return found
