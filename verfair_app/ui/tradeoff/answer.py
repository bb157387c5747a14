"""The Tradeoff page's cards, and the order of its notices."""

from functools import partial

import streamlit as st

import verfair_core as vf

from ...analysis import offer
from ...analysis.summary import Summary
from ...analysis.uncertainty.reality import Status
from ...analysis.wording import caveats, headlines, sentences
from ...base.background import Task
from ...base.messages import code_of, joined
from ..components import notice, widgets
from ..components.notice import Notice
from ..state import dataset_state
from . import budget


def cards(summary: Summary) -> None:
    """Draw the cards and, if there is a replay, what it favours. That line comes at once, so that nothing moves."""
    with st.container(gap=None):
        widgets.cards(headlines.cards(summary))
        counts = f"A replay counts real {summary.view.hits} that the model never saw."
        has_replay = summary.replay.status in (Status.PENDING, Status.DONE)
        widgets.notes([counts, sentences.what_the_replay_favours(summary)] if has_replay else [])


def notices(summary: Summary) -> list[Notice]:
    """List all that could be said, in order: the answer to Find alpha, cautions, rules, and then suggestions."""
    view, found, cautions = summary.view, [], notice.of_cautions(summary)
    if (search := budget.result(view)) and (target := dataset_state.target_for(view)):
        if (answer := search.result) is None:
            found.append(Notice(search.error or "", "warning"))
        else:
            doubts = [each for each in summary.cautions if answer.reached and each.code in caveats.ABOUT_THE_BUDGET]
            words = joined([sentences.target_result(view, target, answer, with_costs=not answer.reached), *doubts])
            found.append(Notice(words, "success" if answer.reached and not doubts else "warning"))
            cautions = notice.of_cautions(summary, but=[each.code for each in doubts])
    grave = [each for each in cautions if each.look == "warning"]
    told = [*sentences.rule_results(summary), sentences.cuts(summary)]
    if (chosen := dataset_state.work().settings.method) != view.settings.method and view.problem.rules:
        told.append(f"{vf.METHODS[chosen].name} cannot keep floors and caps, so the method is now {view.method.name}.")
    rules = [Notice(joined(told), "success")] if any(told) else []
    lesser = [_with_offer(summary, each) for each in cautions[len(grave) :]]
    return [*found, *grave, *rules, *lesser, *notice.suggestions(summary)]


def offer_tasks(summary: Summary) -> list[Task]:
    return [offer.offer_task(summary).after_a_pause()] if offer.is_needed(summary) else []


def offered(summary: Summary) -> offer.Offer | None:
    """Give the way to keep missed quotas, once one has been seen to."""
    return next(iter(offer.offer_task(summary).result or ()), None) if offer.is_needed(summary) else None


def _with_offer(summary: Summary, caution: Notice) -> Notice:
    if code_of(caution.words) != "quotas-missed" or (best := offered(summary)) is None:
        return caution
    take = partial(dataset_state.change, **offer.changes_for(summary.view, best))
    words = f"{offer.sentence(summary, best)} {offer.next_step(summary, best)}"
    return Notice(words, "info", offer.action(summary.view, best), take)


def before_launch(summary: Summary) -> list[Notice]:
    """Say so if the target is no longer met, with the click that puts it right."""
    search = budget.result(summary.view)
    if summary.meets_target is not False or summary.target is None:
        return []
    if search and search.result and not search.result.reached:
        return [Notice(sentences.target_result(summary.view, summary.target, search.result), "warning")]
    return [Notice("These settings no longer meet your target.", "warning", "Find alpha again", budget.ask_again)]
