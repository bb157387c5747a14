import streamlit as st

from verfair_app.analysis import sentences
from verfair_app.ui import choosing, curves, session, sharing, widgets

view = session.current_view()

st.title("What does fairness cost?", anchor=False)
widgets.answer(sentences.tradeoff(view))

with st.container(horizontal=True, gap="xsmall"):
    for line in sentences.headlines(view):
        st.metric(
            line.label,
            line.value,
            line.change,
            delta_color="off" if line.is_unchanged else "normal",
            delta_arrow="off" if line.is_unchanged else "auto",
            delta_description="vs Top-k",
            help=line.help,
            border=True,
        )

baselines = curves.choose_baselines()
curves.tradeoff_chart(view, baselines)
widgets.cautions(sentences.cautions(view))

tab, container = widgets.tabs(
    "tradeoff",
    {
        "target": "Find alpha for a target",
        "eta": "Check eta",
        "seed": "Check the seed",
        "share": "Pin, share and export",
    },
)
with container:
    if tab == "target":
        choosing.target_tab(view)
    elif tab == "eta":
        choosing.eta_tab(view)
    elif tab == "seed":
        choosing.seed_tab(view)
    else:
        sharing.share_tab(view, baselines)
