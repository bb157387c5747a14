"""The lesson on what fairness costs. Its frames are the alphas, so the slider and the buttons move the same thing."""

import streamlit as st

from ...learn import market, market_pictures, pictures
from . import player

_STRIDE = 2  # Next goes to every second alpha


def draw() -> None:
    frames = len(market.ALPHAS)
    now = market.outcome(market.ALPHAS[player.position(frames)])
    visited = [market.outcome(market.ALPHAS[frame]) for frame in player.visited(frames, _STRIDE)]
    st.html(market_pictures.board(now, visited))
    with st.container(key="step_explanation"):
        st.html(pictures.caption(f"At alpha {now.alpha:g}", market.conclusion(now)))
    with st.container(horizontal=True, vertical_alignment="center"):
        player.buttons(frames, _STRIDE)
        st.space("stretch")  # so that a longer label on a button does not move the slider
        player.alpha_slider(market.ALPHAS, "learn_market_alpha", width=480)
