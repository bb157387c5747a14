"""The Compare page's tables."""

import pandas as pd
import streamlit as st

import verfair_core as vf

from ..analysis import sentences
from ..analysis.scenarios import differences, verdict
from ..analysis.view import View, method_label
from ..base import text
from . import curves, scenarios, widgets


def methods_table(view: View, table: pd.DataFrame) -> None:
    """The best NDCG in each column, among the methods that are fair enough, is bold."""
    shown = {
        "Method": [text.markdown(label) for label in table.label],
        "Fairness": [
            f"{row.fairness:.3f}" if row.reached else ":orange-badge[cannot reach]" for row in table.itertuples()
        ],
    }
    for column in table.filter(like="NDCG"):
        best = f"{table[column][table.reached].max():.3f}"
        shown[text.markdown(column)] = table[column].map("{:.3f}".format).replace(best, f"**{best}**")
    shown[f"{view.dataset.nouns.item.capitalize()}s ever shown"] = table.coverage.map(text.percent)
    shown["Quotas met"] = table.quotas_met.map(text.percent)
    shown["Setting"] = table.tradeoff
    shown["Run time"] = [f"{seconds * 1000:,.0f} ms" if seconds >= 0.001 else "< 1 ms" for seconds in table.seconds]
    rows = pd.DataFrame(shown)
    rows.loc[~table.reached, rows.columns[2:]] = "–"
    rows.loc[~table.reached, "Method"] += table.fairness.map(" (fairness {:.3f} at most)".format)
    st.table(rows, border="horizontal", hide_index=True)
    st.caption(
        f"{sentences.NDCG_HELP} Where a method's fairness jumps between two settings, its figures are interpolated. "
        "Methods without a setting may be far fairer than asked. Baselines are held to VerFair's quotas at this alpha."
    )


def scenarios_tab(view: View) -> None:
    pinned = scenarios.pinned()
    if not pinned:
        widgets.answer("Nothing is pinned yet. Pin the current settings, then change something in the sidebar.")
        scenarios.pin_form(view)
        return
    widgets.answer(verdict(view, pinned))
    st.table(differences(view, pinned).map(text.markdown), border="horizontal", hide_index=True)
    apart = [each.name for each in pinned if not each.shares_axes_with(view)]
    off_chart = f" Not comparable, since their eta, list length or quota holders differ: {text.listing(apart)}." * bool(
        apart
    )
    st.caption(text.markdown(f"In brackets: the change from the current settings.{off_chart}"))
    curves.scenario_chart(view)
    scenarios.pin_form(view)
    scenarios.scenario_buttons()


def guide() -> None:
    st.markdown(
        "**Prefer VerFair** when the first few ranks matter most, or when providers are promised a minimum: it "
        "protects the top of each list and has quotas. **Prefer Priced** when the whole list matters and nothing is "
        "promised: it comes closest to the best possible list, but has no quotas. Priced and enforced quotas are this "
        "project's own methods, not the paper's."
    )
    rows = {text.markdown(method_label(name)): text.markdown(entry.summary) for name, entry in vf.METHODS.items()}
    with st.expander("What each method does"):
        st.table(
            pd.DataFrame({"Method": list(rows), "What it does": list(rows.values())}),
            border="horizontal",
            hide_index=True,
        )
