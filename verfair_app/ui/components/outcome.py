"""The summary of the current policy, and the slow work that it waits for."""

from ...analysis.summary import Summary, assess, next_task
from ...analysis.uncertainty import reality
from ...analysis.view import View
from ...base.background import Task
from ..state import dataset_state


def summary(view: View) -> Summary:
    return assess(view, dataset_state.target_for(view), in_a_hurry=True)


def still_needs(view: View) -> list[Task]:
    """Give the slow work that must be done before `summary` can be had at once."""
    return list(filter(None, [next_task(view, dataset_state.target_for(view))]))


def pending_replay(found: Summary) -> list[Task]:
    """Give the task that brings the second figure, if that is still to come."""
    return [reality.task(found.view, found.run)] if found.replay.status is reality.Status.PENDING else []
