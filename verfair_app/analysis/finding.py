"""Setting alpha by a target, for the command and for Python, which cannot ask what to do if it is out of reach."""

from dataclasses import replace

from verfair_core.request import Progress, no_progress

from ..base.errors import InputError
from .targets import GOALS, Target, target_task
from .view import View
from .wording import sentences


def at_target(view: View, target: Target, progress: Progress = no_progress) -> tuple[View, Target, str]:
    """Find alpha. Gives the view at it, the target with that alpha, and a sentence that says so."""
    found = target_task(view, target).run_now(progress)
    if not found.reached:
        remedy = "Ask for less" if target.measure in GOALS else "Allow a larger loss"
        raise InputError(f"{sentences.target_result(view, target, found)} {remedy}, or give --alpha.")
    words = sentences.target_result(view, target, found, with_costs=False)
    return view.changed(alpha=found.alpha), replace(target, alpha=found.alpha), words
