"""Running other alphas ahead of time, so that a move of the slider finds its figures ready."""

from verfair_core.request import Progress, part_of

from ..base.background import Task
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
            other, step = view.changed(alpha=alpha), part_of(progress, done, len(alphas))
            step(0)
            run = other.own_task().finish_now(step)
            if view.dataset.can_be_replayed and reality.is_quick(view):
                reality.task(view, run).finish_now(step)
        return True

    return [view.task("other alphas", "ahead", work, 0, without=["alpha"] if count == 101 else [])]
