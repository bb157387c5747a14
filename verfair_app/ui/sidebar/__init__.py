"""The settings that hold across pages. The data, alpha, eta and who gets quotas are in view; the rest folds away."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

import verfair_core as vf
from verfair_core.problem import LEVELS

from ...analysis.fitting import OPENED
from ...analysis.methods import KEEPING_QUOTAS
from ...analysis.settings import Settings
from ...analysis.view import View
from ...base.text import listing
from ...data import cache
from ...data.samples import SAMPLES
from ..components import widgets
from ..runtime import controls
from ..state import dataset_state, session, upload_link, view_builder
from . import model_controls, policy_controls, rule_editor


def draw() -> View | None:
    """Draw the sidebar and give its view, or None if the chosen data is an upload that is not there."""
    with st.sidebar:
        _choose_data()
        _draw_sliders()
        about_the_data = st.container()
        fold = st.expander(
            "Method and lists", key="lists_fold", icon=":material/format_list_numbered:", on_change="rerun"
        )
        if fold.open:
            with fold:
                about_the_method = st.container()
                _draw_list_controls()
    if (view := view_builder.open_view()) is None:
        return None
    with about_the_data:
        _choose_level(view)
        policy_controls.draw(view)
        rule_editor.draw(view)
        model_controls.draw(view)
    if fold.open:
        with about_the_method:
            _choose_method(view)
    # With no groups there is no control to change the level by, so only a link or new data gets a note on that.
    visit = dataset_state.visit()
    settings, is_first, visit.is_on_new_data = visit.work.settings, visit.is_on_new_data, False
    notes = (settings if is_first else replace(settings, level=view.settings.level)).fitted_to(view.dataset)[1]
    if notes or view.dataset.sampling:
        session.note(" ".join([view.dataset.sampling, *notes]))
    return view


def _choose_data() -> None:
    labels = {OPENED: cache.OPENED.dataset.name} if cache.OPENED else {}
    labels |= {name: sample.label for name, sample in SAMPLES.items()}
    labels |= {key: f"Your file: {described.label}" for key, described in upload_link.uploads().items()}
    help = "Pick a sample, or bring your own file on the Data page."
    widgets.pick("Data set", "data", labels, dataset_state.work().data, dataset_state.switch, help, key="data")


def _control(widget: Callable[..., Any], name: str, label: str, help: str, **look: Any) -> None:
    """Draw a setting's control, with its declared range."""
    option = Settings.declared()[name]
    limits = () if option.kind is bool else [None if end == math.inf else option.kind(end) for end in option.page_range]
    value = getattr(dataset_state.work().settings, name)
    widget(label, *limits, value, help=help, **controls.showing(name, value, dataset_state.setter(name)), **look)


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
    widgets.pick("Keep the quotas by", "method", choices, view.settings.method, dataset_state.setter("method"), help)
    only = f"Only {listing([entry.name for entry in able.values()])} keep floors and caps."
    widgets.notes([only if view.problem.rules else ""])


def _choose_level(view: View) -> None:
    if view.dataset.has_groups:
        nouns = view.dataset.nouns
        labels = {level: nouns.owner(level).capitalize() for level in LEVELS}
        st.segmented_control(
            "Give a quota to each",
            LEVELS,
            format_func=labels.__getitem__,
            default=view.settings.level,
            required=True,
            width="stretch",
            help=f"A quota is a minimum of exposure. A {nouns.group}'s can be met by any of its {nouns.items}.",
            **controls.showing("level_control", view.settings.level, dataset_state.setter("level")),
        )


def _draw_list_controls() -> None:
    _control(st.number_input, "k", "List length (k)", "How many items are in each list.")
    help = "How many ranks count as the top of a list, up to its length. Relevance is shown for these and for all."
    _control(st.number_input, "cutoff", "Top ranks", help)
    help = "Lists are filled in a random order. The same seed gives the same lists."
    _control(st.number_input, "seed", "Shuffle seed", help)
