"""A trace cut into the frames that one press of "Next step" moves between."""

from dataclasses import dataclass
from enum import StrEnum
from itertools import groupby

from verfair_core.allocation.trace import Phase, Step

from .examples import Example


class Stage(StrEnum):
    QUOTAS = "Quotas"
    ANCHOR = "Anchor"
    ALLOCATE = "Allocate"
    APPEND = "Append"
    RESORT = "Re-sort"
    RESULT = "Result"


@dataclass(frozen=True)
class Frame:
    stage: Stage
    done: int  # how many of the trace's steps have happened, these included
    steps: tuple[Step, ...] = ()


def full_story(example: Example) -> list[Frame]:
    """The frames for the quotas, the anchor, every slot, every list that the re-sort changes, and the result."""
    frames = [Frame(Stage.QUOTAS, 0), Frame(Stage.ANCHOR, 0), *_slots(example)]
    moves = [step for step in example.trace.steps if step.phase == Phase.RESORT]
    for _, in_one_list in groupby(moves, key=lambda step: step.consumer):
        steps = tuple(in_one_list)
        frames.append(Frame(Stage.RESORT, frames[-1].done + len(steps), steps))
    return [*frames, Frame(Stage.RESULT, frames[-1].done)]


def short_story(example: Example) -> list[Frame]:
    """The frames for every slot, then one for the whole re-sort, so that two variants run in step."""
    return [Frame(Stage.ANCHOR, 0), *_slots(example), Frame(Stage.RESULT, len(example.trace.steps))]


def _slots(example: Example) -> list[Frame]:
    return [
        Frame(Stage[step.phase.name], done, (step,))
        for done, step in enumerate(example.trace.steps, 1)
        if step.phase != Phase.RESORT
    ]
