"""Stepping through the lessons: the buttons, and the explanation of the frame they lead to."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st

from ...learn import narration, pictures
from ...learn.examples import Example
from ...learn.frames import Frame
from ..runtime import controls
from ..state import link


class _Stop(NamedTuple):
    """A run of frames. Next goes on from the end of one to the next. The fields are keys of the session state."""

    lesson: str
    part: str = "example"
    enforced: bool = False


_STOPS = [
    _Stop("fairness"),
    _Stop("tradeoff"),
    _Stop("steps"),
    _Stop("vertical"),
    _Stop("vertical", part="sample"),
    _Stop("anchor"),
    _Stop("guarantee"),
    _Stop("guarantee", enforced=True),
    _Stop("sandbox"),
    _Stop("glossary"),
]
_SECONDS_PER_STEP = 2.0
_END = -1  # stays the last frame when a change of settings makes the run longer or shorter
_KEYS = Path(__file__).with_name("keys.js").read_text(encoding="utf-8")


def restore() -> None:
    """Take the place in the lesson from the opening link, and keep it in the address."""
    link.restore("enforced", False, lambda written: bool(["no", "yes"].index(written)), "yes or no")
    link.keep("enforced", "yes" if _stop().enforced else None)
    opening = _opening_step()
    link.restore("step", opening, _parse_step, "a number from 0, or last")
    step = st.session_state.step
    link.keep("step", "last" if step == _END else step, default=0 if opening == 0 else None)


def listen_for_keys() -> None:
    """Make the page keys and the arrows press Next and Back."""
    with st.container(key="learn_keys"):
        st.html(f"<script>{_KEYS}</script>", unsafe_allow_javascript=True)


def _stop() -> _Stop:
    state = st.session_state
    part = state.part if state.lesson == "vertical" else "example"
    return _Stop(state.lesson, part, state.lesson == "guarantee" and state.enforced)


def _opening_step() -> int:
    """Give the step that the stop opens at: the result, where the point is to see what a change does to it."""
    stop = _stop()
    return _END if stop.lesson == "sandbox" or stop.enforced else 0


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


def chooser(label: str, name: str, options: Mapping[str, str], **more: Any) -> None:
    """Draw the row of options that sets the lesson or its part, as Next and Back also do."""

    def choose(option: str) -> None:
        st.session_state[name] = option
        start_over()

    now = st.session_state[name]
    st.segmented_control(
        label,
        list(options),
        default=now,
        format_func=options.__getitem__,
        required=True,
        label_visibility="collapsed",
        **controls.showing(f"learn_{name}", now, choose),
        **more,
    )


def slider(label: str, values: Sequence[float], key: str, **options: Any) -> None:
    """Draw the slider of a lesson whose frames are these evenly spaced values. It moves with Next and Back."""
    now = values[position(len(values))]
    shown = controls.showing(key, now, lambda value: go_to(round(value / values[1])))
    st.slider(f"**Try it:** {label}", values[0], values[-1], now, values[1], **shown, **options)


def alpha_slider(alphas: Sequence[float], key: str, width: int) -> None:
    slider(
        "share of exposure reserved for fairness (α)",
        alphas,
        key,
        format="%.1f",
        width=width,
        help="Alpha. At 0 lists follow relevance alone; at 1 all exposure is shared out as quotas.",
    )


def buttons(frames: int = 1, stride: int = 1) -> None:
    """Draw the stepping buttons into the caller's horizontal container. They stop at the multiples of `stride`."""
    state = st.session_state
    now, last = position(frames), frames - 1
    ahead, behind = min((now // stride + 1) * stride, last), (now - 1) // stride * stride
    stop = _STOPS.index(_stop())
    has_more = now < last or any(later.lesson == state.lesson for later in _STOPS[stop + 1 :])
    # Back undoes the press that enforced the quotas, so that a class can flip between the two results.
    steps_back = now > 0 and not (_STOPS[stop].enforced and now == last)
    playing = state.get("learn_playing") and now < last
    with st.container(key="learn_buttons", horizontal=True, width="content", gap="xsmall"):
        st.button(
            "Next step" if has_more else "Next lesson",
            key="learn_next",
            type="primary",
            shortcut="PageDown",  # what a clicker sends
            disabled=now == last and stop == len(_STOPS) - 1,
            on_click=_set_frame if now < last else _set_stop,
            args=(ahead, last) if now < last else (stop + 1,),
        )
        st.button(
            "Back",
            key="learn_back",
            shortcut="PageUp",
            disabled=not (now or stop),
            on_click=_set_frame if steps_back else _set_stop,
            args=(behind, last) if steps_back else (stop - 1, True),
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
    st.session_state.enforced = False
    _begin_at(_opening_step())


def _begin_at(frame: int) -> None:
    st.session_state.learn_visited = set()
    go_to(frame)


def _set_stop(stop: int, at_end: bool = False) -> None:
    st.session_state.update(_STOPS[stop]._asdict())
    _begin_at(_END if at_end else _opening_step())


def _set_frame(frame: int, last: int, play: bool = False) -> None:
    st.session_state.update(step=_END if frame == last else frame, learn_playing=play and frame < last)


@st.fragment(run_every=_SECONDS_PER_STEP)
def _tick(frame: int, last: int, drawn: list[bool]) -> None:
    if drawn and st.session_state.learn_playing:
        _set_frame(frame, last, play=True)
        st.rerun()
    drawn[:] = [True]  # the first call is part of drawing the page, and not yet a tick
