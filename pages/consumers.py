import streamlit as st

from verfair_app.analysis.consumers import consumer_sentence
from verfair_app.base import text
from verfair_app.ui import consumers
from verfair_app.ui.components import baseline, outcome
from verfair_app.ui.state import session

view = session.current_view()
noun = view.dataset.nouns.consumer
is_about_one = "consumer" in st.session_state.first_query or st.session_state.get("consumer_came_first")
st.session_state.consumer_came_first = is_about_one

st.title(f"Which {view.dataset.nouns.consumers} pay?", anchor=False)
summary = outcome.reminder(view)
# A link to one consumer opens on their lists.
first, second = st.container(), st.container()
one, everyone = (first, second) if is_about_one else (second, first)

with one:
    st.header(f"What does one {noun} see?", anchor=False)
    answer = st.container()
    controls = st.grid(2, min_column_width=380, gap="medium")
    with controls.container():
        other = baseline.choose(view)
    with controls.container():
        consumer = consumers.choose(view)
    answer.markdown(text.markdown(consumer_sentence(view, consumer, other)))
    consumers.lists_side_by_side(view, consumer, other)

with everyone:
    consumers.who_pays(summary, other)
