import streamlit as st

from verfair_app.analysis.uncertainty import reality
from verfair_app.analysis.wording import caveats, sentences
from verfair_app.data.split import can_be_checked
from verfair_app.ui.components import curves, sharing, widgets
from verfair_app.ui.state import session
from verfair_app.ui.tradeoff import boosts, budget, cost_tabs, sensitivity_tabs

view = session.current_view()

with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    st.title("What does fairness cost?", anchor=False)
    budget.question(view)
check = cost_tabs.check_now(view)
with st.container(key="answer"):
    budget.answer(view)
    widgets.answer(f"{sentences.tradeoff(view, pointing=True)} {reality.warning(view, check)}".strip())

with st.container(horizontal=True, gap="xsmall"):
    widgets.figures(sentences.headlines(view), view.baseline())
    cost_tabs.last_figure(view, check)

baselines = curves.chosen_baselines()
is_checked = can_be_checked(view.dataset)
curves.tradeoff_chart(view, baselines, [reality.now_task(view)] if is_checked and check is None else [])
cost_tabs.nearly_fair(view)
cost_tabs.unscored(view)
widgets.cautions(caveats.cautions(view))
widgets.notes(caveats.assumptions(view))

first = {"reality": "Reality check", "value": "Clicks and revenue"}
tab, container = widgets.tabs(
    "tradeoff",
    {
        **(first if is_checked else dict(reversed(first.items()))),
        "today": "Today's lists",
        "boosts": "Serve it live",
        "eta": "Check eta",
        "seed": "Check the seed",
        "share": "Pin, share and export",
    },
    moved={"target": "reality" if is_checked else "value"},
)
with container:
    if tab == "reality":
        cost_tabs.reality_tab(view, check)
    elif tab == "value":
        cost_tabs.value_tab(view)
    elif tab == "today":
        cost_tabs.today_tab(view)
    elif tab == "boosts":
        boosts.tab(view)
    elif tab == "eta":
        sensitivity_tabs.eta_tab(view)
    elif tab == "seed":
        sensitivity_tabs.seed_tab(view)
    else:
        sharing.share_tab(view, baselines)
