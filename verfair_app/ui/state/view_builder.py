"""Settling a visitor's work for this drawing. What the data cannot take is refused or set aside, and they are told."""

from collections.abc import Callable

import streamlit as st

from ...analysis import targets
from ...analysis.fitting import base_of, fitted, ingredients, side_files, view_of
from ...analysis.rules import check_list_length
from ...analysis.view import View
from ...analysis.work import Work
from ...base import text
from ...base.errors import InputError
from ...base.messages import Message, for_page
from ...base.store import UPLOAD_HOURS
from ...data import cache
from ...data.applying.side_files import NAMES
from ...data.dataset import Dataset
from ...data.samples import SAMPLES
from ..runtime import waiting
from . import dataset_state, session, upload_link
from .dataset_state import Visit

_TABLE_NEEDED = (
    "The link was made with a table of shares too long to carry. Quotas follow relevance until it is uploaded in the "
    "sidebar."
)


def open_view() -> View | None:
    """Settle the visitor's work and give its view, or None if its data is not there."""
    visit = dataset_state.visit()
    with waiting.progress_bar(session.this_run().notes) as progress:
        try:
            base = base_of(visit.work.data, progress)
        except InputError as error:
            session.this_run().notes.warning(text.markdown(_why_no_data(visit.work.data, error)))
            return None
        visit.settle(fitted(_tried(visit, progress), visit.held_keys, progress))
    view, out_of_reach = view_of(visit.work, visit.held_keys)
    for each in out_of_reach:
        session.note(each.message, is_error=True)
    _say_what_is_missing(visit, base, view)
    return view


def _tried(visit: Visit, progress: Callable[..., None]) -> Work:
    """Give the work, or if its latest change of policy or model cannot be made, the work without that."""
    work, before = visit.work, visit.fallback
    if before is None or (work.policy, work.modelling) == (before.policy, before.modelling):
        return work
    try:
        dataset = cache.with_policy(*ingredients(work, visit.held_keys, progress))
        if not set(work.policy.rule_values) < set(before.policy.rule_values):  # removing one may be the remedy
            check_list_length(dataset, work.settings.k)
            known = {(each.name, each.value) for each in view_of(before, visit.held_keys)[1]}
            for each in view_of(work, visit.held_keys, lambda done: progress(done, "Trying the rules…"))[1]:
                if (each.name, each.value) not in known:
                    raise InputError(each.why)
    except InputError as error:
        session.note(Message(error.message, " Nothing was changed."), is_error=True)
        return work.changed(policy=before.policy, modelling=before.modelling)
    return work


def _why_no_data(data: str, error: InputError) -> str:
    if data in SAMPLES:  # one of ratings, without Surprise
        return f"{for_page(error)} Or pick other data in the sidebar."
    files = upload_link.uploads()[data].files
    cause = (
        f"This view is of uploaded data ({files}), which a link does not carry and the server keeps for only "
        f"{UPLOAD_HOURS} hours after its last use. The file is needed."
        if data == session.UPLOAD
        else f"Your data ({files}) was dropped from the server's memory: to make room, after {UPLOAD_HOURS} hours "
        "unused, or because another tab deleted or replaced it."
    )
    return f"{cause} Upload it again on the Data page to see this view, or pick a sample. The settings are kept."


def _say_what_is_missing(visit: Visit, base: Dataset, view: View) -> None:
    work, found = visit.work, side_files(visit.work, base, visit.held_keys)
    for role, side in work.sides.items():
        if role not in found:
            page = "Launch" if role == "owed" else "Data"
            session.note(f"{NAMES[role]} ({side.name}) are not here. Upload that file again, on the {page} page.")
    if work.policy.visits and not view.policy.visits:
        session.note(f"Until then every {view.dataset.nouns.consumer} counts once.")
    if work.awaited_shares:
        session.note(_TABLE_NEEDED)
    if visit.is_on_new_data and work.target and not targets.applicable(view, work.target):
        session.note(f"Set aside: the target in {work.target.measure}, which this data cannot measure.", is_error=True)
    if work.set_aside:
        with session.this_run().notes, st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            st.warning("\n\n".join(text.markdown(for_page(each.message)) for each in work.set_aside))
            help = "Until then it is tried again on the next data or items file."
            st.button("Forget it", on_click=dataset_state.change, kwargs={"set_aside": ()}, help=help)
