"""What surrounds every page: the link's settings, the sidebar, notes and background work."""

from pathlib import Path

import streamlit as st

from ..base.background import drawing_page
from ..data.samples import SAMPLES
from . import phone, sidebar
from .runtime import controls, navigation, waiting
from .state import dataset_state, link, session, stale, upload_keys

# Streamlit adds a history entry for every change to the address, which would leave Back doing nothing many times
# over. With this, only a change of page adds one.
_ONE_ENTRY_PER_PAGE = """history.pushState = function (state, title, url) {
    const samePage = new URL(url, location.href).pathname === location.pathname;
    History.prototype[samePage ? "replaceState" : "pushState"].call(history, state, title, url);
};"""
# Streamlit's links to the pages have no parameters, so one that is copied or opened in a new tab would lose the view.
_LINKS_KEEP_THE_VIEW = """window.verfairLinks ??= setInterval(() => {
    const query = new URLSearchParams(location.search);
    ["tab", "add"].forEach(name => query.delete(name));
    const search = query.size ? `?${query}` : "";
    document.querySelectorAll("a[data-testid=stTopNavLink], a[data-testid=stSidebarNavLink]").forEach(link => {
        if (link.search !== search) link.search = search;
    });
}, 200);"""
_STYLE = f"<style>{Path(__file__).with_name('frame.css').read_text(encoding='utf-8')}</style>"


def draw(page: st.Page) -> None:
    st.set_page_config(page_title=f"{page.title} · VerFair")
    st.html(_STYLE)
    is_redraw = st.session_state.pop("is_redraw", False)
    with drawing_page(can_wait=is_redraw), session.page_run(is_redraw) as run, waiting.requests():
        link.read_first_address()
        controls.start_drawing()
        visit, needs_view = dataset_state.visit(), page.url_path not in ("data", "learn")
        while visit.notes:
            session.note(visit.notes.pop(0))
        with st.container(key="unseen"):
            if "has_drawn" not in st.session_state and needs_view:
                # A hidden chart has the browser load Plotly while the page is made, and not for seconds after it.
                st.plotly_chart({"data": [{"type": "bar"}]}, height=10, alt="An empty chart")
        view = None if page.url_path == "learn" else sidebar.draw()
        run.view = stale.view_to_show(view) if view and needs_view else view
        if page.url_path != "data":
            st.session_state.pop("side_files_first", None)
        if not is_redraw:
            st.session_state.deleted = st.session_state.pop("just_deleted", "")
        phone.draw(page, has_alpha=bool(view) and needs_view)
        with st.container(key="scripts"):
            scripts = _ONE_ENTRY_PER_PAGE + _LINKS_KEEP_THE_VIEW + upload_keys.cookie_script()
            st.html(f"<script>{scripts}</script>", unsafe_allow_javascript=True)
            controls.draw_number()
            _redraw_on_reconnecting()
        if run.view or not needs_view:
            page.run()
        elif view is None and visit.work.data not in SAMPLES:
            st.page_link(navigation.page("data"), label="Upload the file on the Data page")
        link.write()


@st.fragment(run_every=24 * 3600)
def _redraw_on_reconnecting() -> None:
    """Give the page a timer, without which Streamlit would not redraw it after the server restarts."""
