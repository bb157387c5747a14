"""Pages under Streamlit's AppTest."""

import time

from streamlit.testing.v1 import AppTest

from verfair_app.paths import SITE


def settle(app):
    """Rerun, as the browser would, until no background work is pending."""
    deadline = time.monotonic() + 120
    while app.run().get("progress"):
        assert not app.exception
        assert time.monotonic() < deadline
        time.sleep(0.3)
    assert not app.exception
    return app


def open_page(name="tradeoff", *, wait=True, state=None, **query):
    app = AppTest.from_file(str(SITE / "app.py"), default_timeout=120)
    app.query_params.update({key: str(value) for key, value in query.items()})
    for key, value in (state or {}).items():
        app.session_state[key] = value
    if name != "tradeoff":
        app.switch_page(f"pages/{name}.py")
    app.run()
    assert not app.exception
    return settle(app) if wait and app.get("progress") else app


def words(elements):
    """The elements' text without Markdown's escapes."""
    return " ".join(element.value for element in elements).replace("\\", "").replace("\u2060", "")
