"""What surrounds every page: the link's settings, the sidebar, notes and background work."""

import streamlit as st
from streamlit.navigation.page import Page

from ..background import drawing_page
from . import link, session, sidebar, waiting

_LOGO = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 118 24" width="118" height="24" fill="#1f7fd6">
<path d="M0 2h6v20H0zM8 7h6v15H8zM16 10h6v12h-6z"/>
<text x="29" y="21" font-family="sans-serif" font-size="22" font-weight="700" textLength="86">VerFair</text></svg>"""


def draw(page: Page) -> None:
    st.set_page_config(page_title=f"{page.title} · VerFair")
    st.logo(_LOGO, size="medium")
    with drawing_page(), session.page_run() as run, waiting.requests():
        link.remember_opening()
        if page.url_path != "learn":
            run.view = sidebar.draw()
        page.run()
        link.write()
