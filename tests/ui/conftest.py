import time

import pytest

from verfair_app.base import background


@pytest.fixture(autouse=True)
def no_leftover_work():
    """A page's background work outlives its test, and would run into the next test's patches."""
    deadline = time.monotonic() + 60
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(background, "SILENCE_SECONDS", 0)
        while background.busy_workers():
            assert time.monotonic() < deadline
            time.sleep(0.01)
