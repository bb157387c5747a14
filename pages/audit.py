from functools import partial

import streamlit as st

from verfair_app.analysis.audit import simulation
from verfair_app.base import text
from verfair_app.ui.audit import log_state, results, terms, upload
from verfair_app.ui.components import downloads
from verfair_app.ui.runtime import waiting
from verfair_app.ui.state import session

view = session.current_view()


def introduce() -> None:
    st.markdown(
        "**Drop a log of the lists that people saw.** You get who had the exposure, whether your promise was kept, and "
        "what an A/B test says about the cost. It needs no scores."
    )
    upload.choose_files()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Simulate a test", type="primary", on_click=partial(log_state.change, is_synthetic=True))
        st.markdown("No log yet? See a synthetic test of the policy in the sidebar.", width="stretch")
    st.markdown(upload.WHAT_TO_LOG)
    upload.warehouse()


def describe_the_simulation() -> None:
    st.markdown(text.markdown(simulation.assumptions(view)))
    name, mime = simulation.NAME, "application/octet-stream"
    downloads.button("The synthetic log (Parquet)", simulation.as_parquet, name, mime, icon=":material/download:")


def describe_the_log(attempt: log_state.Attempt, with_items: bool = True) -> None:
    upload.corrections(attempt)
    upload.choose_files([log_state.LOG, log_state.ITEMS] if with_items else [log_state.LOG])
    upload.warehouse()


log_state.follow_the_link()
mine = log_state.work()
heading = st.container(horizontal=True, vertical_alignment="center")
heading.title("What was really shown?", anchor=False)
with st.container():
    if mine.refusal:
        st.error(text.markdown(mine.refusal), icon=":material/error:")

if mine.is_synthetic:
    heading.badge("Synthetic test", icon=":material/science:", color="violet")
    heading.button("Use my own log", on_click=partial(log_state.change, is_synthetic=False))
    if result := waiting.request(terms.simulation_task(view), patience=1.5):
        results.answer(result)
        results.tabs(result, describe_the_simulation)
elif log_state.LOG not in mine.files:
    introduce()
else:
    name = text.markdown(text.shortened(mine.files[log_state.LOG].name, 24))
    remove = partial(log_state.remove, log_state.LOG)
    heading.button(name, "close_log", "Remove this log from the server.", remove, icon=":material/close:")
    attempt, result = waiting.request(log_state.reading_task(), patience=1.0), None
    if attempt and attempt.log:
        with heading:
            chosen = terms.choose(view, attempt.log)
        task = terms.audit_task(view, attempt.log, chosen)
        if result := waiting.request(task, patience=1.0):
            results.answer(result)
            with st.container():
                if chosen.data is None:
                    st.caption("These figures are the log's alone. In the sidebar, only eta changes them.")
                if not result.catalogue.is_whole:  # the most useful next step, so it is not left in a tab
                    upload.choose_file(log_state.ITEMS)
            results.tabs(result, partial(describe_the_log, attempt, with_items=result.catalogue.is_whole))
        elif task.error:
            describe_the_log(attempt)
    elif attempt and attempt.error:
        upload.refusal(attempt.error)
        describe_the_log(attempt)
