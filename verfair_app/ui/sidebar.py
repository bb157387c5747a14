"""The settings that hold across pages."""

from typing import Any

import streamlit as st

from verfair_core.problem import LEVELS

from ..analysis.settings import MAX_ETA, MAX_K, MAX_SEED, Settings
from ..analysis.view import View
from ..base import text
from ..base.store import UPLOADS
from ..data import open_data
from ..data.dataset import Dataset
from ..data.samples import SAMPLES
from . import link, scenarios, session, upload_link
from .session import UPLOAD

_IN_LINK: dict[str, Any] = {"bind": "query-params", "persist_state": "session"}


def draw() -> View | None:
    """None if the chosen data is an upload that is not there."""
    with st.sidebar:
        choice = _choose_data()
        settings = _choose_settings()
    dataset = _open(choice)
    scenarios.keep_in_link()
    if dataset is None:
        return None
    settings, notes = settings.fitted_to(dataset)
    if notes or dataset.sampling:
        session.note(" ".join([dataset.sampling, *notes]))
    return View(dataset, settings)


def _choose_data() -> str:
    state = st.session_state
    link.restore_choice("data", [*SAMPLES, UPLOAD])
    if "next_data" in state:
        state.data = state.pop("next_data")
    if state.data == UPLOAD:
        upload_link.keep_in_link()
    labels = {name: sample.label for name, sample in SAMPLES.items()}
    if "upload_name" in state:
        labels[UPLOAD] = f"Your file: {state.upload_name}"
    choice = st.selectbox(
        "Data set",
        list(labels),
        format_func=labels.__getitem__,
        key="data",
        persist_state="session",
        help="Pick a sample, or bring your own file on the Data page.",
    )
    link.keep("data", choice, default=next(iter(SAMPLES)))
    return choice


def _choose_settings() -> Settings:
    default = Settings()
    alpha = st.slider(
        "Share of exposure reserved for fairness (α)",
        *(0.0, 1.0, default.alpha, 0.01),
        key="alpha",
        help="Alpha. At 0 lists follow relevance alone; at 1 all exposure is shared out in proportion to relevance.",
        **_IN_LINK,
    )
    eta = st.slider(
        "Position bias (η)",
        *(0.0, MAX_ETA, default.eta, 0.05),
        key="eta",
        help="Eta: how steeply attention falls with rank. At 0 all ranks are alike; at 1 rank 3 gets half of rank 1.",
        **_IN_LINK,
    )
    level = st.segmented_control(
        "Give a quota to each",
        LEVELS,
        default=default.level,
        required=True,
        key="level",
        width="stretch",
        help="A quota is a minimum of exposure. A group is a set of items, such as a brand or a genre.",
        **_IN_LINK,
    )
    strict = st.toggle(
        "Enforce quotas",
        key="strict",
        help="VerFair as published can miss quotas. This variant holds them, for a little more relevance given up.",
        **_IN_LINK,
    )
    k = st.number_input(
        "List length (k)", 1, MAX_K, default.k, key="k", help="How many items each consumer is shown.", **_IN_LINK
    )
    cutoff = st.number_input(
        "Top ranks (NDCG cutoff)",
        *(1, MAX_K, default.cutoff),
        key="cutoff",
        help="How many ranks count as the top of a list, up to its length. Relevance is shown for these and for all.",
        **_IN_LINK,
    )
    seed = st.number_input(
        "Shuffle seed",
        *(0, MAX_SEED, default.seed),
        key="seed",
        help="Consumers are served in a random order. The same seed gives the same lists.",
        **_IN_LINK,
    )
    return Settings(round(alpha, 2), round(eta, 2), k, level, cutoff, strict, seed)


def _open(choice: str) -> Dataset | None:
    if choice != UPLOAD:
        with st.sidebar, st.spinner("Estimating relevance…"):
            return open_data.sample(choice)
    dataset = UPLOADS.get(st.session_state.get("upload_key"))
    if dataset is None:
        name = st.session_state.upload_name
        cause = (
            f"Your data ({name}) was dropped from the server's memory to make room for other uploads."
            if "upload_key" in st.session_state
            else f"This view is of uploaded data ({name}), which neither a link nor a reload keeps. The file is needed."
        )
        remedy = "Upload it on the Data page to see this view, or pick a sample in the sidebar. The settings are kept."
        session.this_run().notes.warning(text.markdown(f"{cause} {remedy}"), icon=":material/upload_file:")
    return dataset
