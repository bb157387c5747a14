"""Runs and curves for a data set and settings, computed once and shared between visitors."""

import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

import verfair_core as vf
from verfair_core.curves import Known
from verfair_core.problem import Flags, Floats, Ints
from verfair_core.request import Progress, no_progress, part_of

from ..base.background import Task
from ..base.store import RESULTS, RUNS
from ..base.text import plural
from ..data import cache
from ..data.dataset import AppliedPolicy, Dataset
from ..data.policy import Policy
from .settings import Settings

T = TypeVar("T")

_EXTRA_POINTS = 5
TODAY = "current"  # stands where a method's name would
VERFAIR_METHODS = ("verfair", "verfair-strict")
DEFAULT_BASELINES = tuple(name for name, entry in vf.METHODS.items() if not entry.slow and name not in VERFAIR_METHODS)


def method_label(method: str, exact: bool = False) -> str:
    return "Today's lists" if method == TODAY else vf.METHODS[method].full_label(exact)


@dataclass(frozen=True, eq=False)
class Run:
    method: str
    label: str
    lists: Ints
    report: vf.Report
    point: vf.Point
    charged: Ints | None = None  # VerFair only: the items that each list got against their quota, among -1s

    @property
    def nbytes(self) -> int:
        return 20 * self.lists.size + 5 * self.report.item_exposure.nbytes

    @property
    def name(self) -> str:
        """The label, for the middle of a sentence."""
        return self.label.lower() if self.method == TODAY else self.label

    def against(self, other: "Run") -> "Run":
        """This run, held to the other's quotas."""
        return self.held_to(other.report.quota)

    def held_to(self, quota: Floats) -> "Run":
        return replace(self, report=replace(self.report, quota=quota))


