"""The Tradeoff page's cards, and the order of its notices."""

import streamlit as st

from ...analysis import quotas
from ...analysis.summary import Summary
from ...analysis.uncertainty import reality
from ...analysis.wording import caveats, headlines, sentences
from ...base import text
from ...base.messages import joined
from ...data.split import can_be_checked
from ..components import notice, widgets
from ..components.notice import Notice
from ..state import dataset_state
from . import budget


def cards(summary: Summary) -> None:
    """Draw what is gained, how fair that is, what it costs, and how much of the promise is kept."""
    with st.grid(4, min_column_width=165, gap="xsmall"):
        gain = headlines.gain(summary)  # whose Top-k figure is in the sentence above
        direction = (
            "as with" if gain.value == gain.reference else "less than" if gain.change.startswith("−") else "more than"
        )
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
    """Draw the headline's cost and, under it, how it is known or what the other way of knowing says."""
    view, best, observed = summary.view, summary.headline_cost, summary.cost.observed
    line = headlines.cost(best)
    under, help = line.reference, line.help
    if best.check:
        under = f"± {100 * (best.check.high - best.check.low) / 2:.1f} pts"
        help = f"{help} Its 95% interval is {line.reference}. {reality.CAVEAT}"
        if expected := sentences.model_estimate(summary):
            under = f"{expected.word} predicted {text.change(1 + expected.change, 1)}"
    elif observed and observed.is_known:
        under = f"observed {view.hits} {text.change(observed.kept, 1)}"
    elif observed is None and can_be_checked(view.dataset) and not reality.now_task(view).error:
        under = "predicted, being checked"
    label, under, help = map(text.markdown, (line.label, under, help))
    st.metric(label, line.value, under, "off", delta_arrow="off", help=help, border=True)


def notices(summary: Summary) -> list[Notice]:
    """List all that could be said, in order: the answer to Find alpha, cautions, rules, and then suggestions."""
    view, found, cautions = summary.view, [], notice.of_cautions(summary)
    if (search := budget.result(view)) and (target := dataset_state.target_for(view)):
        if (answer := search.result) is None:
            found.append(Notice(search.error or "", "warning"))
        else:
            doubts = caveats.about_the_budget(view, summary.run, summary.cost, target) if answer.reached else []
            words = joined([sentences.target_result(view, target, answer, with_costs=not answer.reached), *doubts])
            found.append(Notice(words, "success" if answer.reached and not doubts else "warning"))
            cautions = [each for each in cautions if each.words not in doubts]
    grave = [each for each in cautions if each.look == "warning"]
    is_switched = st.session_state.method != view.settings.method
    switch = (
        ["VerFair cannot keep floors and caps, so the method is now Least cost."]
        if is_switched and view.problem.rules
        else []
    )
    rules = (
        [Notice(" ".join([*sentences.rule_results(summary), *sentences.cuts(summary), *switch]), "success")]
        if summary.rules
        else []
    )
    return [*found, *grave, *rules, *cautions[len(grave) :], *notice.suggestions(summary)]


def before_launch(summary: Summary) -> list[Notice]:
    """List what can still be put right with one click: a target that is not met, or quotas that are missed."""
    search, found = budget.result(summary.view), [each for each in notice.of_cautions(summary) if each.button]
    if summary.meets_target is not False or summary.target is None:
        return [] if summary.run.method == "boost" else found  # the other methods cannot be served live
    if search and search.result and not search.result.reached:
        return [Notice(sentences.target_result(summary.view, summary.target, search.result), "warning")]
    return [Notice("These settings no longer meet your target.", "warning", "Find alpha again", budget.ask_again)]
