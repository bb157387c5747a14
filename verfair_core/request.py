"""The checked arguments of one run, as every method receives them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypedDict

import numpy as np

from . import checks
from .metrics import attention
from .problem import Floats, Ints, Owners, Problem

Progress = Callable[[float], None]
"""Called often with the share of the work done. It may raise, which abandons the work."""


def no_progress(done: float) -> None:
    """The default `Progress`: nobody is watching."""


def part_of(progress: Progress, index: int, count: int) -> Progress:
    """Progress for step `index` (from 0) of `count` equal steps."""
    return lambda done: progress((index + done) / count)


def between(progress: Progress, start: float, stop: float) -> Progress:
    """Progress for the step that takes the work from the share `start` to the share `stop`."""
    return lambda done: progress(min(stop, start + done * (stop - start)))


class RunOptions(TypedDict, total=False):
    """The arguments of `rank` that stay the same along a curve."""

    k: int
    eta: float
    level: str
    seed: int
    shuffle: bool
    exact: bool


@dataclass(frozen=True, eq=False)
class Request:
    """What a method's `build` is asked for.

    Attributes:
        k, tradeoff, seed, exact, progress, level: As given to `rank`, and checked.
        attention: The attention of each rank.
        owners: Who holds the quotas.
        order: The consumers, in the order they are to be served.
        neighbours: In a sweep of a method with `warm_starts`, what its earlier runs ended on, by tradeoff. The
            method may start from them, and adds its own. Otherwise None.
    """

    k: int
    tradeoff: float
    attention: Floats
    owners: Owners
    order: Ints
    seed: int
    exact: bool
    progress: Progress
    neighbours: dict[float, Floats] | None = None
    level: str = "item"

    @property
    def turns(self) -> Ints:
        """The inverse of `order`: when each consumer is served."""
        turns = np.empty_like(self.order)
        turns[self.order] = np.arange(len(turns))
        return turns

    def __repr__(self) -> str:
        return f"Request(k={self.k}, tradeoff={self.tradeoff:g}, seed={self.seed}, owners={self.owners!r})"


class Explained(NamedTuple):
    """A method's lists, with what it can say about them."""

    lists: Ints
    charged: Ints | None = None  # the items that each list got against their quota, among -1s
    bound: float | None = None  # the share of Top-k's relevance that no lists with these promises can pass


def alpha_request(problem: Problem, k: int, alpha: float, eta: float, level: str, progress: Progress) -> Request:
    """The request of a method whose tradeoff is alpha and which takes no seed."""
    alpha = checks.number("tradeoff (alpha)", alpha, 0, 1)
    return make_request(problem, k=k, tradeoff=alpha, eta=eta, level=level, seed=0, shuffle=True, progress=progress)


def make_request(
    problem: Problem,
    *,
    k: int = 10,
    tradeoff: float,
    eta: float = 1.0,
    level: str = "item",
    seed: int = 0,
    shuffle: bool = True,
    exact: bool = False,
    progress: Progress = no_progress,
) -> Request:
    if not isinstance(problem, Problem):
        raise ValueError("problem must be a Problem: wrap the matrix as Problem(relevance).")
    k = problem.checked_length(k)
    seed = checks.whole_number("seed", seed, 0)
    consumers = problem.n_consumers
    order = np.random.default_rng(seed).permutation(consumers) if shuffle else np.arange(consumers)
    return Request(k, tradeoff, attention(k, eta), problem.owners(level), order, seed, exact, progress, level=level)
