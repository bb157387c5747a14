"""An audit on the page: the answer with its cards and pictures, and then the tabs."""

from collections.abc import Callable

import streamlit as st

from ...analysis.audit import breakdown, wording
from ...analysis.audit.catalogue import Budget
from ...analysis.audit.result import Result
from ...analysis.uncertainty import click_rates
from ...base import text
from ...base.messages import for_page, joined
from ...figures import audit as figures
from ...output import exports
from ...output.audits import exposure_table
from ..components import widgets
from ..data.upload import notes
from ..runtime import controls
from ..tradeoff.sensitivity_tabs import offer_eta
from . import log_state

_MOST_ROWS = 1_000
# Where the dashboard has the remedy for a cause, by its code.
_WHERE = {
    "unequal-visits": "Give the data a column of visits, and choose it under “Shares and segment”.",
    "no-cause": "For lists from before the policy, turn off “Check the policy”.",
    "other-length": "That is under “Method and lists”.",
}


def answer(result: Result) -> None:
    with st.container(key="answer", gap="xsmall"):
        widgets.answer(wording.headline(result))
        if result.verdict:
            st.markdown(text.markdown(joined([wording.verdict(result), wording.how_much_longer(result)])))
    widgets.cautions([*(joined([each, _WHERE.get(each.code, "")]) for each in result.causes), *result.cautions])
    widgets.cards(wording.cards(result))
    with st.grid(2 if result.changes or result.by_day is not None else 1, min_column_width=340):
        widgets.chart(figures.shares(result, breakdown.leading(result)), "shares", "Who got the exposure")
        if result.changes:
            widgets.chart(figures.intervals(result), "intervals", "The change between the arms, and the budget")
        elif result.by_day is not None:
            _by_day(result)


def tabs(result: Result, draw_the_log: Callable[[], None]) -> None:
    """Draw the details. `draw_the_log` fills the tab on where the log is from."""
    name, container = widgets.tabs("audit", {"figures": "Scorecard", "owners": "Who got it", "log": "The log"})
    with container:
        if name == "figures":
            _scorecard(result)
        elif name == "owners":
            _owners(result)
        else:
            notes(result.notes)
            draw_the_log()


def _by_day(result: Result) -> None:
    widgets.chart(figures.by_day(result), "by_day", "The share of exposure on each day")


def _scorecard(result: Result) -> None:
    if budget := result.budget:
        per_cent = round(100 * budget.loss, 4)

        def set_budget(value: float | None) -> None:
            log_state.change(budget=None if value is None else Budget(round(value / 100, 6), budget.measure))

        label = text.markdown(f"Budget: the loss in {result.changes[budget.measure].word} that you accept, in per cent")
        shown = controls.showing("audit_budget", per_cent, set_budget)
        st.number_input(label, 0.0, 100.0, per_cent, 0.5, "%g", width=420, **shown)
        widgets.notes([each for each in result.notes if each.code == "other-budget"])
    if result.promises:
        widgets.table(wording.promise_table(result))
    widgets.table(wording.scorecard(result))
    if result.changes and result.by_day is not None:
        _by_day(result)
    if result.eta:
        st.markdown(
            f"**Attention.** Exposure here uses an eta of {result.catalogue.view.settings.eta:g}. The log has click "
            "rates by rank, which can suggest another."
        )
        offer_eta(*result.eta)
        st.caption(click_rates.OVERSTATED)


def _owners(result: Result) -> None:
    if columns := breakdown.columns(result):
        label = st.selectbox("Split the exposure by", columns, width=260)
        found = breakdown.by_column(result, label)
        chart = figures.shares(result, found, height=110 + 44 * len(found.shares))
        widgets.chart(chart, "by_column", "Exposure by the chosen column")
    table = exposure_table(result)
    st.markdown(text.markdown(for_page(wording.owners_short(result))))
    shown = table.groupby("arm", sort=False).head(_MOST_ROWS)
    shown = shown.drop(columns="arm") if len(result.arms) == 1 else shown
    formats = {name: st.column_config.NumberColumn(format="%.1f") for name in ("exposure", "quota", "shortfall")}
    formats["share"] = st.column_config.NumberColumn(format="percent")
    st.dataframe(shown, hide_index=True, column_config=formats, alt="Each owner's exposure")
    cut = f" The table has the first {_MOST_ROWS:,}, and the file has all." if len(shown) < len(table) else ""
    st.caption(f"A top slot counts as an exposure of 1, and lower ones as less.{cut}")
    data = exports.to_csv(table, spreadsheet=True)
    st.download_button("Exposure (CSV)", data, "audit.csv", "text/csv", icon=":material/download:", on_click="ignore")
