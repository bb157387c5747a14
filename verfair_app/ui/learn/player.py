"""Stepping through a run: the buttons, and the explanation of the frame they lead to."""

import streamlit as st

from ...learn import narration, pictures
from ...learn.examples import Example
from ...learn.frames import Frame

_SECONDS_PER_STEP = 2.0
_PLAYING = "learn_playing"
_END = -1  # stays the last frame when a change of settings makes the run longer or shorter


def position(name: str, frames: int, *, finished: bool = False) -> int:
    """The frame that the player called `name` is on. A `finished` one opens on the last."""
    stored = st.session_state.setdefault(_key(name), _END if finished else 0)
    return frames - 1 if stored == _END else min(stored, frames - 1)


def explanation(example: Example, frames: list[Frame], now: int, conclusion: str = "") -> None:
    """Why this frame happened. A `conclusion` takes the place of the last frame's words."""
    frame = frames[now]
    words = conclusion if conclusion and frame is frames[-1] else narration.explain(example, frame)
    with st.container(key="step_explanation"):
        st.html(pictures.caption(narration.heading(example, frame), words, frame.stage))


def buttons(name: str, frames: int) -> None:
    """Draws into the caller's container, which should be horizontal."""
    now, last = position(name, frames), frames - 1
    playing = st.session_state.get(_PLAYING) == name and now < last
    st.button(
        "Next step",
        key="learn_next",
        type="primary",
        shortcut="PageDown",  # what a clicker sends; the row of lessons would swallow an arrow key
        disabled=now == last,
        on_click=_go,
        args=(name, now + 1, last),
    )
    st.button("Back", key="learn_back", shortcut="PageUp", disabled=not now, on_click=_go, args=(name, now - 1, last))
    st.button(
        "Pause" if playing else "Play",
        key="learn_play",
        icon=":material/pause:" if playing else ":material/play_arrow:",
        on_click=_go,
        args=(name, now if now < last else 0, last, not playing),
    )
    st.button("Reset", key="learn_reset", icon=":material/replay:", on_click=_go, args=(name, 0, last))
    if playing:
        _tick(name, now + 1, last, drawn=[])


def pause() -> None:
    st.session_state[_PLAYING] = None


def _key(name: str) -> str:
    return f"learn_frame_{name}"


def _go(name: str, frame: int, last: int, play: bool = False) -> None:
    st.session_state[_key(name)] = _END if frame == last else frame
    st.session_state[_PLAYING] = name if play and frame < last else None


@st.fragment(run_every=_SECONDS_PER_STEP)
def _tick(name: str, frame: int, last: int, drawn: list[bool]) -> None:
    if drawn and st.session_state[_PLAYING] == name:
        _go(name, frame, last, play=True)
        st.rerun()
    drawn[:] = [True]  # the first call is part of drawing the page, and not yet a tick
