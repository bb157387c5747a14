"""The Compare page's tables."""

import pandas as pd
import streamlit as st

import verfair_core as vf

from ..analysis.comparison import written_level
from ..analysis.scenarios import differences, usable, verdict
from ..analysis.targets import Target, measures_for
from ..analysis.uncertainty import reality
from ..analysis.view import View, method_label
from ..analysis.wording import sentences
from ..base import text
from .components import curves, scenarios, widgets
from .runtime import waiting
from .state import session


def methods_table(view: View, table: pd.DataFrame, complete: bool) -> None:
    """Draw the table of methods. Once all have finished, each column's best among those that get far enough is bold."""
    levels = [written_level(view, level) for level in table[view.goal_metric]]
    shown = {
        "Method": [text.markdown(label) for label in table.label],
        "Fairness" if view.segment is None else "Segment": levels,
    }
    for column in table.filter(like="NDCG"):
        cutoff = int(column.removeprefix("NDCG@"))
        best = f"{table[column][table.reached].max():.3f}"
        name = "Whole list" if cutoff == view.settings.k else f"Top {cutoff}"
        shown[name] = [
            f"**{best}**" if complete and reached and f"{value:.3f}" == best else f"{value:.3f}"
            for value, reached in zip(table[column], table.reached, strict=True)
        ]
    shown["Quota delivered"] = table.quota_delivered.map(text.percent)
    shown["Worst served"] = table.worst_served.map(text.percent)
    shown["Setting"] = table.tradeoff
    shown["Run time"] = [f"{seconds * 1000:,.0f} ms" if seconds >= 0.001 else "< 1 ms" for seconds in table.seconds]
    rows = pd.DataFrame(shown)
    rows.loc[~table.reached, "Method"] += " :orange-badge[falls short]"
    with st.container(key="methods_table"):
        st.table(rows, border="horizontal", hide_index=True)
    outside = table[(table.method == "lp") & (table.unlisted_slots > 0)].unlisted_slots
    widgets.notes(
        [
            "The middle columns are shares of the best possible relevance (NDCG).",
            f"Worst served is how much of its quota the worst-off {view.owner} gets: at 0% it is never shown.",
            "Where a method jumps between two settings, its figures are interpolated. One that falls short is shown "
            "at its fairest, and one without a setting may go far further than asked. Baselines are held to "
            "the same quotas.",
            sentences.rivals_without_rules(view),
            *(f"LP cannot keep to the candidates: {slots:,.0f} of its slots are outside them." for slots in outside),
        ]
    )


def with_slow_methods(view: View) -> bool:
    """Say whether to run the slow methods, which on large data wait for a click."""
    return not view.is_large or st.session_state.get("slow_methods_for") == view.dataset.key


def offer_slow_methods(view: View) -> None:
    slow = text.listing([entry.label for entry in vf.METHODS.values() if entry.slow])
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Run the slow methods too", on_click=session.assign, args=("slow_methods_for", view.dataset.key))
        st.caption(text.markdown(f"{slow} take minutes on data of this size, or longer."))


def scenarios_tab(view: View) -> None:
    pinned = usable(scenarios.pinned(), view)
    if unfit := [each.name for each in scenarios.pinned() if each not in pinned]:
        widgets.cautions(
            [
                "These pins have shares, a segment or rules that do not fit the data as it now is: "
                f"{text.listing(unfit)}."
            ]
        )
    if not pinned:
        widgets.answer("Nothing is pinned yet. Pin the current settings, then change something in the sidebar.")
        scenarios.pin_form(view)
        return
    pinned = scenarios.ready(view)
    widgets.answer(verdict(view, pinned))
    views = {"": view} | {each.name: each.view_like(view) for each in pinned}
    # Only revenue that has to be observed is worth the wait.
    tasks = {
        name: reality.now_task(each)
        for name, each in views.items()
        if Target(1, "revenue").is_observed(each) and "revenue" in measures_for(each)
    }
    pending = waiting.start(list(tasks.values()))
    widgets.table(
        differences(view, pinned, {name: task.result.checks[0] for name, task in tasks.items() if task.result})
    )
    with st.container():
        waiting.show_progress(pending, pending)
    apart = [each.name for each in pinned if not each.shares_axes_with(view)]
    off_chart = (
        f" Not on the chart, since their eta, list length or shares differ: {text.listing(apart)}." if apart else ""
    )
    st.caption(text.markdown(f"In brackets: the change from the current settings.{off_chart}"))
    curves.scenario_chart(view)
    scenarios.pin_form(view)
    scenarios.scenario_buttons()


def guide() -> None:
    st.markdown(
        "**Prefer VerFair** when the first few ranks matter most. **Prefer Least cost** when the quotas are a "
        "promise and the whole list counts. "
        "**Prefer Boosts** to serve the same quotas one request at a time. **Prefer Priced** when nothing is promised. "
        "Least cost, Boosts, Priced and enforced quotas are this project's own methods, not the paper's."
    )
    rows = {text.markdown(method_label(name)): text.markdown(entry.summary) for name, entry in vf.METHODS.items()}
    with st.expander("What each method does"):
        st.table(
            pd.DataFrame({"Method": list(rows), "What it does": list(rows.values())}),
            border="horizontal",
            hide_index=True,
        )
