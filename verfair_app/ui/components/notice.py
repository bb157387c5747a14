"""A page's one notice: the thing that most needs saying, with a button that acts on it."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial

import streamlit as st

from ...analysis.summary import Summary
from ...analysis.wording import caveats, sentences
from ...base import text
from ...base.messages import for_page
from ..runtime import navigation
from ..state import dataset_state

_ICONS = {"success": "check_circle", "info": "info", "warning": "warning"}


@dataclass(frozen=True)
class Notice:
    words: str
    look: str = "info"  # or "success" or "warning"
    button: str = ""
    action: Callable[[], None] | None = None
    page: str = ""  # where the button leads


def of_cautions(summary: Summary, but: Collection[str] = ()) -> list[Notice]:
    """Make a notice of each caution `but` those with these codes, yellow first."""
    found = []
    for caution in (each for each in summary.cautions if each.code not in but):
        notice = Notice(caution, "info" if caution.code in caveats.DESCRIPTIVE else "warning")
        if column := caution.fields.get("visits"):
            notice = Notice(caution, "warning", "Count by visits", partial(dataset_state.change, visits=column))
        found.append(notice)
    return sorted(found, key=lambda each: each.look != "warning")


def suggestions(summary: Summary) -> list[Notice]:
    """Make a notice of each thing that the policy could also do."""
    view, found = summary.view, []
    if words := sentences.nearly_fair(view):
        found.append(Notice(words, "info", "Split them equally", _split_equally))
    if words := sentences.unscored(view):
        found.append(Notice(words, "info", "Include them", partial(dataset_state.change, new_items="include")))
    return found


def _split_equally() -> None:
    dataset_state.change(share_by="equal")
    st.session_state.policy_fold = True


def draw(notices: Sequence[Notice]) -> None:
    """Draw the first notice. The slot is there either way, so that what follows does not redraw."""
    with st.container(key="notice", horizontal=True, wrap=False, vertical_alignment="center"):
        for notice in notices[:1]:
            getattr(st, notice.look)(text.markdown(for_page(notice.words)), icon=f":material/{_ICONS[notice.look]}:")
            _button(notice)


def draw_the_rest(notices: Sequence[Notice]) -> None:
    """Draw all but the first notice as plain lines."""
    with st.container(gap="xsmall"):
        for notice in notices[1:]:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(
                    f":material/{_ICONS[notice.look]}: {text.markdown(for_page(notice.words))}", width="stretch"
                )
                _button(notice)


def _button(notice: Notice) -> None:
    is_clicked = notice.button and st.button(notice.button, key=f"notice_{notice.button}", on_click=notice.action)
    if is_clicked and notice.page:
        st.switch_page(navigation.page(notice.page))
