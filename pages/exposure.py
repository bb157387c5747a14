import streamlit as st

from verfair_app.analysis import sentences
from verfair_app.figures.exposure import exposure_against_quota
from verfair_app.ui import baseline, providers, session, widgets

view = session.current_view()

st.title(f"Does every {view.owner} get a fair share?", anchor=False)
answer = st.container()
with st.container():
    other = baseline.choose(view)
with answer:
    widgets.answer(sentences.quotas(view, other))

widgets.chart(exposure_against_quota(view, other), "exposure_chart", f"Each {view.owner}'s exposure and quota")
widgets.cautions(sentences.cautions(view))

tab, container = widgets.tabs(
    "exposure",
    {
        "table": "Table",
        "winners": "Winners and losers",
        "concentration": "Concentration",
        "one": "One across alpha",
        "alphas": "Three alphas",
        "distributions": "Distributions",
        "niche": "Niche appeal",
    },
)
with container:
    if tab == "table":
        providers.table_tab(view, other)
    elif tab == "winners":
        providers.winners_tab(view, other)
    elif tab == "concentration":
        providers.concentration_tab(view, other)
    elif tab == "one":
        providers.owner_tab(view)
    elif tab == "alphas":
        providers.alphas_tab(view)
    elif tab == "distributions":
        providers.distributions_tab(view, other)
    else:
        providers.niche_tab(view, other)
