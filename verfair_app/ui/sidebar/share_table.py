"""A dialog in which to edit or upload the weights that quotas are split by."""

import pandas as pd
import streamlit as st

from ...analysis import fitting
from ...analysis.view import View
from ...base import text
from ...base.errors import InputError
from ...base.messages import for_page
from ...data.applying import shares
from ...data.applying.side_files import known_ids, read_side_file
from ...data.policy import SHARES_FILE, ShareTable
from ...output import exports
from ...reading import limits
from ...reading.doubts import Question
from ...reading.files.archives import File
from ...reading.sides.choices import SideChoices
from ..components import downloads, widgets
from ..runtime import internals
from ..state import dataset_state

_MOST_EDITED = 2_000


def button(view: View) -> None:
    label = "Edit your table" if view.policy.shares else "Use your own numbers"
    if st.button(label, icon=":material/table_edit:", type="tertiary", key="own_numbers"):
        _dialog()


def weights_table(view: View) -> pd.DataFrame:
    """The table in use, or else the shares as they stand, in per cent."""
    if table := view.policy.shares:
        return pd.DataFrame(table.weights, columns=["owner", "weight"])
    level = view.settings.level
    weights = [float(f"{100 * share:.3g}") for share in view.problem.owners(level).shares]
    return pd.DataFrame({"owner": shares.owner_ids(view.dataset, level), "weight": weights})


def as_csv(view: View) -> bytes:
    return exports.to_csv(weights_table(view), spreadsheet=True)


@st.dialog("Your own shares", width="medium")
def _dialog() -> None:
    try:
        view = fitting.view_of(dataset_state.work(), dataset_state.visit().held_keys)[0]
    except InputError as error:
        st.error(text.markdown(error))
        return
    rows, owner = weights_table(view), view.dataset.nouns.owner(view.applied.table_level or view.settings.level)
    st.markdown(f"Give every {owner} a weight. Only the proportions count, and 0 means no quota.")
    if len(rows) <= _MOST_EDITED:
        columns = {
            "owner": st.column_config.TextColumn(owner.capitalize(), disabled=True),
            "weight": st.column_config.NumberColumn("Weight"),
        }
        rows = st.data_editor(
            rows, column_config=columns, hide_index=True, height=260, key="share_editor", alt="Each owner's weight"
        )
    file = st.file_uploader(
        f"{'Or upload' if len(rows) <= _MOST_EDITED else 'Upload'} a table with each {owner} and its weight",
        key="share_file",
        max_upload_size=50,
    )
    uploaded = _uploaded(view, File(file.name, file.getvalue()), file.file_id) if file else None
    with st.container(horizontal=True):
        apply = st.button("Use these shares", type="primary", disabled=bool(file) and not uploaded)
        downloads.button("Download the table", as_csv, SHARES_FILE, "text/csv", icon=":material/download:")
    if not apply:
        return
    try:
        weights = uploaded.weights if uploaded else tuple(zip(rows.owner, rows.weight.astype(float), strict=True))
        level = shares.by_table(view.dataset, table := ShareTable(weights), [])[1]
    except InputError as error:
        st.error(text.markdown(f"{for_page(error)} Nothing was changed."), icon=":material/error:")
        return
    if file:
        internals.forget_upload(file.file_id)
    dataset_state.change(shares=table, level=level)
    st.rerun()


def _uploaded(view: View, file: File, file_id: str) -> ShareTable | None:
    """Read a table and say how, with a choice of column if several could hold the weights."""
    dataset, key = view.dataset, f"weight_column_{file_id}"
    known = known_ids(dataset.consumers, dataset.item_table, view.policy.group_column)
    table, choices = None, SideChoices(weight_column=st.session_state.get(key))
    try:
        table = read_side_file("shares", file, limits.DASHBOARD, known, choices)
        assert isinstance(table, ShareTable)
        widgets.notes([table.how.note])
        columns, chosen = table.how.offered["weight_column"], table.how.chosen["weight_column"]
    except Question as question:
        st.warning(f"**Which is meant?** {text.markdown(question.doubt)}", icon=":material/help:")
        columns, chosen = [changes["weight_column"] for _, changes in question.readings], None
    except InputError as error:
        st.error(text.markdown(for_page(error)), icon=":material/error:")
        return None
    if len(columns) > 1:
        st.selectbox("The weights come from", columns, columns.index(chosen) if chosen else None, key=key)
    return table if isinstance(table, ShareTable) else None
