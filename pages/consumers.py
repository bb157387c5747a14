import streamlit as st

from verfair_app.analysis.consumers import consumer_sentence
from verfair_app.ui import consumers
from verfair_app.ui.components import baseline, outcome, widgets
from verfair_app.ui.state import session

view = session.current_view()
nouns = view.dataset.nouns

st.title(f"What does one {nouns.consumer} see?", anchor=False)
answer = st.container(key="answer")
controls = st.grid(2, min_column_width=380, gap="medium")
with controls.container():
    other = baseline.choose(view)
with controls.container():
    consumer = consumers.choose(view)
with answer:
    widgets.answer(consumer_sentence(view, consumer, other))
consumers.lists_side_by_side(view, consumer, other)

st.header(f"Which {nouns.consumers} pay?", anchor=False)
consumers.who_pays(outcome.summary(view), other)
