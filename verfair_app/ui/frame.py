"""What surrounds every page: the link's settings, the sidebar, notes and background work."""

import streamlit as st

from ..base.background import drawing_page
from . import link, session, sidebar, waiting

# Streamlit adds a history entry for every change to the address, which would leave Back doing nothing many times
# over. With this, only a change of page adds one.
_ONE_ENTRY_PER_PAGE = """<script>
history.pushState = function (state, title, url) {
    const samePage = new URL(url, location.href).pathname === location.pathname;
    History.prototype[samePage ? "replaceState" : "pushState"].call(history, state, title, url);
};
</script>"""


def draw(page: st.Page) -> None:
    st.set_page_config(page_title=f"{page.title} · VerFair")
    with drawing_page(), session.page_run() as run, waiting.requests():
        link.remember_opening()
        if page.url_path != "learn":
            run.view = sidebar.draw()
        page.run()
        st.html(_ONE_ENTRY_PER_PAGE, unsafe_allow_javascript=True)
        link.write()
