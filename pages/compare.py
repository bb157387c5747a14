import streamlit as st

from verfair_app.analysis import comparison
from verfair_app.base import text
from verfair_app.figures.cutoffs import cutoff_figure
from verfair_app.ui import compare
from verfair_app.ui.components import curves, notice, outcome, scenarios, widgets
from verfair_app.ui.runtime import waiting
from verfair_app.ui.state import session

view = session.current_view()

st.title("Which method or scenario is better?", anchor=False)
outcome.reminder(view)
tab, container = widgets.tabs(
    "compare",
    {
        "methods": "Methods at equal fairness" if view.segment is None else "Methods at an equal share",
        "scenarios": "Pinned scenarios",
        "etas": "Curves for eta 0, 1 and 2",
    },
)
with container:
    if tab == "methods":
        with_slow = compare.with_slow_methods(view)
        tasks = comparison.match_tasks(view, with_slow)
        pending = waiting.start(tasks, patience=0.25)
        matches = [match for task in tasks if (match := task.result)]
        table = comparison.match_table(view, matches)
        complete = with_slow and not pending
        advice = None if pending else comparison.advice(view, matches, table)
        with st.container(key="answer", gap=None):
            widgets.answer(advice.verdict if advice else "Not every method has been run yet.")
            st.markdown(text.markdown(comparison.match_sentence(view, table, complete, bool(pending))))
        widgets.chart(cutoff_figure(table, view.cutoff), "cutoffs", "Relevance at each cutoff, at equal fairness")
        with st.container(key="chart_controls"):
            notice.draw([compare.next_step(advice)] if advice else [])
            waiting.show_progress(tasks, pending)
            if not with_slow and not pending:
                compare.offer_slow_methods(view)
        compare.methods_table(view, table, complete)
        curves.side_by_side(view)
        compare.guide()
    elif tab == "scenarios":
        scenarios.tab(view, curves.scenario_chart)
    else:
        st.markdown("The steeper the position bias, the more exposure sits in the top ranks. Up and right is better.")
        baselines = curves.chosen_baselines()
        curves.baselines_control()
        curves.eta_grid(view, baselines)
