"""Handing the decision on: pins, the link, downloads, and the code that repeats the run."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from ..analysis import providers
from ..analysis.view import View
from ..base import text
from ..output import exports, recipes
from ..output.report import build_report
from . import downloads, link, scenarios, session, widgets

_FORMATS = {"CSV": "text/csv", "Parquet": "application/vnd.apache.parquet"}


def share_tab(view: View, baselines: list[str]) -> None:
    with st.grid(2, min_column_width=380, border=True):
        with st.container():
            st.subheader("Pin this scenario", anchor=False)
            scenarios.pin_form(view)
            if scenarios.pinned():
                label = f"Compare {text.count(len(scenarios.pinned()), 'pinned scenario')}"
                if st.button(label, icon=":material/compare_arrows:"):
                    widgets.open_tab("compare", "scenarios")
        with st.container():
            st.subheader("Download", anchor=False)
            _downloads(view, [view.settings.method, *baselines])
    st.subheader("Link to this view", anchor=False)
    st.code(link.address(view.settings), language=None, wrap_lines=True)
    if st.session_state.data == session.UPLOAD:
        st.caption("The link carries the settings and your corrections, but not your data. It asks for the file.")
    st.subheader("The same lists in a pipeline", anchor=False)
    st.caption("Install with `pip install .` in VerFair's folder, then run either in the folder that holds the data.")
    st.code(recipes.command(view), language="bash", wrap_lines=True)
    st.code(recipes.python(view), language="python")


def _downloads(view: View, methods: list[str]) -> None:
    downloads.button(
        "Report (HTML)",
        view,
        lambda again: build_report(again.dataset, again.settings).encode(errors="replace"),
        "verfair-report.html",
        "text/html",
        type="primary",
        icon=":material/description:",
        help="The decision, its charts and its assumptions in one file that opens offline and prints.",
    )
    tables: dict[str, Callable[[View], pd.DataFrame]] = {
        "Lists": _named_lists,
        "Exposure table": lambda again: providers.exposure_table(again, again.top_k()).rename(
            columns={"baseline_exposure": "top_k_exposure"}
        ),
        "Curves": lambda again: exports.curve_table({name: again.curve_task(name).run_now() for name in methods}),
    }
    with st.container(horizontal=True, vertical_alignment="bottom"):
        help = "CSV opens in a spreadsheet. Parquet keeps ids exactly as they are, for code."
        form = st.segmented_control("Tables as", list(_FORMATS), default="CSV", required=True, key="format", help=help)
        for name, build in tables.items():
            file = f"verfair-{name.split()[0].lower()}.{form.lower()}"
            downloads.button(name, view, _as_file(build, form), file, _FORMATS[form], icon=":material/download:")


def _named_lists(view: View) -> pd.DataFrame:
    """The command's columns, then the names and groups that a reader of a spreadsheet wants."""
    dataset, items = view.dataset, view.verfair().lists.ravel()
    table = exports.lists_table(dataset, view.verfair().lists)
    if (dataset.titles != dataset.items).any():
        table["name"] = dataset.titles[items]
    if dataset.has_groups:
        table["group"] = dataset.item_groups()[items]
    return table


def _as_file(build: Callable[[View], pd.DataFrame], form: str) -> Callable[[View], bytes]:
    if form == "CSV":
        return lambda view: exports.to_csv(build(view), spreadsheet=True)
    return lambda view: exports.to_parquet(build(view))
