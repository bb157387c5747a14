"""Runs and curves for a data set and settings, computed once and shared between visitors."""

import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import verfair_core as vf
from verfair_core.curves import Known
from verfair_core.problem import Flags, Ints
from verfair_core.request import Progress, no_progress

from ..base.background import Task
from ..base.store import RESULTS
from ..data.dataset import Dataset
from .settings import Settings

T = TypeVar("T")

VERFAIR_METHODS = ("verfair", "verfair-strict")
DEFAULT_BASELINES = tuple(name for name, entry in vf.METHODS.items() if not entry.slow and name not in VERFAIR_METHODS)


def method_label(method: str, exact: bool = False) -> str:
    return vf.METHODS[method].full_label(exact)


@dataclass(frozen=True, eq=False)
class Run:
    method: str
    label: str
    lists: Ints
    report: vf.Report
    point: vf.Point
    quota_slots: Flags | None = None  # VerFair only: the slots whose item was picked against its quota

    @property
    def nbytes(self) -> int:
        return 4 * self.lists.nbytes + 5 * self.report.item_exposure.nbytes

    def against(self, other: "Run") -> "Run":
        """This run, held to the other's quotas."""
        return replace(self, report=replace(self.report, quota=other.report.quota))


@dataclass(frozen=True, eq=False)
class View:
    """A data set under settings that fit it. Quick results come back at once, slow ones as tasks."""

    dataset: Dataset
    settings: Settings

    @property
    def problem(self) -> vf.Problem:
        return self.dataset.problem

    @property
    def owner(self) -> str:
        """What the holder of a quota is called."""
        return self.dataset.nouns.owner(self.settings.level)

    def evaluate(self, lists: Ints, alpha: float | None = None) -> vf.Report:
        settings = self.settings
        alpha = settings.alpha if alpha is None else alpha
        return vf.evaluate(self.problem, lists, alpha=alpha, eta=settings.eta, level=settings.level)

    def verfair(self) -> Run:
        setting = self.settings.method, self.settings.alpha
        return RESULTS.fetch(self._key("verfair", *setting), lambda: self._run(*setting), lambda run: run.nbytes)

    def top_k(self) -> Run:
        run = RESULTS.fetch(self._key("top-k"), lambda: self._run("top-k", 0.0), lambda run: run.nbytes)
        return run.against(self.verfair())

    def run_task(self, method: str, tradeoff: float, exact: bool = False) -> Task[Run]:
        """Shared across alphas, so hold the result to VerFair's quotas with `Run.against`."""
        return Task(
            self._key("run", method, tradeoff, exact),
            method_label(method, exact),
            lambda progress: self._run(method, tradeoff, exact, progress),
            lambda run: run.nbytes,
        )

    def curve_task(self, method: str) -> Task[list[vf.Point]]:
        points = 17 if method in VERFAIR_METHODS else 11
        return self.task(
            method_label(method),
            ("curve", method),
            lambda progress: vf.sweep(
                self.problem,
                method,
                points=points,
                known=self.known(method),
                progress=progress,
                **self.settings.options,
            ),
        )

    def curve_so_far(self, method: str) -> list[vf.Point]:
        return self.curve_task(method).result or [point for _, point in sorted(self.known(method).copy().items())]

    def ceiling_task(self) -> Task[vf.Ceiling]:
        k, eta, level = self.settings.k, self.settings.eta, self.settings.level
        key, nbytes = (self.dataset.key, "ceiling", k, eta, level), 32_000 + 32 * self.problem.n_items

        def work(progress: Progress) -> vf.Ceiling:
            return vf.ceiling(
                self.problem,
                k=k,
                eta=eta,
                level=level,
                progress=progress,
                resume=RESULTS.get((key, "so far")),
                on_update=lambda ceiling: RESULTS.put((key, "so far"), ceiling, nbytes),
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
        settings, started, quota_slots = self.settings, time.thread_time(), None
        options: dict[str, Any] = {"tradeoff": tradeoff, "progress": progress, **settings.options}
        if method in VERFAIR_METHODS:
            allocation = vf.allocate(self.problem, strict=method == "verfair-strict", **options)
            lists, seconds = allocation.lists, time.thread_time() - started
            quota_slots = allocation.quota_slots
        else:
            lists = vf.rank(self.problem, method, exact=exact, **options)
            seconds = time.thread_time() - started
        report = self.evaluate(lists)
        point = vf.Point.of(report, tradeoff, seconds)
        return Run(method, method_label(method, exact), lists, report, point, quota_slots)
