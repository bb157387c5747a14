"""The settings that hold across pages. The data, alpha, eta and who gets quotas are in view; the rest folds away."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

import verfair_core as vf
from verfair_core.problem import LEVELS

from ...analysis.methods import KEEPING_QUOTAS
from ...analysis.settings import Settings
from ...analysis.view import View
from ...base.options import bad_link_note
from ...base.store import UPLOADS
from ...base.text import listing
from ...data import cache
from ...data.samples import SAMPLES, default_sample
from ...relevance.surprise_package import how_to_install
from ..components import widgets
from ..state import link, session, upload_link, view_builder
from ..state.session import OPENED, UPLOAD
from . import model_controls, policy_controls, rule_editor


def draw() -> View | None:
    """Draw the sidebar and give its view, or None if the chosen data is an upload that is not there."""
    with st.sidebar:
        option = _choose_data()
        _draw_sliders()
        about_the_data = st.container()
        fold = st.expander(
            "Method and lists", key="lists_fold", icon=":material/format_list_numbered:", on_change="rerun"
        )
        if fold.open:
            with fold:
                about_the_method = st.container()
                _draw_list_controls()
    settings = link.chosen_settings()
    is_first = "first_policy" in st.session_state
    view = view_builder.open_view(option, settings)
    if view is None:
        return None
    if dataset := UPLOADS.get(option):
        upload_link.remember_state(dataset)
    with about_the_data:
        _choose_level(view)
        policy_controls.draw(view)
        rule_editor.draw(view)
        model_controls.draw(view)
    if fold.open:
        with about_the_method:
            _choose_method(view)
    # With no groups there is no control to change the level by, so only a link that asks for them gets a note.
    notes = (settings if is_first else replace(settings, level=view.settings.level)).fitted_to(view.dataset)[1]
    if notes or view.dataset.sampling:
        session.note(" ".join([view.dataset.sampling, *notes]))
    return view


def _choose_data() -> str:
    state, opened, uploads = st.session_state, cache.OPENED, upload_link.uploads()
    labels = ({OPENED: opened.dataset.name} if opened else {}) | {
        name: sample.label for name, sample in SAMPLES.items()
    }
    usual = next(iter(SAMPLES))
    if "data" not in state:
        written = link.take("data")
        state.opens_by_default = written is None and opened is not None
        if written not in (None, UPLOAD, *labels):
            session.note(bad_link_note("data", str(written), f"one of {', '.join([*labels, UPLOAD])}"))
        state.data = upload_link.linked() if written == UPLOAD else written if written in labels else _default()
        if written is None and state.first_query and state.data not in (OPENED, usual):
            # A link that names no data set was made on the usual one.
            session.note(f"This is {labels[state.data]} in place of {labels[usual]}. {how_to_install()}")
    labels |= {key: f"Your file: {described.label}" for key, described in uploads.items()}
    wanted = state.pop("next_data", state.data)
    if wanted != state.data or wanted not in labels:
        state.data = wanted if wanted in labels else _default()
    option = st.selectbox(
        "Data set",
        list(labels),
        format_func=labels.__getitem__,
        key="data",
        persist_state="session",
        help="Pick a sample, or bring your own file on the Data page.",
    )
    link.keep("data", UPLOAD if option in uploads else option, default=None if opened else usual)
    if option in uploads:
        upload_link.keep_in_link(uploads[option])
    return option


def _default() -> str:
    return OPENED if cache.OPENED else default_sample()


def _control(widget: Callable[..., Any], name: str, label: str, help: str, **look: Any) -> None:
    """Draw a setting's control, with its declared range and default."""
    option = Settings.declared()[name]
    limits = () if option.kind is bool else [None if end == math.inf else option.kind(end) for end in option.page_range]
    bind = "query-params" if name in link.BOUND else None
    widget(label, *limits, option.default, key=name, help=help, bind=bind, persist_state="session", **look)


def _draw_sliders() -> None:
    help = "At 0 lists follow relevance alone; at 1 all exposure is shared out by quotas."
    _control(st.slider, "alpha", "Share of exposure reserved for fairness (alpha)", help, step=0.01)
    help = "How steeply attention falls with rank. At 0 all ranks are alike; at 1 rank 3 gets half of rank 1."
    _control(st.slider, "eta", "Position bias (eta)", help, step=0.05)


def _choose_method(view: View) -> None:
    """Draw the choice of method. While there are floors or caps, only those that keep them are offered."""
    able = {key: vf.METHODS[key] for key in KEEPING_QUOTAS if vf.METHODS[key].keeps_rules or not view.problem.rules}
    advice = [f"Prefer {entry.name} when {entry.best_when}." for entry in able.values() if entry.best_when]
    help = " ".join(["Alpha is the promise, and this is how it is kept.", *advice])
    choices = {key: entry.choice for key, entry in able.items()}
    widgets.pick("Keep the quotas by", "method", choices, view.settings.method, partial(session.assign, "method"), help)
    only = f"Only {listing([entry.name for entry in able.values()])} keep floors and caps."
    widgets.notes([only if view.problem.rules else ""])


def _choose_level(view: View) -> None:
    if view.dataset.has_groups:
        nouns = view.dataset.nouns
        labels = {level: nouns.owner(level).capitalize() for level in LEVELS}
        st.session_state.level_control = view.settings.level
        st.segmented_control(
            "Give a quota to each",
            LEVELS,
            format_func=labels.__getitem__,
            required=True,
            key="level_control",
            on_change=lambda: session.assign("level", st.session_state.level_control),
            width="stretch",
            help=f"A quota is a minimum of exposure. A {nouns.group}'s can be met by any of its {nouns.items}.",
        )


def _draw_list_controls() -> None:
    _control(st.number_input, "k", "List length (k)", "How many items are in each list.")
    help = "How many ranks count as the top of a list, up to its length. Relevance is shown for these and for all."
    _control(st.number_input, "cutoff", "Top ranks", help)
    help = "Lists are filled in a random order. The same seed gives the same lists."
    _control(st.number_input, "seed", "Shuffle seed", help)
