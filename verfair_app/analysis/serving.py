"""Boosts for the current policy, and how well they hold."""

import time
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import verfair_core as vf
from verfair_core.arrays import Floats
from verfair_core.pricing.boosts import highest_boost, on_unseen_half
from verfair_core.request import Progress, alpha_request, part_of
from verfair_core.rules import is_kept, share_held

from ..base.background import Task
from ..base.messages import code_of
from ..base.store import RUNS
from ..base.text import count, listing, percent
from ..data.applying.steps import new_item_count
from ..data.rules import BOUNDS
from ..reading.findings import listed
from .run import Run
from .view import View

_POOR = 0.95


@dataclass(frozen=True, eq=False)
class Boosted:
    boosts: Floats
    level: str  # "item" under floors and caps, whose prices can differ within a group
    run: Run
    unseen: float | None  # the quota delivered to consumers that the fit did not see; None with a single consumer
    unseen_shares: tuple[float, ...]  # what each floor and cap holds among those


def boosts_task(view: View) -> Task[Boosted]:
    settings, problem, level = view.settings, view.problem, table_level(view)
    options: dict[str, Any] = {
        "k": settings.k,
        "tradeoff": settings.alpha,
        "eta": settings.eta,
        "level": settings.level,
    }

    def work(progress: Progress) -> Boosted:
        started, fit, unseen = time.thread_time(), vf.fit_item_boosts if problem.rules else vf.fit_boosts, None
        with view.rules_explained():
            boosts = fit(problem, progress=part_of(progress, 0, 2), **options)
        lists = vf.apply_boosts(problem, boosts, k=settings.k, level=level)
        run = view.run_of("boost", lists, settings.alpha, time.thread_time() - started)
        shares: tuple[float, ...] = ()
        if problem.n_consumers > 1:
            with suppress(vf.UnreachableRule):  # on half the consumers
                k, alpha, eta = settings.k, settings.alpha, settings.eta
                half = on_unseen_half(
                    problem, alpha_request(problem, k, alpha, eta, settings.level, part_of(progress, 1, 2))
                )
                unseen, shares = half.quality, tuple(share_held(each, half.item_exposure) for each in problem.rules)
        return Boosted(boosts, level, run, unseen, shares)

    task = view.task("the boosts", ("boosts", settings.alpha), work)
    return replace(task, size=lambda made: made.run.nbytes, store=RUNS)


def table_level(view: View) -> str:
    return "item" if view.problem.rules else view.settings.level


def rule(view: View) -> str:
    """Say how to serve the table, with whatever must be done to the scores first."""
    nouns, policy = view.dataset.nouns, view.policy
    whose = f"its {view.owner}'s boost" if table_level(view) == "group" else "its boost"
    whose += " (the table's owners are the items)" if table_level(view) != view.settings.level else ""
    first = ["turn the logits into chances"] if view.dataset.scale == "logit" else []
    first += [f"leave out {each.who}" for each in view.applied.rules if each.rule.kind == "exclude"]
    first += [f"keep each {nouns.consumer}'s best {policy.per_list} of each {nouns.group}"] if policy.per_list else []
    return (
        f"{f'First {listing(first)}. ' if first else ''}For each {nouns.consumer}, add to each candidate's "
        f"score {whose}, "
        f"take the {view.settings.k} highest, and show them in order of their plain scores."
    )


def sentence(view: View, made: Boosted) -> str:
    report, consumers = made.run.report, view.dataset.nouns.consumers
    unseen = (
        "" if made.unseen is None else f", and {percent(made.unseen, 1)} on {consumers} that they were not fitted on"
    )
    found = [f"Boosts deliver {percent(report.quota_delivered, 1)} of the quotas{unseen}."]
    if not report.quota.any():
        found = ["At alpha 0 there are no quotas."]
    bounds = [each for each in view.applied.rules if each.rule.kind in BOUNDS]
    for applied, rule, share in zip(bounds, view.problem.rules, made.unseen_shares, strict=False):
        verdict = "holds" if is_kept(rule, share) else "slips"
        found.append(f"On new {consumers}, “{applied.sentence}” {verdict}, at {percent(share, 1)}.")
    return " ".join(found)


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
    per_item, highest = made.boosts[view.problem.owners(made.level).of_item], np.zeros(len(report.quota))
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
    if view.policy.includes_new and new_item_count(view.dataset):
        found.append(
            f"These figures give the new {nouns.items} assumed scores. A boost lifts only a candidate, so they get "
            "nothing unless your ranker scores them too."
        )
    if report.unlisted_slots:
        found.append(
            f"These figures top up {count(report.unlisted_slots, 'slot')} of short lists. The served rule does not, "
            "so its shares will differ. Use more candidates or shorter lists."
        )
    if view.dataset.kind not in ("scores", "top-n"):
        found.append(
            "The boosts are in the units of the relevance made here. To serve them with your own model, fit them on "
            "that model's scores."
        )
    elif "lowest-is-best" in map(code_of, view.dataset.notes):
        found.append("The lowest value is best in this file, so the score to add a boost to is minus that value.")
    return found
