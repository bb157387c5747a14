"""Loading data under the policy of a project that was made from other data."""

import os
from dataclasses import replace
from functools import partial
from typing import Any

from verfair_core.request import Progress

from ..base.errors import InputError
from ..base.messages import Flag, Message
from ..base.text import listing
from ..reading import limits
from ..reading.corrections import Corrections, does_not_apply
from ..reading.files.archives import File, open_path
from ..reading.findings import quoted
from ..reading.reader import Reading, read
from .applying.side_files import NAMES
from .applying.steps import apply_policy
from .carrying import SetAside, model_that_applies, to_keep, what_applies
from .dataset import Dataset, as_argument
from .projects.archive import is_project
from .projects.contents import read_project


class Borrowed:
    """A project's choices, offered at each step of loading. What the caller has chosen comes first."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        file = open_path(path, limits.COMMAND)
        if not is_project(file.name, file.data):
            words = f"{quoted(file.name)} is not a project. Give a .verfair file, as `verfair save` writes."
            raise InputError(words, Flag("--policy"), code="no-project")
        self._name, self._project = file.name, read_project(file, limits.COMMAND)
        assert self._project.saved
        self.saved = self._project.saved
        self._set_aside: list[Message] = []

    def read(self, file: File, items_file: File | None, given: Corrections, progress: Progress) -> Reading:
        """Read a file with the project's items, and with those of its corrections that apply."""
        kept_items, kept = to_keep(self._project, with_items=items_file is None)
        kept = {name: value for name, value in kept.items() if name not in given.given()}
        if self._project.corrections is None:
            words = "The project is too old to say how its file was corrected. Give any corrections again."
            self._set_aside.append(Message(words, code="set-aside"))
        while True:
            try:
                return read(file, items_file, replace(given, **kept), limits.COMMAND, None, progress, kept_items)
            except InputError as error:
                if (name := does_not_apply(error, kept)) is None:
                    raise
                self._set_aside.append(SetAside(name, kept.pop(name), error.message).message)

    def modelling(self, kind: str, chosen: dict[str, Any]) -> dict[str, Any]:
        kept, idle = model_that_applies(self.saved.modelling, kind)
        self._set_aside += [each.message for each in idle if each.name not in chosen]
        return kept.given() | chosen

    def given_to(self, dataset: Dataset, chosen: dict[str, Any]) -> Dataset:
        """Give the data the project's settings, and as much of its policy as applies beside the `chosen` options."""
        policy = self.saved.policy
        for each in what_applies(policy.changed(**chosen), partial(apply_policy, dataset))[1]:
            if each.name not in chosen:
                policy = policy.without_part(each.name, each.value)
                self._set_aside.append(each.message)
        kept = {role: file for role, file in policy.side_files.items() if file and role not in chosen}
        files = listing([f"{NAMES[role].lower()} ({file.name})" for role, file in kept.items()])
        notes = [Message(f"From the project come {files}.", code="files-kept")] if kept else []
        saved = replace(self.saved, policy=policy, is_of_other_data=True, set_aside=tuple(self._set_aside))
        dataset = replace(dataset, saved=saved, notes=(*dataset.notes, *notes))
        return dataset.loaded_with({"policy": as_argument(self._name)})
