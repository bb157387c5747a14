"""The Tradeoff page's tabs on what the lists really cost: held-out hits, today's lists, clicks and revenue."""

import streamlit as st

from ...analysis.columns import columns_of
from ...analysis.uncertainty import reality
from ...analysis.view import View
from ...analysis.wording import caveats, sentences
from ...analysis.wording.sentences import Headline
from ...base import text
from ...base.background import is_busy
from ...base.messages import for_page
from ...data.split import can_be_checked
from ...figures.reality import cost_by_alpha
from ..components import side_files, widgets
from ..runtime import waiting
from ..state import dataset_state

_HELP = "The change in what people really used, among data that the model never saw. The Reality check tab has more."
_NO_WORTH = "(none)"


def check_now(view: View) -> reality.Result | None:
    """The reality check at the current alpha, if it is ready or takes only a moment."""
    if not can_be_checked(view.dataset):
        return None
    task = reality.now_task(view)
    if not task.finished and reality.is_quick(view) and not is_busy():
        task.store.put(task.key, result := task.run_now(), task.size(result))
    return task.result


def last_figure(view: View, result: reality.Result | None) -> None:
    """Draw the held-out cost if it can be had, or else the expected response."""
    if not can_be_checked(view.dataset):
        _estimate(sentences.estimates(view)[0])
        return
    check, failed = result and result.checks[0], reality.now_task(view).error
    value, interval = ("–", "too few to tell") if check or failed else ("…", "being counted")
    if check and check.is_known:
        value, interval = text.change(check.kept, 1), check.interval
    is_apart = check and reality.disagrees(view, check)
    st.metric(
        "Held-out hits", value, interval, "orange" if is_apart else "off", delta_arrow="off", help=_HELP, border=True
    )


def _estimate(line: Headline) -> None:
    st.metric(
        line.label, line.value, "model's estimate", "off", delta_arrow="off", help=text.markdown(line.help), border=True
    )


def reality_tab(view: View, now: reality.Result | None) -> None:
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
        st.markdown(text.markdown(reality.sentence(view, now)))
    if now and now.checks[0].is_known:
        pending = waiting.start([task])
        figure = cost_by_alpha(view, view.curve_so_far(view.settings.method), task.result, reality.ALPHAS)
        widgets.chart(figure, "reality_chart", "Predicted relevance and held-out hits by alpha")
        with st.container():
            waiting.show_progress([task], pending)
        widgets.notes([now.how, reality.CAVEAT])
    if view.applied.later is not None:
        side_files.uploader("outcomes")


def today_tab(view: View) -> None:
    if view.applied.today is None:
        st.markdown("Add the lists that you show today, and every page compares with those in place of Top-k.")
    else:
        st.markdown(text.markdown(for_page(caveats.today(view))))
    side_files.uploader("current")


def value_tab(view: View) -> None:
    nouns, baseline, ours = view.dataset.nouns, view.baseline(), view.verfair()
    st.markdown(text.markdown(sentences.estimate_sentence(view)))
    amounts, worth = columns_of(view.dataset.plain).amounts, view.policy.worth_column
    shown = sentences.share_line(
        f"{nouns.items.capitalize()} ever shown",
        ours.point.coverage,
        baseline.point.coverage,
        "The share that are in any list.",
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        for line in sentences.estimates(view):
            _estimate(line)
        widgets.figures([shown], baseline)
        if amounts or worth:
            options = {_NO_WORTH: _NO_WORTH} | {label: label for label in [*amounts, worth] if label}
            help = f"A column such as price or margin. Expected worth is each {nouns.item}'s response times this."
            widgets.pick(
                f"Worth of each {nouns.item}",
                "worth_column",
                options,
                worth or _NO_WORTH,
                _choose_worth,
                help,
                width=200,
            )
    is_chance = view.dataset.kind in ("scores", "top-n")
    widgets.notes(
        [
            "These take relevance as the chance of a response, and attention as eta says."
            if is_chance
            else "These take relevance as the chance of a response, which it is not, so read only their direction "
            "and rough size.",
            f"For revenue, add an items file with each {nouns.item}'s price or margin." if not amounts else "",
        ]
    )


def _choose_worth(label: str) -> None:
    dataset_state.propose(worth_column=None if label == _NO_WORTH else label)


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
