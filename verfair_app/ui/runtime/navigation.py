"""The pages and their addresses."""

import streamlit as st

from ...base.paths import SITE

_SVG = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} 24" width="{0}" height="24" fill="#1f7fd6">{1}</svg>'
_BARS = '<path d="M0 2h6v20H0zM8 7h6v15H8zM16 10h6v12h-6z"/>'
_NAME = '<text x="29" y="21" font-family="sans-serif" font-size="22" font-weight="700" textLength="86">VerFair</text>'
_ICON = _SVG.format(22, _BARS)  # without it, the browser would fetch the page's icon from Google
_LOGO = _SVG.format(118, _BARS + _NAME)
PAGES = {
    "tradeoff": ("balance", "What does fairness cost, and which alpha should I pick?"),
    "exposure": ("visibility", "Does every item or group get its share? Who gains and who loses?"),
    "consumers": ("person", "Who pays, and what does one person see?"),
    "compare": ("compare_arrows", "Which method or scenario is better?"),
    "launch": ("rocket_launch", "What do I hand to the team and to engineers?"),
    "audit": ("fact_check", "What was really shown, and what does the test say?"),
    "data": ("database", "What am I looking at, and how do I bring my own?"),
    "learn": ("school", "How does VerFair work?"),
}


def page(name: str) -> st.Page:
    (icon, question), path = PAGES[name], SITE / "pages" / f"{name}.py"
    return st.Page(path, title=name.capitalize(), icon=f":material/{icon}:", default=name == "tradeoff", help=question)


def choose_page() -> st.Page:
    st.set_page_config(layout="wide", page_icon=_ICON)
    st.logo(_LOGO, size="medium")
    return st.navigation([page(name) for name in PAGES], position="top")
