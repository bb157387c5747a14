"""The parts of the Data page: the steps to bring one's own data."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from ...base import text
from ...base.messages import for_page
from ...data.dataset import Dataset
from ...data.preview import Preview
from ...data.samples.templates import templates
from ...reading import limits
from ..runtime import navigation, waiting
from ..state import upload_link, upload_state
from ..state.upload_state import ITEMS, MAIN
from . import upload_controls

_LABELS = {MAIN: "Scores, ratings, purchases or a saved project", ITEMS: "Item names, groups and prices (optional)"}
_HELP = {
    MAIN: "CSV or other delimited text, a workbook, Parquet, Feather, JSON, or NumPy's and SciPy's files, also "
    "inside .gz or .zip. If a table comes in parts, choose them all at once.",
    ITEMS: "A table with a column of item ids, and columns such as title, brand or genre.",
}


def has_file() -> bool:
    return upload_state.held(MAIN) is not None


def choose_files() -> None:
    for column, slot in zip(st.columns(2), (MAIN, ITEMS), strict=True):
        with column:
            st.file_uploader(
                _LABELS[slot],
                key=upload_state.uploader_key(slot),
                accept_multiple_files=slot == MAIN,
                help=_HELP[slot],
                on_change=upload_state.take,
                args=(slot,),
                max_upload_size=limits.DASHBOARD.file_bytes // limits.MB,
            )
            _held_file(slot)


def offer_templates() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("Templates, with synthetic values:", width="content")
        for name, (label, content) in templates().items():
            st.download_button(
                label, content, name, "text/csv", icon=":material/download:", type="tertiary", on_click="ignore"
            )


def review(current: Dataset | None) -> None:
    """Draw what the uploaded files were understood to hold, the controls to correct it, and the button to use it."""
    if refusal := upload_state.refusal():
        st.error(text.markdown(refusal), icon=":material/error:")
    if upload_state.held(ITEMS) and not has_file():
        st.info("An items file only adds names and groups. Upload the ratings, scores, counts or purchases too.")
    wanted = upload_link.awaited()
    if wanted and wanted.items and has_file() and not upload_state.held(ITEMS):
        reminder = f"This view also used the items file {wanted.items}. Add it, or the groups will be missing."
        st.info(text.markdown(reminder))
    if not has_file() or any(map(upload_state.was_dropped, (MAIN, ITEMS))):
        return
    with st.container(border=True):
        st.header("What was understood", anchor=False)
        with st.container():
            found = waiting.request(upload_state.preview_task(), patience=1.0)
        if found is None:
            return
        with st.container():
            if found.error:
                _refusal(found)
            else:
                _summary(found, current)
        if found.is_project:
            return
        with st.container():
            upload_controls.main_choices(found.findings)
        with st.container():
            _first_rows(found)
        upload_controls.further_choices(found.findings, opened=found.doubts_format)
        if upload_state.corrections().given():
            st.button(
                "Undo my corrections", icon=":material/undo:", type="tertiary", on_click=upload_state.reset_corrections
            )


def _held_file(slot: str) -> None:
    if (file := upload_state.held(slot)) is None:
        return
    name = text.markdown(text.shortened(file.name, 60))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f":material/draft: {name}", width="content")
        remove = partial(upload_state.remove, slot)
        st.button("Remove", key=f"remove_{slot}", type="tertiary", icon=":material/close:", on_click=remove)
    if upload_state.was_dropped(slot):
        message = f"{name} is no longer in the server's memory. Upload it again to go on."
        st.warning(message, icon=":material/upload_file:")


def _refusal(found: Preview) -> None:
    if found.readings:
        st.warning(f"**Which is meant?** {text.markdown(found.error)}", icon=":material/help:")
        with st.container(horizontal=True):
            for at, (label, changes) in enumerate(found.readings):
                st.button(text.markdown(label), f"reading_{at}", on_click=upload_state.answer, args=(changes,))
    elif found.sample_offer:
        consumers, items = found.sample_offer
        st.warning(text.markdown(found.error), icon=":material/warning:")
        label = f"Take a sample of {text.count(consumers, 'consumer')} with all {text.count(items, 'item')}"
        st.button(label, type="primary", on_click=lambda: upload_state.correct(sample_consumers=consumers))
    else:
        st.error(text.markdown(found.error), icon=":material/error:")
    if found.can_skip_rows:
        st.button("Skip such rows", type="primary", on_click=lambda: upload_state.correct(skip_bad_rows=True))
    notes(found.notes)


def _summary(found: Preview, current: Dataset | None) -> None:
    if upload_state.is_in_use(current):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.success("Every page now uses this data. Its figures and notes are below.", icon=":material/check:")
            st.page_link(navigation.page("tradeoff"), label="See the tradeoff", icon=":material/arrow_forward:")
        return
    figures(("Consumers", "Items", "Groups"), (found.consumers, found.items, found.groups), found.values, found.density)
    st.markdown(f"**Relevance.** {text.markdown(found.treatment)}")
    notes(found.notes)
    if not upload_state.is_building():
        st.button("Use this data", type="primary", on_click=upload_state.start_building)
        return
    task = upload_state.dataset_task()
    if dataset := waiting.request(task, patience=1.0):
        upload_state.use(dataset)
        st.rerun()
    st.button("Back" if task.error else "Cancel", on_click=upload_state.stop_building)


def figures(names: Sequence[str], counts: Sequence[int], values: int, density: float) -> None:
    helps = ("Each gets a list.", "What the lists are made of.", "Sets of items that can hold a quota together.")
    metric = partial(st.metric, border=True)
    with st.container(horizontal=True):
        for name, count, help_text in zip(names, counts, helps, strict=True):
            metric(name, f"{count:,}" if count else "None", help=help_text)
        metric("Values given", f"{values:,}", help="Pairs of consumer and item that the data has a value for.")
        metric("Density", text.percent(density, 1), help="The share of all pairs that have a value.")


def notes(notes: Sequence[str]) -> None:
    if notes:
        st.markdown("\n".join(f"- {text.markdown(for_page(note))}" for note in notes))


def _first_rows(found: Preview) -> None:
    cells, rows = found.findings.preview, found.findings.rows
    if cells:
        st.caption(f"The first rows of {rows:,}, as read" if rows else "The start of the file")
        st.dataframe(cells, hide_index=True, height="content", row_height=28, alt="The first rows of the file")
