"""The dashboard's entry point: `streamlit run app.py`."""

from verfair_app.ui import frame, navigation

frame.draw(navigation.choose_page())
