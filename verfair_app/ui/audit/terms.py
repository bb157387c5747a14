"""What the page holds a log against, and the task that audits it."""

from dataclasses import replace

from verfair_core.request import Progress, between

from ...analysis.audit import simulation
from ...analysis.audit.catalogue import Terms, share_known
from ...analysis.audit.result import LEAST_KNOWN, Result, audit_log
from ...analysis.settings import Settings
from ...analysis.view import View
from ...base import text
from ...base.background import Task
from ...data.policy import Policy
from ...data.samples import SAMPLES
from ...reading.logs.log import Log
from ..components import widgets
from ..state import dataset_state, session
from . import log_state

_NEARLY_ALL = 0.95


def _of_policy(view: View) -> Terms:
    return Terms.of_policy(view, dataset_state.target_for(view))


def choose(view: View, log: Log) -> Terms:
    """Offer the policy on screen, if the log is of its items, and give the terms that hold."""
    known, work, data = share_known(log, view.dataset), dataset_state.work(), view.dataset
    alone = Terms(Settings(eta=view.settings.eta), prefers_groups=True)
    # A sample's ids are plain numbers, which any log may share by chance.
    is_theirs = work.data not in SAMPLES
    is_chosen = bool(work.target) or view.policy.for_lists != Policy() or view.settings.alpha != Settings.alpha
    if known < LEAST_KNOWN:
        if is_chosen:
            session.note(
                f"The policy in the sidebar is not checked, since the log's items are not those of {data.name}."
            )
        return alone
    is_on = log_state.work().is_against_policy
    if is_on is None:
        is_on = is_chosen and (is_theirs or (known >= _NEARLY_ALL and not log.described.is_whole))
    help = text.markdown(f"Hold the log against what the sidebar promises on {data.name}. Turn it off for older lists.")
    widgets.switch("Check the policy", "against", is_on, lambda on: log_state.change(is_against_policy=on), help)
    if is_on:
        return _of_policy(view)
    has_own_items = log.described.is_whole or log.described.table.group_column is not None
    wants_own_items = log.described.is_whole or "group_column" in log_state.work().corrections
    if is_theirs and not (wants_own_items if data.has_groups else has_own_items):
        settings = replace(view.settings, policy=view.policy.without_rules())
        return Terms(settings, data, prefers_groups=view.segment is None)
    return alone


def audit_task(view: View, log: Log, terms: Terms) -> Task[Result]:
    terms, revision = _with_budget(terms), log_state.work().revision
    key = view.key("audit", revision, *terms.choices)
    return Task(key, "the audit", lambda progress: audit_log(log, terms, progress), _size)


def simulation_task(view: View) -> Task[Result]:
    terms = _with_budget(_of_policy(view))

    def work(progress: Progress) -> Result:
        return audit_log(simulation.read(view, between(progress, 0, 0.7)), terms, between(progress, 0.7, 1))

    return Task(view.key("simulated test", *terms.choices), "a simulated test", work, _size)


def _with_budget(terms: Terms) -> Terms:
    return replace(terms, budget=log_state.work().budget or terms.budget)


def _size(result: Result) -> int:
    return 50_000 + 400 * len(result.catalogue.owner_of)
