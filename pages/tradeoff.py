import streamlit as st

from verfair_app.analysis.summary import summarise
from verfair_app.analysis.uncertainty import reality
from verfair_app.analysis.wording import headlines, sentences
from verfair_app.data.split import can_be_checked
from verfair_app.ui.components import cautions, curves, sharing, widgets
from verfair_app.ui.state import session
from verfair_app.ui.tradeoff import boosts, budget, cost_tabs, sensitivity_tabs

view = session.current_view()

with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    st.title("What does fairness cost?", anchor=False)
    budget.question(view)
check = cost_tabs.check_now(view)
summary = summarise(view, observed=check.checks[0] if check else None, target=budget.asked(view))
with st.container(key="answer"):
    budget.answer(view)
    widgets.answer(sentences.headline(summary))

with st.container(horizontal=True, gap="xsmall"):
    widgets.figures([headlines.gain(summary), headlines.goal(summary)], view.top_k())
    cost_tabs.cost_figure(summary)
    widgets.figures([headlines.quotas_kept(summary)], view.top_k())

baselines = curves.chosen_baselines()
is_checked = can_be_checked(view.dataset)
curves.tradeoff_chart(view, baselines, [reality.now_task(view)] if is_checked and check is None else [])
cost_tabs.nearly_fair(view)
cost_tabs.unscored(view)
cautions.rule_results(summary)
cautions.draw(summary)
widgets.notes(summary.notes)

first = {"reality": "Reality check", "value": "Where the cost comes from"}
tab, container = widgets.tabs(
    "tradeoff",
    {
        **(first if is_checked else dict(reversed(first.items()))),
        "boosts": "Serve it live",
        "eta": "Check eta",
        "seed": "Check the seed",
        "share": "Pin, share and export",
    },
    moved={"target": "reality" if is_checked else "value", "today": "value"},
)
with container:
    if tab == "reality":
        cost_tabs.reality_tab(summary, check)
    elif tab == "value":
        cost_tabs.cost_tab(summary)
    elif tab == "boosts":
        boosts.tab(view)
    elif tab == "eta":
        sensitivity_tabs.eta_tab(view)
    elif tab == "seed":
        sensitivity_tabs.seed_tab(view)
    else:
        sharing.share_tab(view, baselines)
