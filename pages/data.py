import streamlit as st

from verfair_app.base import text
from verfair_app.ui import session, upload, upload_state

view = session.this_run().view
dataset = view.dataset if view else None

st.title("What data is this?", anchor=False)
with st.container():
    if dataset and upload.is_replacing(dataset):
        with st.expander(f"In use for now: {text.markdown(dataset.name)}"):
            upload.describe(dataset)
    elif dataset:
        upload.describe(dataset)
    else:
        st.markdown("No data set is open. Upload a file below, or pick a sample in the sidebar.")

st.header("Bring your own", anchor=False)
with st.container():
    if not upload.has_file():  # with a file, what was understood of it needs the room
        st.markdown(
            "Drop an export as it is: a row for each consumer and item, with or without a value, or a matrix. "
            "You see what was understood before anything changes."
        )
upload.choose_files()
with st.container():
    upload.review(dataset)
upload.offer_templates()
st.caption(
    "Files stay in this server's memory, for you alone, until you reload or close this tab. "
    + ("They are not written to disk or sent on." if upload_state.STAYS_OFF_DISK else "They are not sent on.")
)
