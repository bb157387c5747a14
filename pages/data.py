import streamlit as st

from verfair_app.ui import session, upload

view = session.this_run().view
dataset = view.dataset if view else None

st.title("What data is this?", anchor=False)
with st.container():
    if dataset:
        upload.describe(dataset)
    else:
        st.markdown("No data set is open. Upload a file below, or pick a sample in the sidebar.")

st.header("Bring your own", anchor=False)
st.markdown(
    "Drop an export as it is: a row for each consumer and item, with or without a value, or a matrix. "
    "You see what was understood before anything changes. Files stay in this server's memory, for you alone, "
    "and are never written to disk or sent on."
)
upload.choose_files()
upload.offer_templates()
upload.review(dataset)
