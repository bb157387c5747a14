"""Running a method across its tradeoff: the curve, and the value that meets a target."""

import math
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from operator import attrgetter
from typing import Unpack

from . import checks
from .arrays import Floats, Ints
from .methods import find_method, rank, request_for
from .metrics import TOLERANCE, Report, evaluate
from .problem import Problem
from .request import Progress, RunOptions, no_progress, part_of

_POINTS = 11


@dataclass(frozen=True)
class Point:
    """One run, in a few numbers.

    Attributes:
        tradeoff: The method's setting, or 0 if it has none.
        fairness, ndcg_by_cutoff, weighted_ndcg, coverage, concentration, segment_share: As in a `Report`.
        seconds: The processor time that making the lists took.
        is_warm: Whether `sweep` started it from a neighbour, so that `rank` may give slightly different lists.
        extras: The caller's own figures, from the function `extras` of `sweep` or `match_fairness`.
    """

    tradeoff: float
    fairness: float
    ndcg_by_cutoff: tuple[float, ...]
    weighted_ndcg: float
    coverage: float
    seconds: float
    concentration: float = math.nan
    segment_share: float = math.nan
    is_warm: bool = False
    extras: Mapping[str, float] = field(default_factory=dict, compare=False)

    def __repr__(self) -> str:
        return (
            f"Point(tradeoff={self.tradeoff:g}, fairness={self.fairness:.3f}, "
            f"ndcg@{len(self.ndcg_by_cutoff)}={self.ndcg():.3f}, coverage={self.coverage:.3f})"
        )

    @classmethod
    def of(cls, report: Report, tradeoff: float, seconds: float = 0.0) -> "Point":
        """The figures of `report`, whose lists were made at `tradeoff` in `seconds`."""
        ndcg = tuple(report.ndcg_by_cutoff.tolist())
        return cls(
            tradeoff,
            report.fairness,
            ndcg,
            report.weighted_ndcg,
            report.coverage,
            seconds,
            report.concentration,
            report.segment_share,
        )

    def ndcg(self, cutoff: int | None = None) -> float:
        """Mean NDCG over the top `cutoff` ranks, or the whole list. Raises `ValueError` past its length."""
        k = len(self.ndcg_by_cutoff)
        return self.ndcg_by_cutoff[-1 if cutoff is None else checks.whole_number("cutoff", cutoff, 1, k, "k") - 1]


Known = dict[float, Point]
"""Finished runs of one method with one set of options. Passing it on lets interrupted work resume."""

Extras = Callable[[Ints, Report], Mapping[str, float]]
Measure = Callable[[float, Progress], Point]


class UnreachableTarget(ValueError):
    """Raised when no value of the tradeoff meets the target. `closest` is the run that came nearest."""

    def __init__(self, message: str, closest: Point) -> None:
        super().__init__(message)
        self.closest = closest


def sweep(
    problem: Problem,
    method: str = "verfair",
    tradeoffs: Iterable[float] | None = None,
    *,
    points: int = _POINTS,
    known: Known | None = None,
    extras: Extras | None = None,
    progress: Progress = no_progress,
    **options: Unpack[RunOptions],
) -> list[Point]:
    """Run a method at several values of its tradeoff.

    "least-cost" starts each run from the prices of its neighbours in this call. Such a point has `is_warm` set, and
    may differ slightly from what `rank` gives. `find_tradeoff` and `match_fairness` run it again, and replace it in
    `known`.

    Args:
        problem, method, progress: As for `rank`.
        tradeoffs: The values to run. By default `points` of them are chosen: both ends of `tradeoff_grid`, and then
            always the middle of the curve's longest stretch.
        points: How many to choose, at least 2.
        known: A dictionary that collects finished runs. Pass it again, with the same options, to skip them.
        extras: Takes a run's lists and their `Report`, and gives further figures by name for its `Point`.
        options: `k`, `eta`, `level`, `seed`, `shuffle` and `exact`, as for `rank`.

    Returns:
        A `Point` for each value, in the order given or else rising.

    Raises:
        ValueError: An argument is out of range.
    """
    measure = _measurer(problem, method, known, options, extras, warm=find_method(method).warm_starts)
    if tradeoffs is not None:
        values = list(tradeoffs)
        return [measure(value, part_of(progress, done, len(values))) for done, value in enumerate(values)]
    return _spread(measure, tradeoff_grid(problem, method), points, progress)


