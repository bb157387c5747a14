"""Handing the decision on: pins, the link, downloads, and the code that repeats the run."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from .. import exports, open_data, providers, recipes, text
from ..errors import InputError
from ..report import build_report
from ..results import View
from . import link, scenarios, session, widgets

_FORMATS = {"CSV": "csv", "Parquet": "parquet"}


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
        st.caption("The link carries the settings but not your data. Whoever opens it is asked for the file.")
    st.subheader("The same lists in a pipeline", anchor=False)
    st.code(recipes.command(view), language="bash", wrap_lines=True)
    st.code(recipes.python(view), language="python")


def _downloads(view: View, methods: list[str]) -> None:
    st.download_button(
        "Report (HTML)",
        _on_request(view, lambda again: build_report(again.dataset, again.settings).encode()),
        "verfair-report.html",
        "text/html",
        on_click="ignore",
        type="primary",
        icon=":material/description:",
        help="The decision, its charts and its assumptions in one file that opens offline and prints.",
    )
    tables: dict[str, Callable[[View], pd.DataFrame]] = {
        "Lists": lambda again: exports.lists_table(again.dataset, again.verfair().lists),
        "Exposure table": lambda again: providers.exposure_table(again, again.top_k()).rename(
            columns={"baseline_exposure": "top_k_exposure"}
        ),
        "Curves": lambda again: exports.curve_table({name: again.curve_task(name).run_now() for name in methods}),
    }
    with st.container(horizontal=True, vertical_alignment="bottom"):
        help = "CSV opens in a spreadsheet. Parquet keeps ids exactly as they are, for code."
        form = st.segmented_control("Tables as", list(_FORMATS), default="CSV", required=True, key="format", help=help)
        for name, build in tables.items():
            st.download_button(
                name,
                _on_request(view, _as_file(build, form)),
                f"verfair-{name.split()[0].lower()}.{_FORMATS[form]}",
                on_click="ignore",
                icon=":material/download:",
            )


def _as_file(build: Callable[[View], pd.DataFrame], form: str) -> Callable[[View], bytes]:
    if form == "CSV":
        return lambda view: exports.to_csv(build(view), spreadsheet=True)
    return lambda view: exports.to_parquet(build(view))


def _on_request(view: View, build: Callable[[View], bytes]) -> Callable[[], bytes]:
    """Streamlit keeps this until the next rerun, so it holds the data set's key and not the data set."""
    key, settings = view.dataset.key, view.settings

    def download() -> bytes:
        dataset = open_data.find_dataset(key)
        if dataset is None:
            raise InputError("The data was dropped from the server's memory. Upload it again.")
        return build(View(dataset, settings))

    return download
