import streamlit as st

from verfair_app.analysis.summary import summarise
from verfair_app.analysis.uncertainty import reality
from verfair_app.analysis.wording import sentences
from verfair_app.base import text
from verfair_app.data.split import can_be_checked
from verfair_app.figures.gains import who_gains
from verfair_app.ui.components import curves, sharing, widgets
from verfair_app.ui.launch import boosts
from verfair_app.ui.runtime import waiting
from verfair_app.ui.state import session
from verfair_app.ui.tradeoff import budget

view = session.current_view()

st.title("What do I hand over?", anchor=False)
checks = [reality.now_task(view)] if can_be_checked(view.dataset) else []
pending = waiting.start(checks, patience=0.25)
check = checks[0].result if checks else None
summary = summarise(view, observed=check.checks[0] if check else None, target=budget.asked(view))
with st.container(key="answer"):
    widgets.answer(sentences.headline(summary))
with st.grid(2, min_column_width=380, gap="medium"):
    widgets.chart(who_gains(view, 280), "who_gains", "Shares of exposure under Top-k and now")
    with st.container():
        st.markdown(text.markdown(" ".join([sentences.policy(view), *sentences.rule_results(summary)])))
        widgets.notes(summary.cautions)
        sharing.report_and_project(view)
        waiting.show_progress(pending, pending)

tab, container = widgets.tabs("launch", {"share": "Link, tables and command", "boosts": "Serve it live"})
with container:
    if tab == "share":
        sharing.share_tab(view, curves.chosen_baselines())
    else:
        boosts.tab(view)
