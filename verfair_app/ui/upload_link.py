"""What a link says about uploaded data: the file's name, how it was read, and a check on the result."""

import hashlib
import json

import streamlit as st

from ..base import text
from ..data.dataset import Dataset
from ..reading.corrections import Corrections
from . import link


def keep_in_link() -> None:
    """While the chosen data set is an upload, whether or not it is there."""
    state = st.session_state
    if "upload_name" not in state:
        state.upload_name = text.shortened(link.take("file") or "an uploaded file", 255)
    link.restore("read", Corrections(), _parse, "as the dashboard wrote it")
    link.restore("check", "", str, "text")
    link.keep("file", state.upload_name)
    link.keep("read", json.dumps(state.read.given(), separators=(",", ":"), ensure_ascii=False), default="{}")
    link.keep("check", state.check, default="")


def corrections_for(name: str) -> Corrections | None:
    """How the file of this name was read, if it is the one that the view is waiting for."""
    state = st.session_state
    return state.get("read") if "upload_key" not in state and name == state.get("upload_name") else None


def record(dataset: Dataset, corrections: Corrections) -> None:
    """Call before the data set is put to use. Says so if a link was made on other data."""
    state, check = st.session_state, _fingerprint(dataset)
    if "upload_key" not in state and state.get("check", "") not in ("", check):
        state.link_notes = [
            f"This is not the data that the link was made on ({state.upload_name}), so the figures will differ. "
            "Check that the file, any items file and the corrections are the same."
        ]
    state.update(read=corrections, check=check)


def _parse(written: str) -> Corrections:
    try:
        return Corrections(**json.loads(written))
    except (TypeError, RecursionError):
        raise ValueError("not a set of corrections") from None


def _fingerprint(dataset: Dataset) -> str:
    problem = dataset.problem
    merit = problem.owners("group" if dataset.has_groups else "item").merit
    # Few digits, so that another machine's rounding does not count as a difference.
    summary = [problem.relevance.shape, *(f"{value:.4g}" for value in (*merit[:20], problem.mean_relevance.std()))]
    return hashlib.sha256(repr(summary).encode()).hexdigest()[:8]
