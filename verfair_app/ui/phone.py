"""On a phone the sidebar covers the page, so alpha and the pages get a bar of their own. The stylesheet shows it."""

import streamlit as st

from .runtime import navigation
from .state import session

_ALPHAS = [step / 100 for step in range(101)]


def draw(page: st.Page, has_alpha: bool) -> None:
    state, here = st.session_state, page.url_path or "tradeoff"
    if (wanted := state.pop("phone_goes_to", here)) != here:
        st.switch_page(navigation.page(wanted))
    with st.container(key="phone"):
        if has_alpha:
            state.phone_alpha = round(state.alpha, 2)
            st.select_slider(
                "Exposure reserved (alpha)",
                _ALPHAS,
                key="phone_alpha",
                on_change=lambda: session.assign("alpha", state.phone_alpha),
            )
        state.phone_page = here
        st.segmented_control(
            "Page",
            list(navigation.PAGES),
            format_func=str.capitalize,
            required=True,
            key="phone_page",
            on_change=lambda: session.assign("phone_goes_to", state.phone_page),
            label_visibility="collapsed",
            width="stretch",
        )
