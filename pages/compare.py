import streamlit as st

from verfair_app.analysis import comparison
from verfair_app.figures.cutoffs import cutoff_figure
from verfair_app.ui import compare
from verfair_app.ui.components import curves, outcome, scenarios, widgets
from verfair_app.ui.runtime import waiting
from verfair_app.ui.state import session

view = session.current_view()

st.title("Which method or scenario is better?", anchor=False)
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
        unit = outcome.summary(view).predicted.unit
        table = comparison.match_table(view, matches, unit)
        complete = with_slow and not pending
        with st.container(key="verdict"):
            # During the work the leader keeps changing, so none is named.
            widgets.answer(
                "Not every method has been run yet." if pending else comparison.verdict(view, table, unit, complete)
            )
        widgets.chart(cutoff_figure(table, view.cutoff), "cutoffs", "Relevance at each cutoff, at equal fairness")
        with st.container(key="chart_controls"):
            waiting.show_progress(tasks, pending)
            if not with_slow and not pending:
                compare.offer_slow_methods(view)
        compare.methods_table(view, table, unit, complete)
        curves.side_by_side(view)
        compare.guide()
    elif tab == "scenarios":
        scenarios.tab(view, curves.scenario_chart)
    else:
        st.markdown("The steeper the position bias, the more exposure sits in the top ranks. Up and right is better.")
        baselines = curves.chosen_baselines()
        curves.baselines_control()
        curves.eta_grid(view, baselines)
