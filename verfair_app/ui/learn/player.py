"""Stepping through the lessons: the buttons, and the explanation of the frame they lead to."""

from pathlib import Path

import streamlit as st

from ...learn import narration, pictures
from ...learn.examples import Example
from ...learn.frames import Frame
from ..state import link

# Each stop is a lesson and its part. Next runs on from one to the next.
STOPS = [
    ("fairness", "example"),
    ("tradeoff", "example"),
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
_KEYS = Path(__file__).with_name("keys.js").read_text(encoding="utf-8")


def restore() -> None:
    """Take the step from the opening link, and keep it in the address."""
    opening = _opening_step()
    link.restore("step", opening, _parse_step, "a number from 0, or last")
    step = st.session_state.step
    link.keep("step", "last" if step == _END else step, default=0 if opening == 0 else None)


def listen_for_keys() -> None:
    """Make the page keys and the arrows press Next and Back."""
    with st.container(key="learn_keys"):
        st.html(f"<script>{_KEYS}</script>", unsafe_allow_javascript=True)


def _opening_step() -> int:
    """Give the step that the lesson opens at. The sandbox opens solved, so that an edit shows its effect at once."""
    return _END if st.session_state.lesson == "sandbox" else 0


def _parse_step(written: str) -> int:
    return _END if written == "last" else range(1_000).index(int(written))


def position(frames: int) -> int:
    return frames - 1 if st.session_state.step == _END else min(st.session_state.step, frames - 1)


def visited(frames: int, stride: int) -> list[int]:
    """Record the current frame, and list all those seen in this lesson. The result includes every stop of Next."""
    seen = st.session_state.setdefault("learn_visited", set())
    seen |= {0, position(frames)}
    if st.session_state.step == _END:
        seen.update(range(0, frames, stride))
    return sorted(seen)


def explanation(example: Example, frames: list[Frame], now: int, conclusion: str = "") -> None:
    """Say why this frame happened. A `conclusion` takes the place of the last frame's words."""
    frame = frames[now]
    words = conclusion if conclusion and frame is frames[-1] else narration.explain(example, frame)
    with st.container(key="step_explanation"):
        st.html(pictures.caption(narration.heading(example, frame), words, frame.stage))


def buttons(frames: int = 1, stride: int = 1) -> None:
    """Draw the stepping buttons into the caller's horizontal container. They stop at the multiples of `stride`."""
    state = st.session_state
    now, last = position(frames), frames - 1
    ahead, behind = min((now // stride + 1) * stride, last), (now - 1) // stride * stride
    stop = STOPS.index((state.lesson, state.part if state.lesson == "vertical" else "example"))
    playing = state.get("learn_playing") and now < last
    with st.container(key="learn_buttons", horizontal=True, width="content", gap="xsmall"):
        st.button(
            "Next step" if now < last else "Next lesson",
            key="learn_next",
            type="primary",
            shortcut="PageDown",  # what a clicker sends
            disabled=now == last and stop == len(STOPS) - 1,
            on_click=_set_frame if now < last else _set_stop,
            args=(ahead, last) if now < last else (stop + 1,),
        )
        st.button(
            "Back",
            key="learn_back",
            shortcut="PageUp",
            disabled=not (now or stop),
            on_click=_set_frame if now else _set_stop,
            args=(behind, last) if now else (stop - 1, True),
        )
        if last:
            start = now if now < last else 0
            st.button(
                "Pause" if playing else "Play", key="learn_play", on_click=_set_frame, args=(start, last, not playing)
            )
            if now < last:
                st.button("Result", key="learn_jump", on_click=go_to, args=(_END,))
            else:
                st.button("Reset", key="learn_jump", on_click=_begin_at, args=(0,))
    if playing:
        _tick(now + 1, last, drawn=[])


def pause() -> None:
    st.session_state.learn_playing = False


def go_to(frame: int) -> None:
    """Show a frame, and stop playing."""
    st.session_state.update(step=frame, learn_playing=False)


def start_over() -> None:
    """Go to the step that the lesson opens at."""
    _begin_at(_opening_step())


def _begin_at(frame: int) -> None:
    st.session_state.learn_visited = set()
    go_to(frame)


def _set_stop(stop: int, at_end: bool = False) -> None:
    st.session_state.lesson, st.session_state.part = STOPS[stop]
    _begin_at(_END if at_end else _opening_step())


def _set_frame(frame: int, last: int, play: bool = False) -> None:
    st.session_state.update(step=_END if frame == last else frame, learn_playing=play and frame < last)


@st.fragment(run_every=_SECONDS_PER_STEP)
def _tick(frame: int, last: int, drawn: list[bool]) -> None:
    if drawn and st.session_state.learn_playing:
        _set_frame(frame, last, play=True)
        st.rerun()
    drawn[:] = [True]  # the first call is part of drawing the page, and not yet a tick
