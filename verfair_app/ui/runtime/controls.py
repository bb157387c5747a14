"""Controls that show a value which is kept elsewhere, so that the visitor's last move always wins.

With every action a browser sends the value of every control, hidden or not. On a slow line some of those are values
that the server has replaced meanwhile, and they look like new moves. So the page carries the number of its drawing,
which says what the browser had seen.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

_MOST_REPLACED = 200


@dataclass
class _Control:
    value: Any  # as the server last set it, or the visitor chose it
    on_change: Callable[[Any], None]
    replaced: list[tuple[int, Any]] = field(default_factory=list)  # earlier values, by the drawing that replaced each


def start_drawing() -> None:
    catch_up()
    st.session_state.drawing = st.session_state.get("drawing", 0) + 1


def catch_up() -> None:
    """Act on every control that the visitor has moved. A callback alone is lost if their next action cuts it short."""
    state = st.session_state
    seen = state.get("drawing_seen", math.inf)
    for key, control in state.setdefault("controls", {}).items():
        if (value := state.get(key, control.value)) != control.value:
            if any(drawing > seen and old == value for drawing, old in control.replaced):
                state[key] = control.value
            else:
                control.on_change(value)
                control.value = value


def draw_number() -> None:
    """Draw the number of this drawing, in a place that is hidden."""
    st.session_state.drawing_seen = drawing = st.session_state.drawing
    st.number_input("Drawing", value=drawing, key="drawing_seen")


def showing(key: str, value: object, on_change: Callable[[Any], None]) -> dict[str, Any]:
    """Give the arguments for a control that shows `value`, and calls `on_change` with what the visitor chooses.

    Give the control that value as its default too, which a browser shows if it has skipped a drawing.
    """
    state = st.session_state
    control = state.controls.setdefault(key, _Control(value, on_change))
    if key not in state or state[key] != value:  # only then, since setting it would undo a move that is on its way
        control.replaced = [*control.replaced[-_MOST_REPLACED:], (state.drawing, control.value)]
        state[key] = value
    control.value, control.on_change = value, on_change
    return {"key": key, "on_change": catch_up}
