"""Controls that show a value which is kept elsewhere, so that the visitor's last move always wins.

With every action a browser sends the value of every control, hidden or not. On a slow line some of those are values
that the server has replaced meanwhile, and they look like new moves. So the page carries the number of its drawing,
which says what the browser had seen.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

_MOST_REPLACED = 200


def count_drawing() -> None:
    st.session_state.drawing = st.session_state.get("drawing", 0) + 1


def draw_number() -> None:
    """Draw the number of this drawing, in a place that is hidden."""
    st.session_state.drawing_seen = st.session_state.drawing
    st.number_input("Drawing", step=1, key="drawing_seen")


def showing(key: str, value: object, on_change: Callable[[Any], None]) -> dict[str, Any]:
    """Give the arguments for a control that shows `value`, and calls `on_change` with what the visitor chooses."""
    state = st.session_state
    if key not in state:
        state[key] = value
    elif state[key] != value:  # only then, since setting it would undo a move that is still on its way
        state.replaced = [*state.get("replaced", [])[-_MOST_REPLACED:], (state.drawing, key, state[key])]
        state[key] = value
    return {"key": key, "on_change": partial(_report, key, on_change)}


def _report(key: str, on_change: Callable[[Any], None]) -> None:
    state = st.session_state
    seen = state.get("drawing_seen", state.drawing)
    if not any(drawing > seen and old == [key, state[key]] for drawing, *old in state.get("replaced", [])):
        on_change(state[key])
