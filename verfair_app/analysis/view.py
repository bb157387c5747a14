"""Runs and curves for a data set and settings, computed once and shared between visitors."""

import time
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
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
from ..data.applying.prices import prices_of
from ..data.dataset import AppliedPolicy, Dataset, Prices
from ..data.policy import Policy
from . import rules
from .run import TODAY, Run, fill_gaps, method_label
from .settings import Settings

T = TypeVar("T")

_EXTRA_POINTS = 5
_HITS = {"rated": "likes", "bought": "purchases", "played": "plays"}
VERFAIR_METHODS = ("verfair", "verfair-strict")
DEFAULT_BASELINES = tuple(name for name, entry in vf.METHODS.items() if not entry.slow and name not in VERFAIR_METHODS)


@dataclass(frozen=True, eq=False)
class View:
    """A data set under settings that fit it. Quick results come back at once, slow ones as tasks."""

    dataset: Dataset
    settings: Settings
    _kept: list[Run] = field(default_factory=list, init=False, repr=False)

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
        """What changes no list but changes their cost, for a cache key, which must not keep the files alive."""
        digests = (file.digest if file else "" for file in self.policy.side_files.values())
        return (*digests, self.policy.worth_column or "")

    @cached_property
    def prices(self) -> Prices | None:
        key, wanted = (self.dataset.key, "prices", self.policy.worth_column), self.policy.worth_column
        return RESULTS.fetch(key, lambda: [prices_of(self.dataset, wanted)], lambda found: 8 * self.problem.n_items)[0]

    @property
    def response(self) -> str:
        """What a chance is the chance of, in the plural."""
        return "clicks" if self.dataset.nouns.response == "response" else self.dataset.nouns.response

    @property
    def hits(self) -> str:
        """What the reality check counts, in the plural. Only the data's own history says what a hit is."""
        return "hits" if self.applied.later is not None else _HITS.get(self.dataset.nouns.had, "hits")

    @property
    def can_regroup(self) -> bool:
        """Whether groups could hold the quotas, with no segment, shares or amounts owed that were meant for items."""
        is_plain = not self.problem.owners("item").is_chosen and not self.problem.owed
        return self.settings.level == "item" and self.dataset.has_groups and is_plain

    @property
    def uses_groups(self) -> bool:
        return self.settings.level == "group" or self.policy.per_list is not None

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
        return self.problem.quotas(settings.alpha, vf.attention(settings.k, settings.eta), settings.level)

    def evaluate(self, lists: Ints, alpha: float | None = None) -> vf.Report:
        settings = self.settings
        alpha = settings.alpha if alpha is None else alpha
        return vf.evaluate(self.problem, lists, alpha=alpha, eta=settings.eta, level=settings.level)

    def run(self, progress: Progress = no_progress) -> Run:
        """Give the lists of the chosen method at the chosen alpha. Raises `InputError` if a rule cannot be kept."""
        if not self._kept:  # on the view too, since on large data the store may not hold all that one page needs
            task = self.own_task()
            if (run := task.result) is None and self.is_slow:  # no lock, since a worker may be paused while it has one
                RUNS.put(task.key, run := task.work(progress), run.nbytes)
            self._kept.append(run or RUNS.fetch(task.key, lambda: task.work(no_progress), _run_size))
        return self._kept[0]

    def own_task(self) -> Task[Run]:
        alpha, method = self.settings.alpha, self.settings.method
        return replace(self.run_task(method, alpha), key=self.key("own", method, alpha))

    @property
    def is_slow(self) -> bool:
        return vf.METHODS[self.settings.method].slow

    @property
    def is_ready(self) -> bool:
        """Whether a page can ask for `run` without a long wait."""
        return bool(self._kept) or not self.is_slow or self.own_task().result is not None

    def can_run(self, method: str) -> bool:
        """Say whether a method can keep this policy's cuts. LP's one lottery cannot keep a limit per list."""
        return method != "lp" or self.policy.per_list is None

    def with_rivals(self, rivals: Iterable[str]) -> list[str]:
        """List the chosen method, and then those of the others that can run."""
        return list(dict.fromkeys([self.settings.method, *filter(self.can_run, rivals)]))

    @property
    def cutoff(self) -> int:
        """How many ranks are the top of a list."""
        return min(self.settings.cutoff, self.settings.k)

    def problem_for(self, method: str) -> vf.Problem:
        """Give the problem as a method takes it. One that knows no floors and caps is compared without them."""
        return self.problem if vf.METHODS[method].keeps_rules or not self.problem.rules else self.problem.with_rules(())

    @property
    def uncut(self) -> "View":
        """The same view without exclusions and the limit per list."""
        # A view that cached itself would keep its data until the next garbage collection.
        return self._without_cuts if self.policy.exclude or self.policy.per_list else self

    @cached_property
    def _without_cuts(self) -> "View":
        policy = replace(self.policy, exclude=None, per_list=None, floor=None, cap=None)
        return View(cache.with_policy(self.dataset.plain, policy), replace(self.settings, policy=policy))

    def top_k(self) -> Run:
        return self._top_k

    def today(self) -> Run | None:
        """Give today's lists, if any, with Top-k in their gaps. They are a comparison and never the baseline."""
        return None if self.applied.today is None else self._today

    @cached_property
    def _top_k(self) -> Run:
        return RUNS.fetch(self.key("top-k"), lambda: self._run("top-k", 0.0), _run_size).held_to(self.quota)

    @cached_property
    def _today(self) -> Run:
        def run() -> Run:
            assert self.applied.today is not None
            if self.uncut is not self:  # today's lists are judged before the cuts, which are a step of their own
                whole = self.uncut._today
                return self.run_of(TODAY, whole.lists).with_relevance_of(whole)
            lists, is_real = fill_gaps(self.applied.today, self._top_k.lists)
            scored = is_real & (self.problem.listed.columns_of(lists) >= 0)
            return self.run_of(TODAY, lists).judged_on(scored, self._top_k)

        return RUNS.fetch(self.key(TODAY, self.sides), run, _run_size).held_to(self.quota)

    def run_of(self, method: str, lists: Ints, tradeoff: float = 0.0, seconds: float = 0.0) -> Run:
        report = self.evaluate(lists)
        return Run(method, method_label(method), lists, report, vf.Point.of(report, tradeoff, seconds))

    def run_task(self, method: str, tradeoff: float, exact: bool = False) -> Task[Run]:
        """Make a task for another method's run. It is shared across alphas, so use `Run.against` on the result."""
        return Task(
            self.key("run", method, tradeoff, exact),
            method_label(method, exact),
            lambda progress: self._run(method, tradeoff, exact, progress),
            _run_size,
            RUNS,
        )

    def curve_task(self, method: str) -> Task[list[vf.Point]]:
        def work(progress: Progress) -> list[vf.Point]:
            run = partial(vf.sweep, self.problem_for(method), method, known=self.known(method), **self.settings.options)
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
                self.problem_for("priced"),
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
        return RESULTS.fetch(self.key("known", method), dict, lambda known: 150 * (400 + 32 * self.settings.k))

    def task(self, label: str, name: Hashable, work: Callable[[Progress], T], nbytes: int = 64_000) -> Task[T]:
        """A task keyed on the data, k, eta, level and seed. `name` must hold anything else it depends on."""
        return Task(self.key(name), label, work, lambda result: nbytes)

    def key(self, *parts: Hashable) -> Hashable:
        """Make a cache key from the data, k, eta, level and seed, and these parts."""
        return (self.dataset.key, *self.settings.options.values(), *parts)

    def _run(self, method: str, tradeoff: float, exact: bool = False, progress: Progress = no_progress) -> Run:
        settings, problem, started = self.settings, self.problem_for(method), time.thread_time()
        options: dict[str, Any] = {"tradeoff": tradeoff, "progress": progress, **settings.options}
        charged = bound = None
        with self.rules_explained():
            if method in VERFAIR_METHODS:
                allocation = vf.allocate(problem, strict=method == "verfair-strict", **options)
                lists = allocation.lists
                charged = np.where(allocation.allocated & ~allocation.fallback, allocation.draft.astype(np.int32), -1)
            elif method == "least-cost":
                del options["seed"]
                solved = vf.least_cost(problem, **options)
                lists, bound = solved.lists, solved.bound
            else:
                lists = vf.rank(problem, method, exact=exact, **options)
        run = self.run_of(method, lists, tradeoff, time.thread_time() - started)
        return replace(run, label=method_label(method, exact), charged=charged, bound=bound)

    @contextmanager
    def rules_explained(self) -> Iterator[None]:
        """Around a run: turn the core's refusal of a rule into a message in the user's words."""
        try:
            yield
        except vf.UnreachableRule as error:
            raise rules.unreachable(self.dataset, error) from None


def _run_size(run: Run) -> int:
    return run.nbytes
