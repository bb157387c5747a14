"""Stepping through the lessons: the buttons, and the explanation of the frame they lead to."""

import streamlit as st

from ...learn import narration, pictures
from ...learn.examples import Example
from ...learn.frames import Frame
from ..state import link

# Each stop is a lesson and its part. Next runs on from one to the next.
STOPS = [
    ("fairness", "example"),
    ("steps", "example"),
    ("vertical", "example"),
    ("vertical", "sample"),
    ("anchor", "example"),
    ("guarantee", "example"),
    ("sandbox", "example"),
    ("glossary", "example"),
]
_SECONDS_PER_STEP = 2.0
_END = -1  # stays the last frame when a change of settings makes the run longer or shorter


def restore() -> None:
    link.restore("step", 0, _parse_step, "a number from 0, or last")
    step = st.session_state.step
    link.keep("step", "last" if step == _END else step, default=0)


def _parse_step(written: str) -> int:
    return _END if written == "last" else range(1_000).index(int(written))


def position(frames: int) -> int:
    return frames - 1 if st.session_state.step == _END else min(st.session_state.step, frames - 1)


def explanation(example: Example, frames: list[Frame], now: int, conclusion: str = "") -> None:
    """Say why this frame happened. A `conclusion` takes the place of the last frame's words."""
    frame = frames[now]
    words = conclusion if conclusion and frame is frames[-1] else narration.explain(example, frame)
    with st.container(key="step_explanation"):
        st.html(pictures.caption(narration.heading(example, frame), words, frame.stage))


def buttons(frames: int = 1) -> None:
    """Draw the stepping buttons into the caller's container, which should be horizontal."""
    state = st.session_state
    now, last = position(frames), frames - 1
    stop = STOPS.index((state.lesson, state.part if state.lesson == "vertical" else "example"))
    playing = state.get("learn_playing") and now < last
    with st.container(key="learn_buttons", horizontal=True, width="content", gap="xsmall"):
        st.button(
            "Next step" if now < last else "Next lesson",
            key="learn_next",
            type="primary",
            shortcut="PageDown",  # what a clicker sends; the row of lessons would swallow an arrow key
            disabled=now == last and stop == len(STOPS) - 1,
            on_click=_set_frame if now < last else _set_stop,
            args=(now + 1, last) if now < last else (stop + 1, 0),
        )
        st.button(
            "Back",
            key="learn_back",
            shortcut="PageUp",
            disabled=not (now or stop),
            on_click=_set_frame if now else _set_stop,
            args=(now - 1, last) if now else (stop - 1, _END),
        )
        if last:
            start, jump = (now, last) if now < last else (0, 0)
            st.button(
                "Pause" if playing else "Play", key="learn_play", on_click=_set_frame, args=(start, last, not playing)
            )
            st.button("Result" if now < last else "Reset", key="learn_jump", on_click=_set_frame, args=(jump, last))
    if playing:
        _tick(now + 1, last, drawn=[])


def pause() -> None:
    st.session_state.learn_playing = False


def start_over() -> None:
    """Go back to the first frame, so that every lesson opens unsolved."""
    st.session_state.update(step=0, learn_playing=False)


def _set_stop(stop: int, step: int) -> None:
    lesson, part = STOPS[stop]
    st.session_state.update(lesson=lesson, part=part, step=step, learn_playing=False)


def _set_frame(frame: int, last: int, play: bool = False) -> None:
    st.session_state.update(step=_END if frame == last else frame, learn_playing=play and frame < last)


@st.fragment(run_every=_SECONDS_PER_STEP)
def _tick(frame: int, last: int, drawn: list[bool]) -> None:
    if drawn and st.session_state.learn_playing:
        _set_frame(frame, last, play=True)
        st.rerun()
    drawn[:] = [True]  # the first call is part of drawing the page, and not yet a tick
