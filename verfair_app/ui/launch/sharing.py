"""Handing the decision on: the report, the project and the link."""

from collections.abc import Mapping
from pathlib import PurePath
from urllib.parse import urlsplit

import streamlit as st

from verfair_core.request import no_progress

from ...analysis import fitting, targets
from ...analysis.view import View
from ...output.projects import CONTAINS_DATA, project_file
from ...output.report import build_report
from ..components import downloads, widgets
from ..state import dataset_state, link, upload_link

FORMATS = {"CSV": "text/csv", "Parquet": "application/vnd.apache.parquet"}


def show_commands(commands: Mapping[str, str]) -> None:
    for shell, command in commands.items():
        if shell:
            st.caption(shell)
        st.code(command, language="bash", wrap_lines=True)


def file_name(view: View, what: str, extension: str) -> str:
    return f"verfair-{what}{'-of-a-sample' if view.dataset.sampling else ''}.{extension}"


def save_button(view: View) -> None:
    if view.dataset.reading:
        visit = dataset_state.visit()
        name = f"{PurePath(view.dataset.arguments[0].removeprefix('sample:')).stem}.verfair"
        downloads.button(
            "Save as a project",
            lambda again: project_file(again, visit.work),
            name,
            "application/zip",
            icon=":material/save:",
            help=f"It reopens with these settings, the target and the pins, and needs no new fit. {CONTAINS_DATA}",
        )


def report_project_and_link(view: View) -> None:
    visit = dataset_state.visit()

    def report(again: View) -> bytes:
        target, traffic = targets.applicable(again, visit.work.target), visit.work.traffic
        set_aside = [*visit.work.set_aside, *fitting.view_of(visit.work, visit.held_keys, no_progress)[1]]
        said = [each.message for each in set_aside]
        page = build_report(again.dataset, again.settings, target=target, traffic=traffic, set_aside=said)
        return page.encode(errors="replace")

    with st.container(horizontal=True, gap="xsmall"):
        downloads.button(
            "Report (HTML)",
            report,
            file_name(view, "report", "html"),
            "text/html",
            type="primary",
            icon=":material/description:",
            help="The decision on one page, with its own slider and an appendix. It opens offline and prints.",
        )
        save_button(view)
    if view.dataset.reading:
        st.caption(CONTAINS_DATA)
    is_link_wanted = st.session_state.setdefault("is_link_wanted", st.session_state.first_query.get("tab") == "share")
    with st.expander("Link to this view", is_link_wanted, icon=":material/link:"):
        has_files = visit.work.data in upload_link.uploads() or visit.work.sides
        note = "It carries the settings, and asks for your files." if has_files else ""
        show_link(link.address(view.settings), "To reach others, send the report or the project.", note)


def show_link(address: str, advice_if_local: str, note: str = "") -> None:
    """Draw a link to copy, with a warning if no other machine can open it."""
    st.code(address, language=None, wrap_lines=True)
    is_local = urlsplit(address).hostname in ("127.0.0.1", "localhost", "::1")
    widgets.notes([note, f"It works only on this machine. {advice_if_local}" if is_local else ""])