@dataclass(frozen=True, eq=False)
class View:
    """A data set under settings that fit it. Quick results come back at once, slow ones as tasks."""

    dataset: Dataset
    settings: Settings

    @classmethod
    def of(cls, plain: Dataset, settings: Settings) -> "View":
        """Apply the settings' policy and fit the rest to the data. Raises `InputError` on a bad policy."""
        dataset = cache.with_policy(plain, settings.policy)
        return cls(dataset, settings.fitted_to(dataset)[0])

    @property
    def applied(self) -> AppliedPolicy:
        return self.dataset.terms or AppliedPolicy(Policy(), self.dataset)

    @property
    def policy(self) -> Policy:
        return self.applied.policy

    @property
    def sides(self) -> tuple[str, ...]:
        """The side files' digests, for a cache key, which must not keep the files alive."""
        return tuple(file.digest if file else "" for file in (self.policy.current, self.policy.outcomes))

    @property
    def segment(self) -> Flags | None:
        """The owners who get quotas, if not all do."""
        return self.applied.segment.get(self.settings.level)

    @property
    def goal_metric(self) -> str:
        """The measure that says how far the policy has got. With a segment, fairness means nothing."""
        return "fairness" if self.segment is None else "segment_share"

    @property
    def is_large(self) -> bool:
        """Whether the slow methods would take many minutes."""
        return self.problem.n_consumers > 16_000 or self.problem.n_items > 2_000

    @property
    def owners(self) -> str:
        return plural(self.owner)

    @property
    def problem(self) -> vf.Problem:
        return self.dataset.problem

    @property
    def owner(self) -> str:
        """What the holder of a quota is called."""
        return self.dataset.nouns.owner(self.settings.level)

    @property
    def quota(self) -> Floats:
        settings = self.settings
        attention = vf.attention(settings.k, settings.eta)
        return settings.alpha * self.problem.n_consumers * attention.sum() * self.problem.owners(settings.level).shares

    def evaluate(self, lists: Ints, alpha: float | None = None) -> vf.Report:
        settings = self.settings
        alpha = settings.alpha if alpha is None else alpha
        return vf.evaluate(self.problem, lists, alpha=alpha, eta=settings.eta, level=settings.level)

    def verfair(self) -> Run:
        return self._verfair

    def top_k(self) -> Run:
        return self._top_k

    def baseline(self) -> Run:
        """Today's lists if they were given, or else Top-k. Either is held to VerFair's quotas."""
        return self._top_k if self.applied.today is None else self._today

    # Kept on the view too, since on large data the store may not hold all that one page needs.
    @cached_property
    def _verfair(self) -> Run:
        setting = self.settings.method, self.settings.alpha
        return RUNS.fetch(self._key("verfair", *setting), lambda: self._run(*setting), _run_size)

    @cached_property
    def _top_k(self) -> Run:
        return RUNS.fetch(self._key("top-k"), lambda: self._run("top-k", 0.0), _run_size).held_to(self.quota)

    @cached_property
    def _today(self) -> Run:
        def run() -> Run:
            assert self.applied.today is not None
            return self.run_of(TODAY, _filled(self.applied.today, self._top_k.lists))

        return RUNS.fetch(self._key(TODAY, self.sides), run, _run_size).held_to(self.quota)

    def run_of(self, method: str, lists: Ints, tradeoff: float = 0.0, seconds: float = 0.0) -> Run:
        report = self.evaluate(lists)
        return Run(method, method_label(method), lists, report, vf.Point.of(report, tradeoff, seconds))

    def run_task(self, method: str, tradeoff: float, exact: bool = False) -> Task[Run]:
        """Make a task for another method's run. It is shared across alphas, so use `Run.against` on the result."""
        return Task(
            self._key("run", method, tradeoff, exact),
            method_label(method, exact),
            lambda progress: self._run(method, tradeoff, exact, progress),
            _run_size,
            RUNS,
        )

    def curve_task(self, method: str) -> Task[list[vf.Point]]:
        def work(progress: Progress) -> list[vf.Point]:
            run = partial(vf.sweep, self.problem, method, known=self.known(method), **self.settings.options)
            curve = run(points=17 if method in VERFAIR_METHODS else 11, progress=lambda done: progress(0.8 * done))
            # A rival with a long fall at its end can spend all its points there, and none where VerFair is.
            grid = vf.tradeoff_grid(self.problem, method)
            for done in range(_EXTRA_POINTS if len(curve) > 1 else 0):
                low, high = max(pairwise(curve), key=lambda pair: pair[1].fairness - pair[0].fairness)
                middle = grid[(grid.index(low.tradeoff) + grid.index(high.tradeoff)) // 2]
                span = max(point.fairness for point in curve) - curve[0].fairness
                if high.fairness - low.fairness <= span / 3 or middle == low.tradeoff:
                    break
                curve = run(
                    sorted([middle, *(point.tradeoff for point in curve)]), progress=part_of(progress, 20 + done, 25)
                )
            return curve

        return self.task(method_label(method), ("curve", method), work)

    def curve_so_far(self, method: str) -> list[vf.Point]:
        return self.curve_task(method).result or [point for _, point in sorted(self.known(method).copy().items())]

    def ceiling_task(self) -> Task[vf.Ceiling]:
        k, eta, level = self.settings.k, self.settings.eta, self.settings.level
        key, nbytes = (self.dataset.key, "ceiling", k, eta, level), 32_000 + 32 * len(self.problem.owners(level))

        def work(progress: Progress) -> vf.Ceiling:
            return vf.ceiling(
                self.problem,
                k=k,
                eta=eta,
                level=level,
                progress=progress,
                resume=RESULTS.get((*key, "so far")),
                on_update=lambda ceiling: RESULTS.put((*key, "so far"), ceiling, nbytes),
            )

        return Task(key, "the best possible tradeoff", work, lambda ceiling: nbytes)

    def known(self, method: str) -> Known:
        """The method's finished points, which outlive the task that made them."""
        return RESULTS.fetch(self._key("known", method), dict, lambda known: 150 * (400 + 32 * self.settings.k))

    def task(self, label: str, name: Hashable, work: Callable[[Progress], T], nbytes: int = 64_000) -> Task[T]:
        """A task keyed on the data, k, eta, level and seed. `name` must hold anything else it depends on."""
        return Task(self._key(name), label, work, lambda result: nbytes)

    def _key(self, *parts: Hashable) -> Hashable:
        return (self.dataset.key, *self.settings.options.values(), *parts)

    def _run(self, method: str, tradeoff: float, exact: bool = False, progress: Progress = no_progress) -> Run:
        settings, started, charged = self.settings, time.thread_time(), None
        options: dict[str, Any] = {"tradeoff": tradeoff, "progress": progress, **settings.options}
        if method in VERFAIR_METHODS:
            allocation = vf.allocate(self.problem, strict=method == "verfair-strict", **options)
            lists, seconds = allocation.lists, time.thread_time() - started
            charged = np.where(allocation.allocated & ~allocation.fallback, allocation.draft.astype(np.int32), -1)
        else:
            lists = vf.rank(self.problem, method, exact=exact, **options)
            seconds = time.thread_time() - started
        run = self.run_of(method, lists, tradeoff, seconds)
        return replace(run, label=method_label(method, exact), charged=charged)


def _run_size(run: Run) -> int:
    return run.nbytes


def _filled(lists: Ints, top_k: Ints) -> Ints:
    """Lists as long as Top-k's. Every item keeps its rank, and the gaps get Top-k's best unused items."""
    k = top_k.shape[1]
    filled, unused = np.full(top_k.shape, -1), np.ones(top_k.shape, bool)
    filled[:, : lists.shape[1]] = lists[:, :k]
    for column in lists[:, :k].T:
        unused &= top_k != column[:, None]
    gaps = filled < 0
    filled[gaps] = top_k[unused & (unused.cumsum(axis=1) <= gaps.sum(axis=1, keepdims=True))]
    return filled
