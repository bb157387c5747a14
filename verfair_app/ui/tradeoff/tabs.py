"""The Tradeoff page's tabs: how sure the answer is, and where the cost comes from."""

from collections.abc import Sequence

import streamlit as st

from ...analysis.columns import columns_of
from ...analysis.summary import Summary
from ...analysis.uncertainty import reality
from ...analysis.wording import headlines, sentences
from ...base import text
from ...base.messages import for_page, joined
from ...data.split import can_be_checked
from ...figures.cost import steps_chart
from ...figures.reality import cost_by_alpha
from ...reading.corrections import NONE
from ..components import notice, widgets
from ..runtime import navigation, waiting
from ..state import dataset_state
from . import sensitivity_tabs

DOUBTS = {"reality": "Against what people did", "eta": "If attention falls differently", "seed": "Another shuffle"}


def sure_tab(summary: Summary, notices: Sequence[notice.Notice]) -> None:
    """Draw what did not fit in the page's one notice, and then the chosen check."""
    notice.draw_the_rest(notices)
    widgets.notes(summary.notes)
    doubt = widgets.linked_choice("Check", "doubt", DOUBTS)
    if doubt == "reality":
        _reality(summary)
    elif doubt == "eta":
        sensitivity_tabs.eta_tab(summary.view)
    else:
        sensitivity_tabs.seed_tab(summary.view)


def _reality(summary: Summary) -> None:
    view = summary.view
    if not can_be_checked(view.dataset):
        st.markdown(
            "The cost is the model's own opinion. What people clicked or bought after these scores were made "
            "can check it."
        )
        st.page_link(
            navigation.page("data"), label="Add later outcomes on the Data page", query_params={"add": "outcomes"}
        )
        return
    task = reality.checks_task(view, reality.ALPHAS)
    now = reality.now_task(view).result if summary.cost.observed else None
    if error := task.error or reality.now_task(view).error:
        st.markdown(text.markdown(for_page(error)))
    elif now is None:
        st.markdown("The cost is being counted on data that the model has not seen.")
    else:
        st.markdown(text.markdown(sentences.reality_check(summary)))
    if now and now.checks[0].is_known and not error:
        pending = waiting.start([task])
        figure = cost_by_alpha(view, view.curve_so_far(view.settings.method), task.result, reality.ALPHAS)
        widgets.chart(figure, "reality_chart", "The predicted and the observed cost by alpha")
        with st.container():
            waiting.show_progress([task], pending)
        widgets.notes([now.how, reality.CAVEAT])


def cost_tab(summary: Summary) -> None:
    """Draw the cost in every unit, the steps that it must not be mixed with, and every other figure."""
    view, ceiling = summary.view, summary.view.ceiling_task().result
    words = [sentences.costs(view, summary.cost), sentences.least_possible(summary), sentences.other_steps(summary)]
    st.markdown(text.markdown(joined(words)))
    with st.container():
        if len(sentences.step_amounts(summary)) > 1:
            widgets.chart(steps_chart(summary), "steps_chart", "The change from each step")
    widgets.table(headlines.table(summary))
    widgets.notes(
        [sentences.distance_from_ceiling(summary.run.point, ceiling) if ceiling and view.segment is None else ""]
    )
    _choose_worth(summary)
    if not view.today():
        st.page_link(
            navigation.page("data"), label="Add today's lists on the Data page", query_params={"add": "current"}
        )


def _choose_worth(summary: Summary) -> None:
    view, item, amounts = summary.view, summary.view.dataset.nouns.item, columns_of(summary.view.dataset.plain).amounts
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
        help = f"A column such as price or margin. Each response to a {item} counts for this much."
        widgets.pick(
            f"Worth of each {item}",
            "worth_column",
            options,
            in_use,
            lambda label: dataset_state.propose(worth_column=label),
            help,
            width=200,
        )
    else:
        widgets.notes([f"For revenue, add an items file with each {item}'s price or margin."])
