"""The step-through on a table of the visitor's own. Each preset keeps its own edits and settings."""

import copy
import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from ...analysis.settings import MAX_ETA
from ...base import text
from ...base.errors import InputError
from ...base.messages import for_page
from ...learn import pictures
from ...learn.examples import ETAS, Example
from ...learn.frames import full_story
from ...learn.sheet import MAX_SIZE, PRESETS, Sheet, preset
from ..launch import sharing
from ..state import link, session
from . import player

_TABLE_SCRIPT = Path(__file__).with_name("table.js").read_text(encoding="utf-8")
# The values that each control allows, and its help.
_CONTROLS: dict[str, tuple[Sequence[float], str]] = {
    "consumers": (range(1, MAX_SIZE + 1), "Rows of the table."),
    "items": (range(2, MAX_SIZE + 1), "Columns of the table."),
    "k": (range(1, MAX_SIZE + 1), "Items in each list."),
    "alpha": ([step / 20 for step in range(21)], "Alpha: the share of exposure reserved for quotas."),
    "eta": (ETAS, "Eta: how steeply attention falls down a list."),
    "by_group": ((False, True), "Items with the same name in the Group row share one quota."),
    "strict": ((False, True), "Run the variant of lesson 6."),
}


def draw() -> None:
    link.restore_choice("preset", PRESETS)
    settings = st.container(horizontal=True, vertical_alignment="bottom")
    name = settings.selectbox(
        "Start from",
        list(PRESETS),
        format_func=PRESETS.__getitem__,
        key="preset",
        persist_state="session",
        width=215,
        on_change=player.start_over,
    )
    link.keep("preset", name, default=next(iter(PRESETS)))
    start = preset(name)
    # A new prefix gives every control, and the table, its first value again.
    prefix = f"sandbox_{name}_{st.session_state.get(f'sandbox_restores_{name}', 0)}"
    sheet = st.session_state.setdefault(f"{prefix}_sheet", Sheet.of(start))

    link.restore("edits", None, partial(_take_edits, prefix, sheet), "as the dashboard wrote it")
    first: dict[str, float] = {"consumers": start.problem.n_consumers, "items": start.problem.n_items, "k": start.k}
    first |= {"alpha": start.alpha, "eta": start.eta, "by_group": start.groups is not None, "strict": False}

    def control(name: str) -> dict[str, Any]:
        return {"value": first[name], "key": f"{prefix}_{name}", "persist_state": "session", "help": _CONTROLS[name][1]}

    with settings:
        consumers = st.number_input("Consumers", 1, MAX_SIZE, width=125, **control("consumers"))
        items = st.number_input("Items", 2, MAX_SIZE, width=125, **control("items"))
        k = st.number_input("List length (k)", 1, MAX_SIZE, width=125, **control("k"))
        alpha = st.slider("Reserved (α)", 0.0, 1.0, step=0.05, width=140, **control("alpha"))
        eta = st.slider("Position bias (η)", 0.0, MAX_ETA, step=0.25, width=140, **control("eta"))
        with st.container(gap=None, width="content"):
            by_group = st.toggle("Group quotas", **control("by_group"))
            strict = st.toggle("VerFair enforced", **control("strict"))

    controls = {name: value for name, was in first.items() if (value := st.session_state[f"{prefix}_{name}"]) != was}
    edits = controls | sheet.edits(Sheet.of(start))
    link.keep("edits", json.dumps(edits, separators=(",", ":"), ensure_ascii=False), default="{}")

    table, picture = st.columns([3, 5], gap="medium")
    with table:
        _edit(sheet, sheet.table(consumers, items, by_group), f"{prefix}_table_{consumers}_{items}_{by_group}")
    try:
        groups = sheet.groups(items) if by_group else None
        example = Example(sheet.relevance(consumers, items), min(k, items), alpha, eta, groups, strict)
    except InputError as error:
        player.pause()
        picture.error(text.markdown(f"{for_page(error)} Your other edits are kept."), icon=":material/edit:")
        _last_row(name, frames=1)
        return

    frames = full_story(example)
    now = player.position(len(frames))
    title = "The lists" if k <= items else f"The lists: only {items} items to show"
    tables = pictures.lists(example, frames[now], title), pictures.quotas(example, frames[now])
    picture.html(pictures.board(example, *tables))
    player.explanation(example, frames, now)
    _last_row(name, len(frames))


def _last_row(name: str, frames: int) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        player.buttons(frames)
        st.html(pictures.legend(order=False, demoted=True))
        with st.popover("Link", type="tertiary", icon=":material/link:"), st.container(key="learn_link"):
            address = f"{st.context.url}?{urlencode(session.this_run().query)}"
            sharing.show_link(address, "Others must put their own dashboard’s address before /learn.")
        _restore_button(name)


def _take_edits(prefix: str, sheet: Sheet, written: str) -> None:
    """Apply a link's edits. Raises `ValueError`, and changes nothing, if the page could not have made one."""
    try:
        edits, trial = json.loads(written), copy.deepcopy(sheet)
        allowed = {name: values for name, (values, _) in _CONTROLS.items()}
        controls = {name: allowed[name][allowed[name].index(value)] for name, value in edits.items() if name in allowed}
    except (AttributeError, RecursionError):
        raise ValueError("not a set of edits") from None
    for cell in edits.keys() - controls:
        trial.write(cell[:-1], cell[-1:] or "?", edits[cell])
    sheet.cells = trial.cells
    st.session_state.update({f"{prefix}_{name}": value for name, value in controls.items()})


def _edit(sheet: Sheet, cells: dict[str, list[str]], key: str) -> None:
    """Draw the table to type in. Streamlit's own editor is a canvas, whose type cannot grow for a projector."""

    def store() -> None:
        for cell, typed in st.session_state[key]["cells"].items():
            sheet.write(cell[:-1], cell[-1], typed)

    table = st.components.v2.component("sandbox_table", js=_TABLE_SCRIPT, isolate_styles=False)
    table(data=pictures.editable_relevance(cells), key=key, on_cells_change=store)


def _restore_button(name: str) -> None:
    def restore() -> None:
        key = f"sandbox_restores_{name}"
        st.session_state[key] = st.session_state.get(key, 0) + 1

    st.button("Discard edits", type="tertiary", on_click=restore, help="Go back to this preset's table and settings.")
