import streamlit as st

from verfair_app.analysis.wording import sentences
from verfair_app.ui.components import baseline, outcome, widgets
from verfair_app.ui.exposure import over_time, paper_charts, tabs
from verfair_app.ui.state import session

view = session.current_view()

with st.container(horizontal=True, vertical_alignment="bottom"):
    st.title(f"Does every {view.owner} get a fair share?", anchor=False)
    with st.container(width="content"):
        other = baseline.choose(view)
summary = outcome.summary(view)
with st.container(key="answer"):
    widgets.answer(sentences.delivery(summary, other))

if (linked := st.session_state.first_query.get("tab")) in paper_charts.CHARTS:
    st.session_state.chart = linked
tab, container = widgets.tabs(
    "exposure",
    {
        "winners": "Against quota, winners and losers",
        "one": f"One {view.owner}",
        "table": f"All {view.owners}",
        "time": "Over time",
        "charts": "More charts",
    },
    moved=dict.fromkeys(paper_charts.CHARTS, "charts"),
)
with container:
    if tab == "winners":
        tabs.winners_tab(summary, other)
    elif tab == "one":
        tabs.owner_tab(view, other)
    elif tab == "table":
        tabs.table_tab(view, other)
    elif tab == "time":
        over_time.tab(view)
    else:
        paper_charts.tab(view, other)
