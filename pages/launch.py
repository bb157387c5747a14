import streamlit as st

from verfair_app.analysis import visits
from verfair_app.analysis.launch import decision
from verfair_app.analysis.wording import sentences
from verfair_app.base import text
from verfair_app.base.messages import for_page, message_of
from verfair_app.figures.gains import who_gains
from verfair_app.ui.components import curves, notice, outcome, revenue_field, widgets
from verfair_app.ui.launch import batches, boosts, experiment, sharing
from verfair_app.ui.runtime import waiting
from verfair_app.ui.state import dataset_state, session
from verfair_app.ui.tradeoff import answer, budget

view = session.current_view()

budget.apply_answer(view)
st.title("What do I hand over?", anchor=False)
summary = outcome.summary(view)
checking = outcome.pending_replay(summary)
tasks = [task for task in (budget.search(view), *checking) if task]
pending = waiting.start(tasks)
baselines = curves.chosen_baselines()

with st.container(key="answer"):
    widgets.answer(sentences.headline(summary), sentences.beside_the_headline(summary))
notice.draw(answer.before_launch(summary))
with st.grid(2, min_column_width=380, gap="medium"):
    with st.container(key="decision"):
        points = decision.points(summary)
        st.markdown("".join(f"- **{name}:** {text.markdown(for_page(words))}\n" for name, words in points.items()))
        for source in filter(None, (message_of(words).fields.get("visits") for words in points.values())):
            label = text.markdown(f"Count {view.dataset.nouns.consumers} {visits.by(view, source)}")
            st.button(label, key="count_visits", on_click=dataset_state.change, kwargs={"visits": source})
        revenue_field.draw(summary)
        waiting.show_progress(pending, pending or checking)
    with st.container():
        widgets.chart(who_gains(view, 250), "who_gains", "Shares of exposure under Top-k and now")
        sharing.report_project_and_link(view)

tab, container = widgets.tabs("launch", {"share": "Serve it in batches", "boosts": "Serve it live", "test": "Test it"})
with container:
    if tab == "share":
        batches.tab(view, baselines)
    elif tab == "boosts":
        boosts.tab(summary)
    else:
        experiment.tab(summary)
