"""A data set as it would have been without part of its data, and what consumers did in that part."""

from dataclasses import dataclass, replace

from verfair_core.request import Progress

from ..base.background import room_for
from ..base.errors import InputError
from ..base.messages import Flag, Message
from ..reading.pairs import Pairs
from ..relevance import held_out
from ..relevance.treatment import working_bytes
from .building import problem_of, reserve_of, with_enough_ratings
from .dataset import Dataset

NOTHING_TO_HOLD_OUT = Message(
    "These are a model's scores, so there is nothing to hold out. To check them, give a file of what consumers did "
    "later.",
    Flag("--outcomes FILE"),
    code="nothing-to-hold-out",
)


@dataclass(frozen=True, eq=False)
class Split:
    dataset: Dataset
    hits: Pairs
    how: str


def hold_out(plain: Dataset, progress: Progress) -> Split:
    """Fit again without a fifth of the data. No policy is applied yet."""
    if plain.reading is None or plain.rated is None:
        raise InputError(NOTHING_TO_HOLD_OUT)
    observed, _ = with_enough_ratings(plain.reading.observed, plain.modelling)
    with room_for(working_bytes(observed, plain.modelling.for_kind(observed.kind)), progress):
        refit = held_out.refit(observed, plain.reading.corrections, plain.modelling, progress)
    try:
        problem = problem_of(refit.relevance, plain.item_groups() if plain.has_groups else None)
    except InputError:
        raise InputError(held_out.TOO_LITTLE) from None
    reserve = reserve_of(refit.relevance)
    return Split(
        replace(plain, problem=problem, key=f"{plain.key} held out", rated=None, reserve=reserve), refit.hits, refit.how
    )
