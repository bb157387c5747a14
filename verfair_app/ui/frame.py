"""What surrounds every page: the link's settings, the sidebar, notes and background work."""

import streamlit as st
from streamlit.navigation.page import Page

from ..background import drawing_page
from . import link, session, sidebar, waiting


def draw(page: Page) -> None:
    st.set_page_config(page_title=f"{page.title} · VerFair")
    with drawing_page(), session.page_run() as run, waiting.requests():
        link.remember_opening()
        if page.url_path != "learn":
            run.view = sidebar.draw()
        page.run()
        link.write()
