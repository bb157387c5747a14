"""The Compare page's tables."""

import pandas as pd
import streamlit as st

import verfair_core as vf

from ..analysis import comparison
from ..analysis.run import method_label
from ..analysis.units import RELEVANCE, Unit
from ..analysis.view import View
from ..analysis.wording import caveats, sentences
from ..base import text
from .components import widgets
from .state import session


def methods_table(view: View, table: pd.DataFrame, unit: Unit, complete: bool) -> None:
    """Draw the table of methods. Once all have finished, each column's best among those that get far enough is bold."""
    levels = [comparison.written_level(view, level) for level in table[view.goal_metric]]
    shown = {
        "Method": [text.markdown(label) for label in table.label],
        "Fairness" if view.segment is None else "Segment": levels,
    }
    best_cost = text.change(1 + table.cost[table.reached].max(), 1)
    shown[text.markdown(text.capitalised(unit.word(view)))] = [
        f"**{cost}**" if complete and reached and cost == best_cost else cost
        for cost, reached in zip((text.change(1 + each, 1) for each in table.cost), table.reached, strict=True)
    ]
    said_already = f"NDCG@{view.settings.k}" if unit is RELEVANCE else ""
    for column in (column for column in table.filter(like="NDCG") if column != said_already):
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
    may_stray = [name for name, entry in vf.METHODS.items() if not entry.keeps_to_candidates]
    outside = table.method[table.method.isin(may_stray) & (table.unlisted_slots > 0)]
    widgets.notes(
        [
            f"The change in {unit.word(view)} is predicted, against Top-k. The next columns are shares of the best "
            "possible relevance (NDCG).",
            f"Worst served is how much of its quota the worst-off {view.owner} gets: at 0% it is never shown.",
            "Where a method jumps between two settings, its figures are interpolated. One that falls short is shown "
            "at its fairest, and one without a setting may go far further than asked. Baselines are held to "
            "the same quotas.",
            sentences.rivals_without_rules(view, list(table.method)),
            *map(caveats.outside_candidates, outside),
        ]
    )


def with_slow_methods(view: View) -> bool:
    """Say whether to run the slow methods, which on large data wait for a click."""
    return not view.is_large or st.session_state.get("slow_methods_for") == view.dataset.key


def offer_slow_methods(view: View) -> None:
    slow = text.listing([vf.METHODS[name].label for name in comparison.waiting_for_a_click(view)])
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Run the slow methods too", on_click=session.assign, args=("slow_methods_for", view.dataset.key))
        st.caption(text.markdown(f"Optional: tuning {slow} takes minutes on so much data."))


def guide() -> None:
    advice = [f"**Prefer {entry.name}** when {entry.best_when}." for entry in vf.METHODS.values() if entry.best_when]
    own = "Least cost, Boosts, Priced and enforced quotas are this project's own methods, not the paper's."
    st.markdown(" ".join([*advice, own]))
    rows = {text.markdown(method_label(name)): text.markdown(entry.summary) for name, entry in vf.METHODS.items()}
    with st.expander("What each method does"):
        st.table(
            pd.DataFrame({"Method": list(rows), "What it does": list(rows.values())}),
            border="horizontal",
            hide_index=True,
        )
