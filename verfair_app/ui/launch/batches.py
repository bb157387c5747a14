"""The Launch page's tab on making everyone's lists at once, as for a weekly email."""

from collections.abc import Callable, Iterable

import pandas as pd
import streamlit as st

from ...analysis import providers
from ...analysis.view import View
from ...base import text
from ...data.policy import SHARES_FILE
from ...output import exports, owed, recipes
from ...reading.files.archives import PARTS_FOLDER
from ..components import downloads, side_files
from ..runtime import navigation
from ..sidebar import share_table
from ..state import dataset_state
from .sharing import FORMATS, file_name, show_commands

Parts = Callable[[View], Iterable[pd.DataFrame]]


def tab(view: View, baselines: list[str]) -> None:
    _downloads(view, view.with_rivals(baselines))
    with st.expander("For engineers: the same lists in a pipeline", icon=":material/code:"):
        _pipeline(view)
    is_carrying = "owed" in dataset_state.work().sides or "refused_owed" in st.session_state
    with st.expander("For engineers: carry unpaid quota over", is_carrying, icon=":material/code:"):
        _carrying_over(view)


def _pipeline(view: View) -> None:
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


def _carrying_over(view: View) -> None:
    holding = (
        "a share such as `--segment-share 0.15`" if view.segment is not None else "a budget such as `--max-loss 0.02`"
    )
    st.markdown(
        "A quota smaller than a slot is never paid in one run. To pay it over several, give each run what the last "
        f"one left owing. Add `--owed-out {owed.FILE_NAME}` to the first command, and `--owed {owed.FILE_NAME}` as "
        "well to every later one, with another `--seed` each time. **Later runs have other figures than those "
        f"above:** the cost can rise, and a segment's share can fall. To hold one, give {holding} in place of "
        "`--alpha`."
    )
    st.page_link(navigation.page("exposure"), label="See what that does over time", query_params={"tab": "time"})
    side_files.uploader("owed")
    downloads.button("What is still owed", _owed, owed.FILE_NAME, "text/csv", icon=":material/download:")


def _owed(view: View) -> bytes:
    return exports.to_csv(exports.without_formulas(owed.owed_table(view, view.run().lists)), spreadsheet=False)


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
    return providers.owners_table(view, view.top_k()).rename(columns=names)


def _as_file(build: Parts, form: str) -> Callable[[View], bytes]:
    if form == "CSV":
        return lambda view: b"".join(
            exports.to_csv(part, spreadsheet=True, first=not index) for index, part in enumerate(build(view))
        )
    return lambda view: exports.to_parquet(build(view))
