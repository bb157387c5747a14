"""The dashboard's entry point: `streamlit run app.py`."""

import streamlit as st

from verfair_app.ui import frame, navigation

st.set_page_config(page_icon=":material/balance:", layout="wide")
frame.draw(navigation.choose_page())
