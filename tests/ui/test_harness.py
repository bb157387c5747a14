"""The checks that the harness makes of every page can fail."""

import pytest
from streamlit.testing.v1 import AppTest

from tests.ui.harness import settle
from verfair_app.base import text


@pytest.mark.parametrize("kind", ["markdown", "caption", "error", "warning", "info", "success"])
@pytest.mark.parametrize("write", [str, text.markdown], ids=["plain", "escaped"])
def test_a_flag_in_brackets_is_noticed(kind, write):
    app = AppTest.from_string(f"import streamlit as st\nst.sidebar.{kind}({write('Skip them (--skip-bad-rows).')!r})")
    app.default_timeout = 120
    with pytest.raises(AssertionError, match="shows a flag"):
        settle(app)
