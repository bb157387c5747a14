"""Pages under Streamlit's AppTest."""

import json
import time
from copy import copy
from pathlib import PurePath

import numpy as np
from streamlit.testing.v1 import AppTest

import verfair_core as vf
from tests.support.waiting import comes_true
from verfair_app.base.background import busy_workers
from verfair_app.base.paths import SITE
from verfair_app.base.store import UPLOADS
from verfair_app.data.dataset import Dataset


def checked_run(app):
    """Run the page once. It must raise nothing, and word its messages without the command's flags."""
    app.run()
    assert not app.exception
    for element in (*app.markdown, *app.caption, *app.error, *app.warning, *app.info, *app.success):
        assert " (--" not in words([element]), f"The page shows a flag: {element.value}"
    return app


def settle(app):
    """Rerun, as the browser would, until no background work is pending."""
    deadline = time.monotonic() + 120
    while checked_run(app).get("progress"):
        assert time.monotonic() < deadline
        # Long work needs reruns to stay wanted, and they check the page with only some of its results.
        comes_true(lambda: not busy_workers(), seconds=0.3)
    return app


def open_page(name="tradeoff", *, wait=True, state=None, **query):
    app = AppTest.from_file(str(SITE / "app.py"), default_timeout=120)
    state = dict(state or {})
    app.query_params.update(state.pop("link", {}) | {key: str(value) for key, value in query.items()})
    for key, value in state.items():
        app.session_state[key] = copy(value)
    if name != "tradeoff":
        app.switch_page(f"pages/{name}.py")
    checked_run(app)
    return settle(app) if wait and app.get("progress") else app


def in_fold(app, fold="rules_fold"):
    """AppTest forgets an open fold on each run."""
    app.session_state[fold] = True
    return checked_run(app)


def words(elements):
    """The elements' text without Markdown's escapes."""
    return " ".join(element.value for element in elements).replace("\\", "").replace("\u2060", "")


def made_up(consumers, items, relevance=None, titles=None):
    rng = np.random.default_rng(0)
    relevance = rng.random((consumers, items)) + 2 * rng.random(items) if relevance is None else relevance
    problem = vf.Problem(relevance, [f"g{item % 3}" for item in range(items)])
    rows, columns = (
        np.array([f"{kind}{n}" for n in range(size)], object) for kind, size in zip("ui", relevance.shape, strict=True)
    )
    return Dataset("made-up.csv", problem, rows, columns, columns if titles is None else np.array(titles, object))


def uploaded(dataset):
    """The `state` of a visitor whose browser holds the data set, and whose link names it."""
    UPLOADS.put(dataset.key, dataset, dataset.nbytes)
    reading = dataset.reading
    link = {"data": "upload", "file": PurePath(reading.file_name).name if reading else dataset.name}
    read = {"read": json.dumps(reading.corrections.given())} if reading and not dataset.saved else {}
    return {"held_keys": [dataset.key], "link": link | read}


def work(app):
    return app.session_state.visit.work


def figure(app, label):
    return next(metric.value for metric in app.metric if metric.label == label)


def gain(app):
    return app.metric[0].value


def press(app, label):
    next(button for button in app.button if button.label.startswith(label)).click()
    return settle(app)
