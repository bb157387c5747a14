"""What a visitor has chosen for each data set: its model, its policy, its side files and its pins."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import streamlit as st

from verfair_core.request import Progress, no_progress

from ...analysis.scenarios import Scenario
from ...analysis.settings import Settings
from ...analysis.targets import Target, measures_for
from ...analysis.view import View
from ...base.errors import InputError
from ...base.store import UPLOADS
from ...data import cache
from ...data.dataset import Dataset
from ...data.policy import SIDES, ConsumersFile, OwedFile, Policy, SideFile
from ...reading.doubts.question import Choice
from ...relevance.modelling import Modelling

OWN = "own"  # as a side file's key: the one that came with the project
MODELLING = tuple(Modelling.declared())


class SideFileReference(NamedTuple):
    name: str
    check: str  # tells files of one name apart in a link
    key: str
    choices: tuple[tuple[str, str], ...] = ()  # how the visitor said to read it
    file_key: str = ""  # of its bytes, which are held for a while so that it can be read again

    @classmethod
    def of(cls, file: SideFile | ConsumersFile | OwedFile, key: str, file_key: str = "") -> "SideFileReference":
        choices = tuple(file.how.given.items()) if isinstance(file, SideFile) else ()
        return cls(file.name, file.digest[:8], key, choices, file_key)


class SideQuestion(NamedTuple):
    """A question that must be answered before a side file can be used."""

    file_key: str
    doubt: str
    readings: list[Choice]


@dataclass(frozen=True)
class Choices:
    """A visitor's model, policy and side files, as small values and keys that keep no data alive."""

    modelling: Modelling = field(default_factory=Modelling)
    policy: Policy = field(default_factory=Policy)  # without its side files
    sides: Mapping[str, SideFileReference] = field(default_factory=dict)

    @classmethod
    def own(cls, base: Dataset) -> "Choices":
        """Give the choices that came with the data set, if it is a project or the server was opened on it."""
        policy = own_policy(base)
        sides = {role: SideFileReference.of(file, OWN) for role in SIDES if (file := getattr(policy, role))}
        return cls(base.modelling, policy.without_side_files, sides)

    def changed(self, changes: Mapping[str, Any]) -> "Choices":
        sides = {**self.sides, **{role: changes[role] for role in SIDES if role in changes}}
        return Choices(
            replace(self.modelling, **{name: changes[name] for name in MODELLING if name in changes}),
            self.policy.changed(**{name: value for name, value in changes.items() if name not in (*MODELLING, *SIDES)}),
            {role: side for role, side in sides.items() if side},
        )

    def side_files(self, base: Dataset) -> dict[str, SideFile | None]:
        """Look up the side files, with None for one that has been dropped."""
        return {
            role: getattr(own_policy(base), role) if side.key == OWN else UPLOADS.get(side.key)
            for role, side in self.sides.items()
        }

    def view(self, base: Dataset, settings: Settings, progress: Progress = no_progress) -> View:
        policy = self.policy.changed(**self.side_files(base))
        return View.of(cache.modelled(base, self.modelling, progress), replace(settings, policy=policy))


def own_policy(base: Dataset) -> Policy:
    opened = cache.OPENED
    if opened and opened.dataset.plain is base:
        return opened.dataset.applied.policy
    return base.saved.policy if base.saved else Policy()


@dataclass
class DatasetState:
    choices: Choices = field(default_factory=Choices)
    pins: list[Scenario] = field(default_factory=list)
    target: Target | None = None
    latest: Settings | None = None  # as last drawn
    before: Settings | None = None  # the same before the last change of anything but alpha
    proposals: list[dict[str, Any]] = field(default_factory=list)  # changes to the choices, each kept only if it works
    questions: dict[str, SideQuestion] = field(default_factory=dict)  # by the side file's role


def current() -> DatasetState:
    return all_states().setdefault(st.session_state.data, DatasetState())


def all_states() -> dict[str, DatasetState]:
    """Give the visitor's state for each option of the sidebar's list of data sets."""
    return st.session_state.setdefault("all_states", {})


def target_for(view: View) -> Target | None:
    """Give the last target for this data set, if it still means something for this view."""
    target = current().target
    return target if target and target.measure in measures_for(view) else None


def propose(**changes: Any) -> None:
    """Ask, from a callback, for a change of the choices. The sidebar tries it, and says why if it cannot be made."""
    current().proposals.append(changes)


class ViewReference(NamedTuple):
    """Enough to make a view again, for what Streamlit keeps between runs: downloads, dialogs and callbacks."""

    key: str
    choices: Choices
    settings: Settings

    def view(self) -> View:
        base = cache.find_dataset(self.key)
        if base is None:
            raise InputError("The data is no longer in the server's memory. Upload it again.")
        return self.choices.view(base, self.settings)
