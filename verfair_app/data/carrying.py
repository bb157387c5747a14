"""Carrying a policy and a model over to other data: all that still applies is kept, and the rest is named."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from ..base.errors import InputError
from ..base.messages import Message
from ..reading.corrections import Corrections
from ..reading.files.archives import File
from ..relevance.modelling import Modelling
from .applying.side_files import NAMES
from .dataset import Dataset
from .policy import Policy


class SetAside(NamedTuple):
    """A part of a policy, or a correction, that cannot be used."""

    name: str
    value: Any
    why: Message

    @property
    def message(self) -> Message:
        option = (Corrections.declared() | Modelling.declared() | Policy.declared()).get(self.name)
        what = (
            f"“{replace(option, repeatable=False).describe(self.name, self.value)}”"
            if option
            else NAMES[self.name].lower()
        )
        return Message(f"Set aside: {what}. ", self.why, code="set-aside")


def to_keep(earlier: Dataset, with_items: bool) -> tuple[File | None, dict[str, Any]]:
    """Give the items file and the corrections with which the next data is read."""
    assert earlier.reading
    kept, table = (earlier.corrections or earlier.reading.corrections).given(), earlier.reading.item_table
    items = earlier.reading.items_to_keep() if with_items else None
    if items and not earlier.reading.items_file:  # written again from the table, so it has no sheets and needs no guess
        kept |= {
            "items_sheet": None,
            "items_encoding": None,
            "group_column": table.group_column,
            "name_column": table.name_column,
        }
    return items, {name: value for name, value in kept.items() if value is not None}


def what_applies(policy: Policy, apply: Callable[[Policy], object]) -> tuple[Policy, list[SetAside]]:
    """Keep all of a policy that `apply` takes without an `InputError`."""
    try:
        apply(policy)
        return policy, []
    except InputError:
        kept, waiting = Policy(), policy.parts()
    while True:  # one part may need a later one, as a segment of new sellers needs their items
        refused = []
        for name, value in waiting:
            try:
                apply(tried := kept.with_part(name, value))
                kept = tried
            except InputError as error:
                refused.append(SetAside(name, value, error.message))
        if len(refused) in (0, len(waiting)):
            return kept, refused
        waiting = [(each.name, each.value) for each in refused]


def model_that_applies(modelling: Modelling, kind: str) -> tuple[Modelling, list[SetAside]]:
    """Keep the choices that mean something for this kind of values."""
    why = Message("It does not suit this kind of values.")
    idle = {
        name: value for name, value in modelling.given().items() if getattr(modelling.for_kind(kind), name) != value
    }
    return replace(modelling, **dict.fromkeys(idle)), [SetAside(name, value, why) for name, value in idle.items()]
