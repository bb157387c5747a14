"""The data sets that a server has open."""

from typing import NamedTuple

from verfair_core.request import Progress, no_progress

from ..base import store
from ..relevance.modelling import Modelling
from .applying.steps import apply_policy
from .building import remodelled
from .dataset import Dataset
from .policy import Policy
from .samples.building import load_sample


class StartupData(NamedTuple):
    """What `verfair open` started the server on. Every visitor begins with it."""

    dataset: Dataset
    query: dict[str, str]  # the work that it opens on, as in a link


OPENED: StartupData | None = None


def sample(name: str, progress: Progress = no_progress) -> Dataset:
    """Give a sample, which is built once and shared by every visitor."""
    return store.SAMPLES.fetch(name, lambda: _prepared(load_sample(name, progress)), _size)


def modelled(dataset: Dataset, modelling: Modelling, progress: Progress = no_progress) -> Dataset:
    if modelling.for_kind(dataset.kind) == dataset.modelling.for_kind(dataset.kind):
        return dataset
    return store.SAMPLES.fetch(
        (dataset.key, modelling), lambda: _prepared(remodelled(dataset, modelling, progress)), _size
    )


def with_policy(plain: Dataset, policy: Policy) -> Dataset:
    """Apply a policy, and remember the result."""

    def size(dataset: Dataset) -> int:
        own_lists = 0 if dataset.problem.listed is plain.problem.listed else dataset.problem.nbytes
        sides = sum(2 * file.nbytes for file in policy.side_files.values() if file)
        return own_lists + sides + 200 * len(dataset.items)

    return (
        plain
        if policy == Policy() and not plain.saved
        else store.DERIVED.fetch((plain.key, policy), lambda: apply_policy(plain, policy), size)
    )


def _prepared(dataset: Dataset) -> Dataset:
    dataset.problem.prepare()
    return dataset


def _size(dataset: Dataset) -> int:
    return dataset.nbytes
