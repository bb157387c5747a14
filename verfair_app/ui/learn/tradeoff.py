"""The lesson on what fairness costs. Its frames are the alphas, so the slider and the buttons move the same thing."""

import streamlit as st

from ...learn import market, market_pictures, pictures
from . import player

_STRIDE = 2  # Next goes to every second alpha
_SLIDER = "learn_market_alpha"


def draw() -> None:
    frames = len(market.ALPHAS)
    now = market.outcome(market.ALPHAS[player.position(frames)])
    visited = [market.outcome(market.ALPHAS[frame]) for frame in player.visited(frames, _STRIDE)]
    st.html(market_pictures.board(now, visited))
    with st.container(key="step_explanation"):
        st.html(pictures.caption(f"At alpha {now.alpha:g}", market.conclusion(now)))
    if st.session_state.get(_SLIDER) != now.alpha:
        st.session_state[_SLIDER] = now.alpha
    with st.container(horizontal=True, vertical_alignment="center"):
        player.buttons(frames, _STRIDE)
        st.space("stretch")  # so that a longer label on a button does not move the slider
        st.slider(
            "**Try it:** share of exposure reserved for fairness (α)",
            *(0.0, 1.0),
            step=market.ALPHAS[1],
            format="%.1f",
            key=_SLIDER,
            width=480,
            on_change=lambda: player.go_to(market.ALPHAS.index(round(st.session_state[_SLIDER], 1))),
            help="Alpha. At 0 lists follow relevance alone; at 1 all exposure is shared out as quotas.",
        )
