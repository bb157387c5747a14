import streamlit as st

from verfair_app.learn import pictures
from verfair_app.ui.learn import lessons, player, sandbox, tradeoff
from verfair_app.ui.state import link, session

LESSONS = {
    "fairness": ("1 Why fairness", "Why not just show the best?", lessons.fairness),
    "tradeoff": ("2 What it costs", "What does fairness cost?", tradeoff.draw),
    "steps": ("3 Step by step", "How does VerFair fill the lists?", lessons.steps),
    "vertical": ("4 Why vertical", "Why fill a rank at a time?", lessons.vertical),
    "anchor": ("5 Why the anchor", "Why start at the anchor?", lessons.anchor),
    "guarantee": ("6 Where it breaks", "Is every quota kept?", lessons.guarantee),
    "sandbox": ("7 Sandbox", "What happens on your own table?", sandbox.draw),
    "glossary": ("Glossary", "Words, formulas and credit", lessons.words_and_formulas),
}

session.this_run()
link.restore_choice("lesson", LESSONS)
link.restore_choice("part", lessons.PARTS)
lesson = st.session_state.lesson

player.chooser("Lesson", "lesson", {name: label for name, (label, _, _) in LESSONS.items()}, width="stretch")
link.keep("lesson", lesson)
player.restore()
_, question, draw = LESSONS[lesson]

player.listen_for_keys()
st.html(pictures.STYLESHEET)
st.html(pictures.title(question))
with st.container(key=f"lesson_{lesson}"):
    draw()
