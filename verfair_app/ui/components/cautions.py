"""A summary's cautions and rule results, with the offer of a method that keeps missed quotas."""

import streamlit as st

from ...analysis import offer
from ...analysis.settings import PROMISING
from ...analysis.summary import Summary
from ...base import text
from ...base.messages import joined
from ..runtime import waiting
from ..state import session
from . import widgets


def draw(summary: Summary) -> None:
    """Draw the cautions. Once another method has been seen to keep missed quotas, offer it."""
    messages, found = list[str](summary.cautions), None
    tasks = [offer.offer_task(summary.view)] if offer.is_needed(summary) else []
    pending = waiting.start(tasks)
    if tasks and (offers := tasks[0].result) and (found := offer.best(summary, offers)):
        at = [each.code for each in summary.cautions].index("quotas-missed")
        messages[at] = joined([messages[at], offer.sentence(summary, found)])
    with st.container(horizontal=True, vertical_alignment="center"):
        widgets.cautions(messages)
        if found:
            st.button(
                f"Use {PROMISING[found.method]}",
                key="use_offer",
                on_click=session.assign,
                args=("method", found.method),
            )
    with st.container():
        waiting.show_progress(pending, pending)


def rule_results(summary: Summary) -> None:
    lines = [
        f"{':green[✓]' if each.holds else ':red[✗]'} {text.markdown(each.sentence)}: {text.markdown(each.result)}."
        for each in summary.rules
    ]
    slot = st.empty()
    if lines:
        slot.markdown("  \n".join(lines))
