"""On a phone the sidebar covers the page, so alpha and the pages get a bar of their own. The stylesheet shows it."""

from functools import partial

import streamlit as st

from .runtime import controls, navigation
from .state import dataset_state, session

_ALPHAS = [step / 100 for step in range(101)]


def draw(page: st.Page, has_alpha: bool) -> None:
    state, here = st.session_state, page.url_path or "tradeoff"
    if (wanted := state.pop("phone_goes_to", here)) != here:
        st.switch_page(navigation.page(wanted))
    with st.container(key="phone"):
        if has_alpha:
            alpha = dataset_state.work().settings.alpha
            shown = controls.showing("phone_alpha", alpha, dataset_state.setter("alpha"))
            st.select_slider("Exposure reserved (alpha)", _ALPHAS, alpha, **shown)
        st.segmented_control(
            "Page",
            list(navigation.PAGES),
            format_func=str.capitalize,
            default=here,
            required=True,
            label_visibility="collapsed",
            width="stretch",
            **controls.showing("phone_page", here, partial(session.assign, "phone_goes_to")),
        )
