"""The Tradeoff page's tabs on what the lists really cost: held-out hits, today's lists, clicks and revenue."""

import streamlit as st

from ...analysis import cost
from ...analysis.columns import columns_of
from ...analysis.summary import Summary
from ...analysis.uncertainty import reality
from ...analysis.view import View
from ...analysis.wording import headlines, sentences
from ...base import text
from ...base.background import is_busy
from ...base.messages import for_page, joined
from ...data.split import can_be_checked
from ...figures.cost import steps_chart
from ...figures.reality import cost_by_alpha
from ...reading.corrections import NONE
from ..components import side_files, widgets
from ..runtime import waiting
from ..state import dataset_state


def check_now(view: View) -> reality.Result | None:
    """The reality check at the current alpha, if it is ready or takes only a moment."""
    if not can_be_checked(view.dataset):
        return None
    task = reality.now_task(view)
    if not task.finished and reality.is_quick(view) and not is_busy():
        task.store.put(task.key, result := task.run_now(), task.size(result))
    return task.result


def cost_figure(summary: Summary) -> None:
    """Draw the cost in its best unit, with the held-out figure or else how it is known underneath."""
    view, best, observed = summary.view, summary.headline_cost, summary.cost.observed
    line, colour = headlines.cost(best), "off"
    under = line.reference
    if can_be_checked(view.dataset) and not best.check:
        is_pending = observed is None and not reality.now_task(view).error
        under = "held-out: …" if is_pending else "predicted"
        if observed and observed.is_known:
            under = f"held-out hits {text.change(observed.kept, 1)}"
            colour = "orange" if cost.understates(summary.run, observed) else "off"
    help = text.markdown(line.help)
    st.metric(text.markdown(line.label), line.value, under, colour, delta_arrow="off", help=help, border=True)  # type: ignore[arg-type]


def reality_tab(summary: Summary, now: reality.Result | None) -> None:
    view = summary.view
    if not can_be_checked(view.dataset):
        st.markdown(
            "Relevance is the model's own opinion. To see the cost in what people really did, add what they clicked or "
            "bought after these scores were made."
        )
        side_files.uploader("outcomes")
        return
    task = reality.checks_task(view, reality.ALPHAS)
    if task.error:
        st.markdown(text.markdown(for_page(task.error)))
    elif now is None:
        st.markdown("The model is being fitted again without a fifth of the data, to count the cost on that fifth.")
    else:
        st.markdown(text.markdown(sentences.reality_check(summary)))
    if now and now.checks[0].is_known:
        pending = waiting.start([task])
        figure = cost_by_alpha(view, view.curve_so_far(view.settings.method), task.result, reality.ALPHAS)
        widgets.chart(figure, "reality_chart", "Predicted relevance and held-out hits by alpha")
        with st.container():
            waiting.show_progress([task], pending)
        widgets.notes([now.how, reality.CAVEAT])
    if view.applied.later is not None:
        side_files.uploader("outcomes")


def cost_tab(summary: Summary) -> None:
    """Draw the cost in every unit, the steps that it must not be mixed with, and what else the data could tell."""
    view, nouns = summary.view, summary.view.dataset.nouns
    st.markdown(
        text.markdown(
            joined(
                [sentences.costs(view, summary.cost), sentences.least_possible(summary), sentences.other_steps(summary)]
            )
        )
    )
    with st.container():
        if len(sentences.step_amounts(summary)) > 1:
            widgets.chart(steps_chart(summary), "steps_chart", "The change from each step")
    amounts = columns_of(view.dataset.plain).amounts
    if not view.dataset.has_chances and not can_be_checked(view.dataset):
        widgets.notes(
            [
                "Clicks and revenue need chances or later outcomes. Say what the scores are under Relevance in "
                "the sidebar."
            ]
        )
    elif amounts or view.prices:
        in_use = view.prices.column if view.prices else NONE
        options = {NONE: "(none)"} | {label: label for label in [*amounts, in_use] if label != NONE}
        help = f"A column such as price or margin. Each response to a {nouns.item} counts for this much."
        widgets.pick(f"Worth of each {nouns.item}", "worth_column", options, in_use, _choose_worth, help, width=200)
    else:
        widgets.notes([f"For revenue, add an items file with each {nouns.item}'s price or margin."])
    side_files.uploader("current")


def _choose_worth(label: str) -> None:
    dataset_state.propose(worth_column=label)


def unscored(view: View) -> None:
    sentence = sentences.unscored(view)
    with st.container(horizontal=True, vertical_alignment="center"):
        if sentence:
            st.markdown(text.markdown(sentence), width="content")
            st.button("Include them", on_click=dataset_state.propose, kwargs={"new_items": "include"})


def nearly_fair(view: View) -> None:
    sentence, slot = sentences.nearly_fair(view), st.empty()
    if sentence:
        with slot.container(border=True):
            st.markdown(text.markdown(sentence))
            with st.container(horizontal=True):
                st.button("Split them equally", on_click=_try, kwargs={"share_by": "equal"})
                st.button("Give them to the long tail", on_click=_try, kwargs={"only": "long-tail"})


def _try(**changes: str) -> None:
    dataset_state.propose(**changes)
    st.session_state.policy_fold = True
