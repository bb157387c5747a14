"""The dashboard's entry point: `streamlit run app.py`."""

from verfair_app.ui import frame
from verfair_app.ui.runtime import navigation

frame.draw(navigation.choose_page())
