"""The pages and their addresses."""

import streamlit as st
from streamlit.navigation.page import Page

from ..paths import SITE

_PAGES = {
    "tradeoff": ("balance", "What does fairness cost, and which alpha should I pick?"),
    "exposure": ("visibility", "Does every item or group get its share? Who gains and who loses?"),
    "consumers": ("person", "What does one person see, before and after?"),
    "compare": ("compare_arrows", "Which method or scenario is better?"),
    "data": ("database", "What am I looking at, and how do I bring my own?"),
    "learn": ("school", "How does VerFair work?"),
}


def page(name: str) -> Page:
    icon, question = _PAGES[name]
    return st.Page(
        SITE / "pages" / f"{name}.py",
        title=name.capitalize(),
        icon=f":material/{icon}:",
        default=name == "tradeoff",
        help=question,
    )


def choose_page() -> Page:
    return st.navigation([page(name) for name in _PAGES], position="top")
