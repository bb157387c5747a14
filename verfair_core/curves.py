"""Running a method across its tradeoff: the curve, and the value that meets a target."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import TypedDict, Unpack

from . import checks
from .methods import find_method, rank
from .metrics import TOLERANCE, Report, evaluate
from .problem import Problem
from .request import Progress, no_progress, part_of


class RunOptions(TypedDict, total=False):
    """The arguments of `rank` that stay the same along a curve."""

    k: int
    eta: float
    level: str
    seed: int
    shuffle: bool
    exact: bool


@dataclass(frozen=True)
class Point:
    """One run, in a few numbers. `tradeoff` is 0 for a method without one."""

    tradeoff: float
    fairness: float
    ndcg_by_cutoff: tuple[float, ...]
    weighted_ndcg: float
    coverage: float
    seconds: float

    @classmethod
    def of(cls, report: Report, tradeoff: float, seconds: float = 0.0) -> "Point":
        ndcg = tuple(report.ndcg_by_cutoff.tolist())
        return cls(tradeoff, report.fairness, ndcg, report.weighted_ndcg, report.coverage, seconds)

    def ndcg(self, cutoff: int | None = None) -> float:
        k = len(self.ndcg_by_cutoff)
        return self.ndcg_by_cutoff[-1 if cutoff is None else checks.whole_number("cutoff", cutoff, 1, k, "k") - 1]


Known = dict[float, Point]
"""Finished runs of one method with one set of options. Passing it on lets interrupted work resume."""


class UnreachableTarget(ValueError):
    """No value of the tradeoff meets the target. `closest` is the run that came nearest."""

    def __init__(self, message: str, closest: Point) -> None:
        super().__init__(message)
        self.closest = closest


def sweep(
    problem: Problem,
    method: str = "verfair",
    tradeoffs: Iterable[float] | None = None,
    *,
    points: int = 11,
    known: Known | None = None,
    progress: Progress = no_progress,
    **options: Unpack[RunOptions],
) -> list[Point]:
    """The method's curve: at the given `tradeoffs`, or at `points` values chosen to spread along it."""
    measure = _measurer(problem, method, known, options)
    if tradeoffs is not None:
        values = list(tradeoffs)
        return [measure(value, part_of(progress, done, len(values))) for done, value in enumerate(values)]

    grid = tradeoff_grid(problem, method)
    count = min(len(grid), checks.whole_number("points", points, 2))
    curve: dict[int, Point] = {}

    def distance(gap: tuple[int, int]) -> tuple[float, int]:
        low, high = curve[gap[0]], curve[gap[1]]
        return math.hypot(high.fairness - low.fairness, high.ndcg() - low.ndcg()), gap[1] - gap[0]

    for done in range(count):
        if done < 2:
            index = done * (len(grid) - 1)
        else:
            gaps = [(low, high) for low, high in pairwise(sorted(curve)) if high - low > 1]
            index = sum(max(gaps, key=distance)) // 2
        curve[index] = measure(grid[index], part_of(progress, done, count))
    return [curve[index] for index in sorted(curve)]


def find_tradeoff(
    problem: Problem,
    method: str = "verfair",
    *,
    min_fairness: float | None = None,
    min_ndcg: float | None = None,
    cutoff: int | None = None,
    known: Known | None = None,
    progress: Progress = no_progress,
    **options: Unpack[RunOptions],
) -> float:
    """The most relevant setting with `min_fairness`, or the fairest with `min_ndcg`.

    NDCG is taken at `cutoff`, or over the whole list. Curves are not exactly monotone, so every value on the
    method's grid is run. Raises `UnreachableTarget`, a `ValueError`, if none meets the target.
    """
    if find_method(method).tradeoff is None:
        raise ValueError(f"method must have a tradeoff to search, and {method!r} has none.")
    if cutoff is not None:
        checks.whole_number("cutoff", cutoff, 1, checks.whole_number("k", options.get("k", 10), 1), "k")
    if (min_fairness is None) == (min_ndcg is None):
        raise ValueError("Give exactly one target: min_fairness or min_ndcg.")
    on_fairness = min_ndcg is None
    name, target = ("min_fairness", min_fairness) if on_fairness else ("min_ndcg", min_ndcg)
    target = checks.number(name, target, 0, 1)

    def held_and_gained(point: Point) -> tuple[float, float]:
        return (point.fairness, point.ndcg(cutoff)) if on_fairness else (point.ndcg(cutoff), point.fairness)

    curve = sweep(problem, method, tradeoff_grid(problem, method), known=known, progress=progress, **options)
    meeting = [point for point in curve if held_and_gained(point)[0] >= target - TOLERANCE]
    if not meeting:
        closest = max(curve, key=held_and_gained)
        reached = math.floor(held_and_gained(closest)[0] * 1e6) / 1e6
        message = f"{name}={target:g} is out of reach: the most {method} reaches is {reached:g}"
        raise UnreachableTarget(f"{message}, at tradeoff {closest.tradeoff:g}.", closest)
    return max(meeting, key=lambda point: held_and_gained(point)[1]).tradeoff


def match_fairness(
    problem: Problem,
    method: str,
    fairness: float,
    *,
    known: Known | None = None,
    progress: Progress = no_progress,
    **options: Unpack[RunOptions],
) -> Point:
    """The run at which the method's curve first reaches `fairness`, or its fairest run if it never does.

    It bisects between the points of the curve, so it needs far fewer runs than `find_tradeoff`.
    """
    fairness = checks.number("fairness", fairness, 0, 1) - TOLERANCE
    known = {} if known is None else known
    curve = sweep(problem, method, known=known, progress=part_of(progress, 0, 2), **options)
    reached = next((index for index, point in enumerate(curve) if point.fairness >= fairness), None)
    if reached is None:
        return max(curve, key=lambda point: point.fairness)
    measure, grid = _measurer(problem, method, known, options), tradeoff_grid(problem, method)
    low, high = grid.index(curve[max(reached - 1, 0)].tradeoff), grid.index(curve[reached].tradeoff)
    steps, done = (high - low).bit_length(), 0
    while high - low > 1:
        middle = (low + high) // 2
        point = measure(grid[middle], part_of(progress, steps + done, 2 * steps))
        low, high = (low, middle) if point.fairness >= fairness else (middle, high)
        done += 1
    return known[grid[high]]


def tradeoff_grid(problem: Problem, method: str) -> list[float]:
    """The values of the method's tradeoff that sliders, sweeps and searches use."""
    tradeoff = find_method(method).tradeoff
    return tradeoff.grid(problem) if tradeoff else [0.0]


def _measurer(
    problem: Problem, method: str, known: Known | None, options: RunOptions
) -> Callable[[float, Progress], Point]:
    finished = {} if known is None else known

    def measure(tradeoff: float, progress: Progress) -> Point:
        if tradeoff not in finished:
            progress(0)
            started = time.thread_time()  # not the clock, so that waiting in `progress` does not count
            lists = rank(problem, method, tradeoff=tradeoff, progress=progress, **options)
            seconds = time.thread_time() - started
            report = evaluate(problem, lists, eta=options.get("eta", 1.0), level=options.get("level", "item"))
            finished[tradeoff] = Point.of(report, tradeoff, seconds)
        return finished[tradeoff]

    return measure
