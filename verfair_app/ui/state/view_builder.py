"""From the sidebar's choice of data to a view, with whatever the link and the controls have proposed."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any

import streamlit as st

from verfair_core.request import Progress

from ...analysis import scenarios
from ...analysis.rules import check_list_length
from ...analysis.settings import POLICY_PARAMETERS, Settings
from ...analysis.view import View
from ...base import text
from ...base.background import page_waiting
from ...base.errors import InputError
from ...base.messages import for_page
from ...base.options import bad_link_note
from ...base.store import UPLOAD_HOURS, UPLOADS
from ...data import cache
from ...data.applying.side_files import NAMES
from ...data.dataset import Dataset
from ...data.policy import SIDES, ConsumersFile, OwedFile, Policy, SideFile
from ...data.samples import SAMPLES
from ...reading.sides.choices import BY_FILE
from ...relevance.modelling import Modelling
from . import dataset_state, link, session, upload_keys, upload_link
from .dataset_state import OWN, Choices, DatasetState, SideFileReference, ViewReference

_FITTING = "Estimating relevance…"
_RULES_IN_TURN = [*([name] for name in Policy.rule_options("cut")), Policy.rule_options("bound")]


def open_view(option: str, settings: Settings) -> View | None:
    """Make the view for the chosen data, or give None if that is an upload which is not there."""
    with _progress_bar() as progress:
        base = _base(option, progress)
        mine = dataset_state.all_states().setdefault(option, DatasetState(Choices.own(base) if base else Choices()))
        if "first_policy" in st.session_state:
            _read_link(mine, base)
        view = _settle(mine, base, settings, progress) if base else None
    if base and view:
        session.this_run().reference = ViewReference(base.key, mine.choices, replace(view.settings, policy=Policy()))
    _keep_in_link(mine, base)
    return view


def _base(option: str, progress: Progress) -> Dataset | None:
    if option in SAMPLES:
        try:
            return cache.sample(option, progress)
        except InputError as error:  # a sample of ratings, without Surprise
            session.this_run().notes.warning(text.markdown(f"{for_page(error)} Or pick other data in the sidebar."))
            return None
    if option == session.OPENED and cache.OPENED:
        return cache.OPENED.dataset.plain
    if dataset := UPLOADS.get(option):
        return dataset
    files = upload_link.uploads()[option].files
    cause = (
        f"This view is of uploaded data ({files}), which a link does not carry and the server keeps for only "
        f"{UPLOAD_HOURS} hours after its last use. The file is needed."
        if option == session.UPLOAD
        else f"Your data ({files}) was dropped from the server's memory, to make room or after {UPLOAD_HOURS} hours "
        "unused."
    )
    remedy = (
        "Upload it again on the Data page to see this view, or pick a sample in the sidebar. The settings are kept."
    )
    session.this_run().notes.warning(text.markdown(f"{cause} {remedy}"), icon=":material/upload_file:")
    return None


def _read_link(mine: DatasetState, base: Dataset | None) -> None:
    """Take the choices and pins from the address, in place of whatever was chosen before."""
    policy = st.session_state.pop("first_policy")
    if not st.session_state.pop("opens_by_default", False):
        mine.choices, mine.pins, mine.proposals = Choices(base.modelling if base else Modelling()), [], []
    modelling, notes = Modelling.from_query(st.session_state.first_query)
    for note in notes:
        session.note(note)
    given = policy.given()
    # Apart, so that a rule which cannot be kept does not take the rest of the link with it.
    rules = [{name: given.pop(name) for name in names if name in given} for names in _RULES_IN_TURN]
    mine.proposals += [each for each in (modelling.given(), given, *rules) if each]
    for role in SIDES:
        if name := link.take(role) or "":
            check, own = link.take(f"{role}_check"), base and getattr(dataset_state.own_policy(base), role)
            kind: Any = {"consumers": ConsumersFile, "owed": OwedFile}.get(role, SideFile)
            held = [
                SideFileReference.of(file, key) for key, file in {**upload_keys.of_type(kind), OWN: own}.items() if file
            ]
            if fitting := [side for side in held if side.name == name and check in (None, side.check)]:
                mine.proposals.append({role: fitting[-1]})
            else:
                st.session_state[f"linked_{role}"] = {each: link.take(each) for each in BY_FILE.get(role, ())}
                session.note(
                    f"{NAMES[role]} ({text.shortened(name, 60)}) are not in the link. Upload that file again, on the "
                    f"{'Launch' if role == 'owed' else 'Data'} page."
                )
    if (written := link.take("pins")) is not None:
        try:
            mine.pins = scenarios.from_link(written)
        except ValueError:
            session.note(bad_link_note("pins", written, instead="no pins"))


def _settle(mine: DatasetState, base: Dataset, settings: Settings, progress: Callable[..., None]) -> View:
    for role, file in mine.choices.side_files(base).items():
        if file is None:
            session.note(
                f"{NAMES[role]} ({mine.choices.sides[role].name}) were dropped from the server's memory. Upload that "
                "file again."
            )
            mine.choices = mine.choices.changed({role: None})
    while mine.proposals:  # each stays until it is settled, since a fit can be interrupted
        try:
            wanted = mine.choices.changed(mine.proposals[0])
            _try_rules(mine.choices.policy, wanted.view(base, settings, progress), settings.k, progress)
            mine.choices = wanted
        except InputError as error:
            session.note(f"{for_page(error)} Nothing was changed.", is_error=True)
        del mine.proposals[0]
    return mine.choices.view(base, settings, progress)


def _try_rules(before: Policy, view: View, k: int, progress: Callable[..., None]) -> None:
    """Raise `InputError` if the view's rules cannot be kept. Removing one always works, as it may be the remedy."""
    after = view.policy
    if set(after.rule_values) < set(before.rule_values) or after.for_lists == before.for_lists:
        return
    check_list_length(view.dataset, k)
    if view.problem.rules:
        view.run(lambda done: progress(done, "Trying the rules…"))


def _keep_in_link(mine: DatasetState, base: Dataset | None) -> None:
    choices = mine.choices
    for changes in mine.proposals:  # those that wait for a file
        choices = choices.changed(changes)
    usual = base.modelling if base else Modelling()
    for name, value in (choices.modelling.for_kind(base.kind) if base else choices.modelling).to_query().items():
        if getattr(choices.modelling, name) != getattr(usual, name):
            link.keep(name, value)
    for name, value in Settings(policy=choices.policy).to_query().items():
        if name in POLICY_PARAMETERS:
            link.keep(name, value)
    for role, side in choices.sides.items():
        link.keep(role, side.name)
        link.keep(f"{role}_check", side.check)
        for name, value in side.choices:
            link.keep(name, value)
    if mine.pins:
        link.keep("pins", scenarios.to_link(mine.pins))


@contextmanager
def _progress_bar() -> Iterator[Callable[..., None]]:
    """Show progress if something has to be fitted. Drawing it also lets a new choice take over."""
    bar = slot = session.this_run().notes.empty()
    shown_at = 0.0

    def show(done: float, label: str = _FITTING) -> None:
        nonlocal bar, shown_at
        if not shown_at:
            bar = slot.progress(0, label)
            stack.enter_context(page_waiting())
        if time.monotonic() - shown_at > 0.2:
            shown_at = time.monotonic()
            bar.progress(min(max(done, 0.0), 1.0), label)

    with ExitStack() as stack:
        yield show
    if shown_at:
        slot.empty()
