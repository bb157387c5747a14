import streamlit as st

from verfair_app.analysis import comparison
from verfair_app.ui import comparing, curves, session, waiting, widgets

view = session.current_view()

st.title("Which method or scenario is better?", anchor=False)
tab, container = widgets.tabs(
    "compare",
    {
        "methods": "Methods at equal fairness",
        "scenarios": "Pinned scenarios",
        "etas": "Curves for eta 0, 1 and 2",
    },
)
with container:
    if tab == "methods":
        tasks = comparison.match_tasks(view)
        pending = waiting.start(tasks, patience=0.25)
        table = comparison.match_table(view, [match for task in tasks if (match := task.result)])
        widgets.answer(comparison.match_sentence(view, table, complete=not pending))
        comparing.methods_table(view, table)
        with st.container():
            waiting.show_progress(tasks, pending)
        comparing.guide()
    elif tab == "scenarios":
        comparing.scenarios_tab(view)
    else:
        st.markdown("The steeper the position bias, the more exposure sits in the top ranks. Up and right is better.")
        curves.eta_grid(view, curves.choose_baselines())
