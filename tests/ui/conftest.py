from contextlib import suppress

import pytest


@pytest.fixture(autouse=True)
def no_search_for_components(monkeypatch):
    """Spare each AppTest a search of every installed package for Streamlit components, of which the pages use none."""
    manager = "streamlit.components.v2.component_manager.BidiComponentManager"
    with suppress(ImportError, AttributeError):  # if Streamlit renames it, only time is lost
        monkeypatch.setattr(f"{manager}.discover_and_register_components", lambda *arguments, **options: None)
