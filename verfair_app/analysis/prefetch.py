"""Running other alphas ahead of time, so that a move of the slider finds its figures ready."""

from contextlib import suppress
from dataclasses import replace

from verfair_core.request import Progress, part_of

from ..base.background import Task
from ..base.errors import InputError
from ..data.split import can_be_checked
from .uncertainty import reality
from .view import View

_BYTES = 20_000_000  # of runs, a sixth of their store


def tasks(view: View) -> list[Task[bool]]:
    """Give a task that runs the nearest alphas first: all of them on small data, and a few on large."""
    count, now = min(101, _BYTES // view.run().nbytes), round(100 * view.settings.alpha)
    alphas = [step / 100 for step in sorted(range(101), key=lambda step: abs(step - now))[1:count]]
    if view.is_slow or not alphas:
        return []

    def work(progress: Progress) -> bool:
        for done, alpha in enumerate(alphas):
            other, step = View(view.dataset, replace(view.settings, alpha=alpha)), part_of(progress, done, len(alphas))
            step(0)
            other.own_task().finish_now(step)
            if can_be_checked(view.dataset) and reality.is_quick(view):
                with suppress(InputError):  # the page says so when it gets there
                    reality.now_task(other).finish_now(step)
        return True

    return [
        view.task("other alphas", ("ahead", view.settings.method, view.sides, None if count == 101 else now), work, 0)
    ]