def _spread(measure: Measure, grid: list[float], points: int, progress: Progress) -> list[Point]:
    """Run both ends of the grid, and then always the middle of the curve's longest stretch."""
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
    min_segment_share: float | None = None,
    cutoff: int | None = None,
    known: Known | None = None,
    progress: Progress = no_progress,
    **options: Unpack[RunOptions],
) -> float:
    """The setting that best meets one target. Curves are not exactly monotone, so all of `tradeoff_grid` is run.

    For "least-cost" and "boost" it bisects, in about seven runs, and returns the best of those that meet the target.

    Args:
        problem, method, known, progress, options: As for `sweep`.
        min_fairness: Find the most relevant setting that is at least this fair, from 0 to 1.
        min_ndcg: Or find the fairest setting that keeps at least this NDCG, from 0 to 1.
        min_segment_share: Or find the most relevant setting that gives at least this share of all exposure to the
            owners who have a share (see `Problem.with_shares`), from 0 to 1.
        cutoff: How many top ranks the NDCG covers. By default it is the whole list.

    Returns:
        The tradeoff, which for VerFair is alpha.

    Raises:
        UnreachableTarget: No setting meets the target.
        ValueError: There is not exactly one target, the method has no tradeoff, or an argument is out of range.
    """
    if find_method(method).tradeoff is None:
        raise ValueError(f"method must have a tradeoff to search, and {method!r} has none.")
    if cutoff is not None:
        checks.whole_number("cutoff", cutoff, 1, checks.whole_number("k", options.get("k", 10), 1), "k")
    targets = {"min_fairness": min_fairness, "min_ndcg": min_ndcg, "min_segment_share": min_segment_share}
    given = [name for name, value in targets.items() if value is not None]
    if len(given) != 1:
        raise ValueError("Give exactly one target: min_fairness or min_ndcg or min_segment_share.")
    name, target = given[0], checks.number(given[0], targets[given[0]], 0, 1)

    def held_and_gained(point: Point) -> tuple[float, float]:
        if name == "min_ndcg":
            return point.ndcg(cutoff), point.fairness
        return getattr(point, name.removeprefix("min_")), point.ndcg(cutoff)

    def meets(point: Point) -> bool:
        return held_and_gained(point)[0] >= target - TOLERANCE

    def is_too_low(point: Point) -> bool:
        return meets(point) if name == "min_ndcg" else not meets(point)

    measure, grid = _measurer(problem, method, known, options), tradeoff_grid(problem, method)
    if find_method(method).bisects:
        curve = _bisect(measure, grid, is_too_low, progress)
    else:
        curve = [measure(value, part_of(progress, done, len(grid))) for done, value in enumerate(grid)]
    meeting = [point for point in curve if meets(point)]
    if not meeting:
        closest = max(curve, key=held_and_gained)
        reached = math.floor(held_and_gained(closest)[0] * 1e6) / 1e6
        message = f"{name}={target:g} is out of reach: the most {method} reaches is {reached:g}"
        raise UnreachableTarget(f"{message}, at tradeoff {closest.tradeoff:g}.", closest)
    return max(meeting, key=lambda point: held_and_gained(point)[1]).tradeoff


def _bisect(
    measure: Measure, grid: list[float], is_too_low: Callable[[Point], bool], progress: Progress
) -> list[Point]:
    """The runs, in rising order, that it takes to find where the grid stops being too low."""
    low, high, runs = -1, len(grid), list[Point]()
    while high - low > 1:
        middle = (low + high) // 2
        runs.append(measure(grid[middle], part_of(progress, len(runs), len(grid).bit_length())))
        low, high = (middle, high) if is_too_low(runs[-1]) else (low, middle)
    return sorted(runs, key=attrgetter("tradeoff"))


def match_fairness(
    problem: Problem,
    method: str,
    fairness: float,
    *,
    measure: str = "fairness",
    known: Known | None = None,
    extras: Extras | None = None,
    progress: Progress = no_progress,
    **options: Unpack[RunOptions],
) -> Point:
    """Find where a method's curve first reaches a fairness. It bisects, with far fewer runs than `find_tradeoff`.

    Args:
        problem, method, known, extras, progress, options: As for `sweep`.
        fairness: The fairness to reach, from 0 to 1.
        measure: "fairness", or "segment_share" to reach that in its place.

    Returns:
        The `Point` of that run, or of the method's fairest if none reaches it.

    Raises:
        ValueError: An argument is out of range.
    """
    fairness = checks.number("fairness", fairness, 0, 1) - TOLERANCE
    level_of = attrgetter(checks.one_of("measure", measure, ("fairness", "segment_share")))
    run, grid = _measurer(problem, method, known, options, extras), tradeoff_grid(problem, method)
    curve = _spread(run, grid, _POINTS, part_of(progress, 0, 2))
    reached = next((index for index, point in enumerate(curve) if level_of(point) >= fairness), None)
    if reached is None:
        return max(curve, key=level_of)
    low, high = grid.index(curve[max(reached - 1, 0)].tradeoff), grid.index(curve[reached].tradeoff)
    closer = _bisect(run, grid[low + 1 : high], lambda point: level_of(point) < fairness, part_of(progress, 1, 2))
    return next((point for point in closer if level_of(point) >= fairness), curve[reached])


def tradeoff_grid(problem: Problem, method: str) -> list[float]:
    """The values of a method's tradeoff that sliders, sweeps and searches use.

    Args:
        problem: The `Problem`, since some ranges depend on the scale of relevance.
        method: A key of `METHODS`.

    Returns:
        Rising values from 0 to the highest allowed, or just 0 for a method without a tradeoff.

    Raises:
        ValueError: There is no such method.
    """
    tradeoff = find_method(method).tradeoff
    return tradeoff.grid(problem) if tradeoff else [0.0]


def _measurer(
    problem: Problem,
    method: str,
    known: Known | None,
    options: RunOptions,
    extras: Extras | None = None,
    warm: bool = False,
) -> Measure:
    """A function that runs one tradeoff, unless it is known. Without `warm`, a warm point is run again and replaced."""
    finished = {} if known is None else known
    neighbours: dict[float, Floats] = {}

    def measure(tradeoff: float, progress: Progress) -> Point:
        point = finished.get(tradeoff)
        if point is None or (point.is_warm and not warm):
            progress(0)
            started = time.thread_time()  # not the clock, so that waiting in `progress` does not count
            is_warm = bool(neighbours)
            if warm:
                request = request_for(problem, method, tradeoff=tradeoff, progress=progress, **options)
                lists = find_method(method).build(problem, replace(request, neighbours=neighbours))
            else:
                lists = rank(problem, method, tradeoff=tradeoff, progress=progress, **options)
            seconds = time.thread_time() - started
            report = evaluate(problem, lists, eta=options.get("eta", 1.0), level=options.get("level", "item"))
            more = extras(lists, report) if extras else {}
            point = finished[tradeoff] = replace(Point.of(report, tradeoff, seconds), is_warm=is_warm, extras=more)
        return point

    return measure
