"""From a file or a sample's name to a `Dataset`, the same way for the dashboard, the command and scripts."""

import json
import os
from pathlib import PurePath
from typing import Any

import numpy as np

import verfair_core as vf
from verfair_core.request import Progress, no_progress

from ..base.errors import InputError
from ..reading import limits
from ..reading.archives import open_path
from ..reading.corrections import Corrections, flag
from ..reading.pairs import Pairs
from ..reading.reader import Reading, read
from ..relevance.ratings import trust_note
from ..relevance.treatment import plan_treatment, to_relevance
from .dataset import Dataset
from .samples import PREFIX, load_sample

__all__ = ["Dataset", "InputError", "build_dataset", "load"]

FilePath = str | os.PathLike[str]


def load(
    source: FilePath, *, items: FilePath | None = None, progress: Progress = no_progress, **corrections: Any
) -> Dataset:
    """Read a file or a sample, and turn its values into relevance.

    Args:
        source: A path, or a sample's name such as "sample:movielens".
        items: The path of a table with the items' names and groups.
        progress: Called often with the share done. It may raise, which abandons the work.
        corrections: What the reader should not guess, such as `kind="counts"` or `group_column="seller"`. Each is a
            flag under "corrections" in `verfair rank --help`, with underscores for hyphens.

    Returns:
        A `Dataset`. Its `treatment` and `notes` say what was assumed.

    Raises:
        InputError: The file or a correction cannot be used. The message names the cause and the remedy.
    """
    checked = Corrections(**corrections)
    if isinstance(source, str) and source.startswith(PREFIX):
        if given := [*checked.given(), *(["items"] if items else [])]:
            raise InputError(f"A sample is used as it is. Leave out {', '.join(map(flag, given))}.")
        return load_sample(source.removeprefix(PREFIX), progress)
    items_file = None if items is None else open_path(items, limits.COMMAND)
    reading = read(
        open_path(source, limits.COMMAND),
        items_file,
        checked,
        limits.COMMAND,
        progress=lambda done: progress(0.2 * done),
    )
    return build_dataset(reading, lambda done: progress(0.2 + 0.8 * done))


def build_dataset(reading: Reading, progress: Progress = no_progress) -> Dataset:
    observed, corrections = reading.observed, reading.corrections
    treatment = plan_treatment(observed, corrections)
    relevance, error = to_relevance(observed, treatment, corrections, progress)
    try:
        problem = vf.Problem(
            relevance, None if reading.groups is None else np.array(reading.groups, object), copy=False
        )
    except ValueError as fault:
        raise InputError(f"The values cannot be used: {fault}") from None
    values, rated = observed.values, None
    if isinstance(values, Pairs) and observed.kind in ("ratings", "counts", "implicit"):
        used = values if observed.kind == "ratings" else values.only(values.values > 0)
        rated = used.sparse(np.ones(len(used), bool))
    was_predicted = observed.kind == "ratings" and observed.known.size < relevance.size

    path, items_path = _as_argument(reading.file_name), reading.items_name and _as_argument(reading.items_name)
    keywords = ({"items": items_path} if items_path else {}) | corrections.given()
    call = ", ".join([_literal(path), *(f"{name}={_literal(value)}" for name, value in keywords.items())])
    return Dataset(
        name=_printable(PurePath(reading.file_name).name),
        problem=problem,
        consumers=np.array(observed.consumers.to_pylist(), object),
        items=np.array(observed.items.to_pylist(), object),
        titles=np.array(reading.titles, object),
        rated=rated,
        values_given=observed.known.size,
        source=" and ".join(
            _printable(PurePath(name).name) for name in (reading.file_name, reading.items_name) if name
        ),
        treatment=treatment.summary,
        notes=(*([trust_note(error)] if error or was_predicted else []), *reading.notes, *treatment.notes),
        sampling=reading.sampling,
        arguments=(path, *(["--items", items_path] if items_path else []), *corrections.flags()),
        load_call=f"load({call})",
    )


def _printable(name: str) -> str:
    """A path may hold bytes that are not text in this locale."""
    return name.encode(errors="surrogateescape").decode(errors="replace")


def _as_argument(name: str) -> str:
    return f"./{name}" if name.startswith(("-", PREFIX)) else name


def _literal(value: object) -> str:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)
