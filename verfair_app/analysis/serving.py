"""Boosts for the current policy, and how well they hold."""

import time
from dataclasses import dataclass, replace

import numpy as np

import verfair_core as vf
from verfair_core.arrays import Floats
from verfair_core.pricing.boosts import highest_boost
from verfair_core.request import Progress, part_of

from ..base.background import Task
from ..base.messages import code_of
from ..base.store import RUNS
from ..base.text import count, percent
from ..reading.findings import listed
from .view import Run, View

_POOR = 0.95


@dataclass(frozen=True, eq=False)
class Boosted:
    boosts: Floats
    run: Run
    unseen: float | None  # the quota delivered to consumers that the fit did not see; None with a single consumer


def boosts_task(view: View) -> Task[Boosted]:
    settings, problem = view.settings, view.problem
    k, alpha, eta, level = settings.k, settings.alpha, settings.eta, settings.level

    def work(progress: Progress) -> Boosted:
        started = time.thread_time()
        boosts = vf.fit_boosts(problem, k=k, tradeoff=alpha, eta=eta, level=level, progress=part_of(progress, 0, 2))
        run = view.run_of(
            "boost", vf.apply_boosts(problem, boosts, k=k, level=level), alpha, time.thread_time() - started
        )
        if problem.n_consumers < 2:
            return Boosted(boosts, run, None)
        unseen = vf.check_boosts(problem, k=k, tradeoff=alpha, eta=eta, level=level, progress=part_of(progress, 1, 2))
        return Boosted(boosts, run, unseen)

    return replace(view.task("the boosts", ("boosts", alpha), work), size=lambda made: made.run.nbytes, store=RUNS)


def rule(view: View) -> str:
    nouns = view.dataset.nouns
    whose = f"its {view.owner}'s boost" if view.settings.level == "group" else "its boost"
    return (
        f"For each {nouns.consumer}, add to each candidate's score {whose}, take the {view.settings.k} highest, and "
        "show them in order of their plain scores."
    )


def sentence(view: View, made: Boosted) -> str:
    report, consumers = made.run.report, view.dataset.nouns.consumers
    unseen = (
        "" if made.unseen is None else f", and {percent(made.unseen, 1)} on {consumers} that they were not fitted on"
    )
    return f"Boosts deliver {percent(report.quota_delivered, 1)} of the quotas{unseen}."


def cautions(view: View, made: Boosted) -> list[str]:
    report, nouns, found = made.run.report, view.dataset.nouns, []
    if made.unseen is None:
        found.append(f"With one {nouns.consumer}, the boosts cannot be checked on anyone else.")
    elif made.unseen < min(_POOR, report.quota_delivered - 0.02):
        each = np.median(report.quota[report.quota > 0]) / report.attention.mean()
        groups = f"give quotas to each {nouns.group}, or " if view.settings.level == "item" else ""
        found.append(
            f"On new {nouns.consumers} the boosts deliver {percent(made.unseen)} of the quotas, down from "
            f"{percent(report.quota_delivered)}. With a typical quota of {each:,.1f} slots, they partly fit this "
            f"data's accidents. For a table that holds better, {groups}fit on more {nouns.consumers}."
        )
    capped = np.flatnonzero((made.boosts >= highest_boost(view.problem) / 2) & (report.shortfall > 0))
    if len(capped):
        names = view.dataset.owner_names(view.settings.level)[
            capped[np.argsort(-report.shortfall[capped], kind="stable")]
        ]
        found.append(
            f"No boost can bring {count(len(capped), view.owner)} to quota: {listed(list(map(str, names)))}. They are "
            f"in too few {nouns.consumers}' candidates, or rank too low in the lists. Lower alpha or use longer "
            "candidate lists."
        )
    if view.dataset.kind not in ("scores", "top-n"):
        found.append(
            "The boosts are in the units of the relevance made here. To serve them with your own model, fit them on "
            "that model's scores."
        )
    elif "lowest-is-best" in map(code_of, view.dataset.notes):
        found.append("The lowest value is best in this file, so the score to add a boost to is minus that value.")
    return found
