"""The Tradeoff page's tabs: how sure the answer is, and where the cost comes from."""

from collections.abc import Sequence

import streamlit as st

from ...analysis import cost
from ...analysis.columns import columns_of
from ...analysis.summary import Summary
from ...analysis.uncertainty import reality
from ...analysis.wording import caveats, headlines, sentences
from ...base import text
from ...base.messages import for_page, joined
from ...figures.cost import steps_chart
from ...figures.reality import cost_by_alpha
from ...reading.corrections import NONE
from ..components import notice, revenue_field, widgets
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
    view, replay = summary.view, summary.replay
    if replay.status is reality.Status.IMPOSSIBLE:
        st.markdown(
            "The cost is the model's own opinion. What people clicked or bought after these scores were made "
            "gives a second figure."
        )
        st.page_link(
            navigation.page("data"), label="Add later outcomes on the Data page", query_params={"add": "outcomes"}
        )
    elif replay.status is reality.Status.DONE:
        st.markdown(text.markdown(f"{sentences.costs(view, summary.cost)} {caveats.UNSETTLED}"))
        task = cost.by_alpha_task(view, reality.ALPHAS)
        pending = waiting.start([task])
        figure = cost_by_alpha(summary, dict(zip(reality.ALPHAS, task.result or (), strict=False)))
        widgets.chart(figure, "reality_chart", "The predicted and the replayed cost by alpha")
        with st.container():
            waiting.show_progress([task], pending)
        widgets.notes([replay.how])
    else:
        st.markdown(
            text.markdown(for_page(replay.why or "The replay is running, on data that the model has not seen."))
        )


def cost_tab(summary: Summary) -> None:
    """Draw the cost in every unit, the steps that it must not be mixed with, and every other figure."""
    view = summary.view
    words = [sentences.costs(view, summary.cost), sentences.least_possible(summary), sentences.other_steps(summary)]
    st.markdown(text.markdown(joined(words)))
    with st.container():
        if len(sentences.step_amounts(summary)) > 1:
            widgets.chart(steps_chart(summary), "steps_chart", "The change from each step")
    widgets.table(headlines.table(summary))
    with st.container():
        ceiling = waiting.request(view.ceiling_task()) if view.segment is None else None
        widgets.notes([sentences.distance_from_ceiling(summary.run.point, ceiling) if ceiling else ""])
    with st.container(horizontal=True):
        _choose_worth(summary)
        revenue_field.draw(summary)
    if not view.today():
        st.page_link(
            navigation.page("data"), label="Add today's lists on the Data page", query_params={"add": "current"}
        )


def _choose_worth(summary: Summary) -> None:
    view, item, amounts = summary.view, summary.view.dataset.nouns.item, columns_of(summary.view.dataset.plain).amounts
    if not view.dataset.has_chances and not view.dataset.can_be_replayed:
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
            lambda label: dataset_state.change(worth_column=label),
            help,
            width=200,
        )
    else:
        widgets.notes([f"For revenue, add an items file with each {item}'s price or margin."])
