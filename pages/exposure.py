import streamlit as st

from verfair_app.analysis import sentences
from verfair_app.ui import baseline, paper_charts, providers, session, widgets

view = session.current_view()

with st.container(horizontal=True, vertical_alignment="bottom"):
    st.title(f"Does every {view.owner} get a fair share?", anchor=False)
    with st.container(width="content"):
        other = baseline.choose(view)
widgets.answer(sentences.quotas(view, other))

if (linked := st.session_state.opening_query.get("tab")) in paper_charts.CHARTS:
    st.session_state.chart = linked
tab, container = widgets.tabs(
    "exposure",
    {
        "winners": "Winners and losers",
        "one": f"One {view.owner}",
        "table": f"All {view.owners}",
        "charts": "More charts",
    },
    moved=dict.fromkeys(paper_charts.CHARTS, "charts"),
)
with container:
    if tab == "winners":
        providers.winners_tab(view, other)
    elif tab == "one":
        providers.owner_tab(view, other)
    elif tab == "table":
        providers.table_tab(view, other)
    else:
        paper_charts.tab(view, other)
