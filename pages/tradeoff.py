import streamlit as st

from verfair_app.analysis import prefetch
from verfair_app.analysis.wording import sentences
from verfair_app.figures.gains import who_gains
from verfair_app.ui.components import curves, notice, outcome, scenarios, widgets
from verfair_app.ui.runtime import navigation, waiting
from verfair_app.ui.state import session
from verfair_app.ui.tradeoff import answer, budget, questions, tabs, what_if

view = session.current_view()

# Links from when this page had seven tabs.
linked = st.session_state.first_query.get("tab")
if linked in ("boosts", "share"):
    st.switch_page(navigation.page("launch"))
elif linked == "today":
    st.session_state.first_query |= {"add": "current"}
    del st.session_state.first_query["tab"]
    st.switch_page(navigation.page("data"))
elif linked in tabs.DOUBTS:
    st.session_state.doubt = linked

budget.apply_answer(view)
summary = outcome.summary(view)
with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    st.title("What does fairness cost?", anchor=False)
    budget.question(view)

with st.container(key="answer"):
    widgets.answer(sentences.headline(summary), sentences.beside_the_headline(summary))
answer.cards(summary)

# These two fill in the answer above, so they come before the curves.
first = [task for task in (budget.search(view), *outcome.pending_replay(summary)) if task]
with st.container(gap=None):  # so that the comparison takes no room while it is closed
    comparison, charts = st.container(), st.grid(2, min_column_width=340)
with st.container(key="chart_controls", horizontal=True, vertical_alignment="center"):
    progress = curves.tradeoff_chart(
        summary, charts, budget.typed(), answer.offered(summary), first, answer.offer_tasks(summary)
    )
    what_if.button(view, comparison)
    with st.container(width="stretch"):
        progress()
with charts:
    widgets.chart(who_gains(view, curves.HEIGHT), "who_gains", "Shares of exposure under Top-k and now")

notices = answer.notices(summary)
notice.draw(notices)

tab, container = widgets.tabs(
    "tradeoff",
    {"sure": "How sure is this?", "value": "Where the cost comes from", "scenarios": "Scenarios"},
    moved=dict.fromkeys(["target", *tabs.DOUBTS], "sure"),
)
with container:
    if tab == "sure":
        tabs.sure_tab(summary, notices)
    elif tab == "value":
        tabs.cost_tab(summary)
    else:
        scenarios.tab(view)

questions.draw()
waiting.start_when_idle(prefetch.tasks(view))
