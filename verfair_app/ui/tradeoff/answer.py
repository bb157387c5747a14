"""The Tradeoff page's cards, and the order of its notices."""

import streamlit as st

import verfair_core as vf

from ...analysis import quotas
from ...analysis.summary import Summary
from ...analysis.uncertainty.reality import Status
from ...analysis.wording import caveats, headlines, names, sentences
from ...base import text
from ...base.messages import joined
from ..components import notice, widgets
from ..components.notice import Notice
from ..state import dataset_state
from . import budget


def cards(summary: Summary) -> None:
    """Draw the cards and, if there is a replay, what it favours. That line comes at once, so that nothing moves."""
    with st.container(gap=None):
        _cards(summary)
        counts = f"A replay counts real {summary.view.hits} that the model never saw."
        has_replay = summary.replay.status in (Status.PENDING, Status.DONE)
        widgets.notes([counts, sentences.what_the_replay_favours(summary)] if has_replay else [])


def _cards(summary: Summary) -> None:
    """Draw what is gained, how fair that is, what it costs, and how much of the promise is kept."""
    with st.grid(4, min_column_width=165, gap="xsmall"):
        gain = headlines.gain(summary)  # whose Top-k figure is in the sentence above
        direction = {-1: "less than", 0: "as with", 1: "more than"}[gain.direction]
        label, help = text.markdown(gain.label), text.markdown(f"{gain.help} Top-k has {gain.reference}.")
        st.metric(label, gain.value, f"{direction} Top-k", "off", delta_arrow="off", help=help, border=True)
        widgets.figures([headlines.goal(summary)], summary.view.top_k())
        _cost_card(summary)
        line = headlines.quotas_kept(summary)
        under = _the_other_quotas(summary.figures.quotas) if summary.view.settings.alpha else "none promised"
        help = text.markdown(f"{sentences.quota_classes(summary)} {line.help}")
        st.metric(line.label, line.value, under, "off", delta_arrow="off", help=help, border=True)


def _the_other_quotas(counts: quotas.Counts) -> str:
    """Account for the quotas that are not kept, in the few words that fit on a card."""
    if counts.missed:
        rest = ", rest short" if counts.cannot_be_shown else ", rest just short" if counts.just_short else ""
        return f"{counts.missed:,} missed{rest}"
    if counts.just_short and counts.cannot_be_shown:
        return f"many others {'just short' if counts.just_short >= counts.cannot_be_shown else 'cannot be shown'}"
    if counts.just_short or counts.cannot_be_shown:
        return f"the others {'just short' if counts.just_short else 'cannot be shown'}"
    return "all in full"


def _cost_card(summary: Summary) -> None:
    """Draw the cost of fairness and, under it, the second figure."""
    view, lead = summary.view, summary.cost[summary.unit]
    source, under = "It is the model's own estimate.", "predicted"
    if summary.unit.is_replayed:
        source = f"It is counted on data that the model never saw. Its 95% interval is {lead.interval}."
        under = f"model: {summary.predicted.word} {summary.predicted.written}"
    elif summary.replayed:
        under = f"replay: {summary.replayed.word} {summary.replayed.written}"
    elif summary.replay.status is Status.PENDING:
        under = "predicted; replay to come"
    elif view.applied.cuts and summary.unit in summary.total:
        under = f"{summary.total[summary.unit].written} in all"
    help = f"What fairness changes, against {names.baseline(view)}, which ranks by relevance alone. {source}"
    label, under, help = map(text.markdown, (headlines.cost_label(lead), under, help))
    st.metric(label, lead.written, under, "off", delta_arrow="off", help=help, border=True)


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
    return [*found, *grave, *rules, *cautions[len(grave) :], *notice.suggestions(summary)]


def before_launch(summary: Summary) -> list[Notice]:
    """List what can still be put right with one click: a target that is not met, unused visits or missed quotas."""
    search, found = budget.result(summary.view), [each for each in notice.of_cautions(summary) if each.button]
    if summary.meets_target is not False or summary.target is None:
        is_live = summary.view.method.serves_live  # the other methods cannot be served live
        return [each for each in found if not is_live or each.button == notice.USE_VISITS]
    if search and search.result and not search.result.reached:
        return [Notice(sentences.target_result(summary.view, summary.target, search.result), "warning")]
    return [Notice("These settings no longer meet your target.", "warning", "Find alpha again", budget.ask_again)]
