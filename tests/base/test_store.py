import threading
import weakref

import numpy as np

from tests.support.waiting import until
from tests.ui.harness import made_up
from verfair_app.analysis.settings import Settings
from verfair_app.analysis.view import View
from verfair_app.base import background
from verfair_app.base.store import MB, RUNS, UPLOADS, Store
from verfair_app.data.policy import Policy


def test_a_value_goes_on_time_with_nobody_visiting():
    store, value = Store(MB, seconds=0.05), np.zeros(3)
    alive = weakref.ref(value)
    store.put("key", value, 0)
    del value
    until(lambda: alive() is None)
    assert ("key" in store, store.nbytes) == (False, 0)


def test_what_was_made_from_an_upload_goes_with_it():
    dataset = made_up(20, 12)
    UPLOADS.put(dataset.key, dataset, 0)
    View.of(dataset, Settings(policy=Policy(share_by="equal"))).top_k()
    key, alive, before = dataset.key, weakref.ref(dataset), RUNS.nbytes
    del dataset
    assert alive() is not None
    UPLOADS.drop(key)
    assert (alive(), RUNS.nbytes < before) == (None, True)


def test_heavy_work_waits_its_turn_and_light_work_does_not():
    waiting, events = threading.Event(), []

    def second():
        with background.room_for(background.WORKING_BYTES // 2, lambda done: waiting.set()):
            events.append("second")

    with background.room_for(10 * background.WORKING_BYTES, lambda done: None):
        thread = threading.Thread(target=second)
        thread.start()
        assert waiting.wait(30)
        with background.room_for(MB, lambda done: events.append("waited")):
            events.append("light")
    thread.join(30)
    assert events == ["light", "second"]
