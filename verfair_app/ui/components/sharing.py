"""Handing the decision on: pins, the link, downloads, and the code that repeats the run."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import PurePath

import pandas as pd
import streamlit as st

from ...analysis import providers
from ...analysis.view import View
from ...base import text
from ...data.policy import SHARES_FILE
from ...output import exports, recipes
from ...output.projects import CONTAINS_DATA, project_file
from ...output.report import build_report
from ...reading.files.archives import PARTS_FOLDER
from ..sidebar import share_table
from ..state import link, upload_link
from ..tradeoff import budget
from . import downloads, scenarios

FORMATS = {"CSV": "text/csv", "Parquet": "application/vnd.apache.parquet"}
Parts = Callable[[View], Iterable[pd.DataFrame]]


def share_tab(view: View, baselines: list[str]) -> None:
    _downloads(view, view.with_rivals(baselines))
    st.header("Link to this view", anchor=False)
    st.code(link.address(view.settings), language=None, wrap_lines=True)
    if st.session_state.data in upload_link.uploads() or any(view.sides):
        st.caption("The link carries the settings and your corrections, but not your files. It asks others for those.")
    st.header("The same lists in a pipeline", anchor=False)
    st.caption("Install with `pip install .` in VerFair's folder, then run either in the folder that holds the data.")
    if view.dataset.arguments[:1] == (PARTS_FOLDER,):
        st.markdown(
            f"First put the parts that you uploaded, and nothing else, in a folder there named `{PARTS_FOLDER}`."
        )
    if view.policy.shares:
        downloads.button(
            f"{SHARES_FILE}, which they need", share_table.as_csv, SHARES_FILE, "text/csv", icon=":material/download:"
        )
    if view.dataset.sampling:
        st.markdown("These cover only the sample:")
    show_commands(recipes.commands(view))
    st.code(recipes.python(view), language="python")
    if everyone := recipes.for_everyone(view):
        st.markdown(f"This covers every {view.dataset.nouns.consumer} in the file:")
        show_commands(recipes.commands(view, everyone))
    elif view.dataset.sampling:
        st.markdown(
            "To cover everyone, fit boosts on this sample and apply them where the data is. See **Serve it live**."
        )


def show_commands(commands: Mapping[str, str]) -> None:
    for shell, command in commands.items():
        if shell:
            st.caption(shell)
        st.code(command, language="bash", wrap_lines=True)


def file_name(view: View, what: str, extension: str) -> str:
    return f"verfair-{what}{'-of-a-sample' if view.dataset.sampling else ''}.{extension}"


def save_button(view: View) -> None:
    if view.dataset.reading:
        pins = list(scenarios.pinned())
        name = f"{PurePath(view.dataset.arguments[0].removeprefix('sample:')).stem}.verfair"
        downloads.button(
            "Save as a project",
            lambda again: project_file(again, pins),
            name,
            "application/zip",
            icon=":material/save:",
        )
        st.caption(f"It reopens with these settings and pins, and no refit. {CONTAINS_DATA}")


def report_and_project(view: View) -> None:
    target = budget.asked(view)
    downloads.button(
        "Report (HTML)",
        lambda again: build_report(again.dataset, again.settings, target=target).encode(errors="replace"),
        file_name(view, "report", "html"),
        "text/html",
        type="primary",
        icon=":material/description:",
        help="The decision on one page, with its own alpha slider and an appendix. It opens offline and prints.",
    )
    save_button(view)


def _downloads(view: View, methods: list[str]) -> None:
    tables: dict[str, Parts] = {
        "Lists": lambda again: exports.lists_in_parts(again.dataset, again.run().lists, named=True),
        "Exposure table": lambda again: [_exposure(again)],
        "Curves": lambda again: [
            exports.curve_table(
                {name: again.curve_task(name).run_now() for name in methods}, exports.policy_columns(again)
            )
        ],
    }
    with st.container(horizontal=True, vertical_alignment="bottom"):
        help = "CSV opens in a spreadsheet. Parquet keeps ids exactly as they are, for code."
        form = st.segmented_control("Tables as", list(FORMATS), default="CSV", required=True, key="format", help=help)
        for name, build in tables.items():
            file = file_name(view, name.split()[0].lower(), form.lower())
            downloads.button(name, _as_file(build, form), file, FORMATS[form], icon=":material/download:")
    if view.dataset.sampling:
        st.caption(
            f"These cover only the sample of {text.count(view.problem.n_consumers, view.dataset.nouns.consumer)}."
        )


def _exposure(view: View) -> pd.DataFrame:
    names = {"baseline_exposure": "top_k_exposure", "baseline_share": "top_k_share"}
    return providers.exposure_table(view, view.top_k()).rename(columns=names)


def _as_file(build: Parts, form: str) -> Callable[[View], bytes]:
    if form == "CSV":
        return lambda view: b"".join(
            exports.to_csv(part, spreadsheet=True, first=not index) for index, part in enumerate(build(view))
        )
    return lambda view: exports.to_parquet(build(view))
