"""A visit: the present `Work`, the steps before it, and the work on other data sets."""

import threading
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from ...analysis import targets
from ...analysis.settings import Settings
from ...analysis.targets import Target
from ...analysis.view import View
from ...analysis.work import Work
from ...base.errors import InputError
from ...base.messages import Message
from ...base.store import UPLOADS
from ...data.samples import SAMPLES
from . import upload_keys

_MOST_STEPS = 100
_SHELF_BYTES = 50_000


@dataclass
class Shelf:
    """What a browser's tabs leave on the server for the next reload, since a link holds only the present work."""

    works: dict[str, Work] = field(default_factory=dict)  # by data set
    file_keys: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))  # by upload: of its files
    digests: dict[str, str] = field(default_factory=dict)  # by upload: of its main file


@dataclass
class Visit:
    work: Work
    works: dict[str, Work]  # the last on each data set
    held_keys: list[str]  # of what the visitor has in `UPLOADS`
    history: list[Work] = field(default_factory=list)
    drawn: Work | None = None  # as last settled
    fallback: Work | None = None  # to return to if the visitor's latest change cannot be made
    is_searching: bool = False  # for the alpha that meets the target
    is_on_new_data: bool = True
    notes: list[str] = field(default_factory=list)  # for the next drawing
    download_pressed: threading.Event = field(default_factory=threading.Event)

    def settle(self, work: Work) -> None:
        """Take work that fits its data, as a step that can be undone. A target and its alpha are one step."""
        self.work, self.fallback = work, None
        if work != self.drawn and not self.is_searching:
            self.history = [*self.history, self.drawn][-_MOST_STEPS:] if self.drawn else self.history
            self.drawn = self.works[work.data] = work
            if self.history or work.data in UPLOADS:  # a visit that changes nothing leaves nothing
                shelf().works[work.data] = work


def visit() -> Visit:
    return st.session_state.visit


def work() -> Work:
    return visit().work


def shelf() -> Shelf:
    if (key := next(iter(upload_keys.of_type(Shelf)), None)) is None:
        key = upload_keys.hold(Shelf(), _SHELF_BYTES)
    return UPLOADS.get(key)


def change(**changes: Any) -> None:
    """Change the work, as `Work.changed` does. The next drawing refuses what the data cannot take, and says why."""
    mine = visit()
    try:
        mine.work, mine.fallback = mine.work.changed(**changes), mine.fallback or mine.work
    except InputError as error:
        mine.notes.append(Message(error.message, " Nothing was changed."))
    mine.is_searching = False  # the last move wins


def setter(name: str) -> Callable[[Any], None]:
    """Give a control's callback, which changes one thing."""
    return lambda value: change(**{name: round(value, 2) if isinstance(value, float) else value})


def restore(other: Work) -> None:
    """Take other work as a whole. What its data cannot take is set aside."""
    mine = visit()
    mine.work, mine.fallback, mine.is_searching = other, None, False


def undo() -> None:
    if (mine := visit()).history:
        restore(mine.history.pop())
        mine.drawn = None


def switch(data: str) -> None:
    """Go to the work on another data set."""
    mine = visit()
    mine.works[mine.work.data] = mine.work
    if not is_untouched():
        shelf().works[mine.work.data] = mine.work
    restore(work_on(data))


def work_on(data: str) -> Work:
    """Give the last work on a data set. From one sample to another, the plain settings such as alpha come along."""
    if data in visit().works and not (data in SAMPLES and work().data in SAMPLES):
        return visit().works[data]
    plain = {name: getattr(work().settings, name) for name in Settings.declared()}
    return visit().works.get(data, Work()).changed(data=data, **plain)


def is_untouched() -> bool:
    """Say whether the visitor has only just come, to a sample with nothing chosen."""
    return work().data in SAMPLES and not (visit().history or work().to_query())


def target_for(view: View) -> Target | None:
    return targets.applicable(view, work().target)
