"""The reality check: what lists cost in hits that consumers really made, and that the model never saw."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

import verfair_core as vf
from verfair_core.arrays import Flags, Floats, Ints
from verfair_core.request import Progress, no_progress, part_of

from ...base.background import Task
from ...base.errors import InputError
from ...base.messages import Flag, Message
from ...base.store import DERIVED, RESULTS
from ...base.text import change, percent
from ...data import cache
from ...data.dataset import Dataset
from ...data.split import Split, hold_out
from ...reading.pairs import Pairs
from ...relevance.modelling import MODELS, models_for
from ..run import Run
from ..view import View
from .power import Arms

ALPHAS = [step / 10 for step in range(11)]
FEWEST_HITS = 20
CAVEAT = (
    "What people did was shaped by what they were shown, so this check is hard on rarely shown items. Only an "
    "experiment settles the cost."
)
_NEARLY_ALL = 0.9
_QUICK_PAIRS = 1_500_000


class Check(NamedTuple):
    """Attention on hits, as a share of Top-k's, with a 95% interval. All NaN if the hits cannot tell."""

    kept: float
    low: float
    high: float
    hits: int  # in Top-k's lists
    revenue: "Check | None" = None  # the same with each hit counted at its price, if there are prices
    is_saturated: bool = False  # whether nearly every pair is a hit, so that any lists would pass
    arms: Arms | None = None  # for the size of an A/B test

    @property
    def is_known(self) -> bool:
        return not math.isnan(self.kept)

    @property
    def why_unknown(self) -> Message:
        if not self.is_saturated:
            cause = f"There are too few held-out hits to tell what fairness costs: Top-k has only {self.hits}."
            return Message(cause, code="too-few-hits")
        return Message(
            "Nearly every pair that could be shown counts as a hit, so any lists would pass the check, and it cannot "
            "tell what fairness costs. Use only the rows of clicks or purchases, or choose the column that marks them.",
            Flag("--hit-column"),
            code="nearly-all-hits",
        )

    @property
    def interval(self) -> str:
        return f"{change(self.low, 1)} to {change(self.high, 1)}"


def compare(ours: Floats, theirs: Floats, hits: int) -> Check:
    """Compare two methods by each consumer's attention on hits. The interval is that of a ratio of paired totals."""
    if hits < FEWEST_HITS or len(ours) < 2 or theirs.sum() <= 0:
        return Check(math.nan, math.nan, math.nan, hits)
    kept = float(ours.sum() / theirs.sum())
    margin = 1.96 * float((ours - kept * theirs).std(ddof=1) * math.sqrt(len(ours)) / theirs.sum())
    return Check(kept, max(kept - margin, min(kept, 0)), kept + margin, hits)


@dataclass(frozen=True, eq=False)
class HeldOutTest:
    """Where lists are made for the check, and the hits to count in them."""

    view: View
    hits: vf.Problem | None  # as candidates, since those are quick to look up
    top_k: Ints
    how: str
    is_saturated: bool = False

    def check(self, method: str, tradeoff: float, exact: bool = False, progress: Progress = no_progress) -> Check:
        return self.between(self.top_k, self.lists(method, tradeoff, exact, progress))

    def lists(self, method: str, tradeoff: float, exact: bool = False, progress: Progress = no_progress) -> Ints:
        problem, options = self.view.problem_for(method), self.view.settings.options | {"exact": exact}
        tradeoff = min(tradeoff, vf.tradeoff_grid(problem, method)[-1])  # FairCo's range follows the data
        try:
            return vf.rank(problem, method, tradeoff=tradeoff, progress=progress, **options)
        except vf.UnreachableRule:
            raise InputError(
                "Without the held-out data a rule is out of reach, so the cost cannot be checked."
            ) from None

    def between(self, before: Ints, after: Ints, among: Flags | slice = slice(None)) -> Check:
        """Count the change in hits, and in their revenue, from one set of lists to another, `among` some consumers."""
        attention, prices = vf.attention(self.view.settings.k, self.view.settings.eta), self.view.prices
        old, new = _found(self.hits, before)[among], _found(self.hits, after)[among]
        if self.is_saturated:
            return Check(math.nan, math.nan, math.nan, int(old.sum()), is_saturated=True)
        check = compare(new @ attention, old @ attention, int(old.sum()))
        check = check._replace(arms=Arms.of(old * attention, new * attention))
        if prices is None:
            return check
        worth = prices.values[before[among]], prices.values[after[among]]
        revenue = compare((new * worth[1]) @ attention, (old * worth[0]) @ attention, check.hits)
        return check._replace(revenue=revenue._replace(arms=Arms.of(old * attention, new * attention, worth)))


def held_out_test(view: View, progress: Progress = no_progress) -> HeldOutTest:
    """Set up the check: on later outcomes, or else on a model that is fitted without a fifth of the data."""

    def build() -> HeldOutTest:
        dataset, hits, how = view.dataset, view.applied.later, view.applied.later_note
        if hits is None:
            split = _split(dataset.plain, progress)
            dataset, hits, how = (
                cache.with_policy(split.dataset, replace(view.policy.without_side_files, owed=view.policy.owed)),
                split.hits,
                split.how,
            )
        top_k = vf.rank(dataset.problem, "top-k", k=view.settings.k)
        return HeldOutTest(
            View(dataset, view.settings), _as_problem(hits, dataset), top_k, how, _is_saturated(hits, dataset.problem)
        )

    return DERIVED.fetch(_task(view, "test").key, build, _test_size)


def against_today(view: View) -> Check | None:
    """Count what re-sorting today's lists does to later outcomes. Those lists knew any held-out fifth."""
    if view.applied.later is None or (today := view.today()) is None:
        return None
    test = held_out_test(view)
    return RESULTS.fetch(_task(view, "today").key, lambda: test.between(today.lists, test.top_k), lambda check: 0)


def _is_saturated(hits: Pairs, problem: vf.Problem) -> bool:
    """Whether nearly all candidates are hits, among the consumers who have any hit."""
    listed = problem.listed
    enough = _NEARLY_ALL * listed.counts[np.unique(hits.rows)].sum()
    if len(hits) < max(enough, FEWEST_HITS):
        return False
    width = np.int64(problem.n_items)
    candidates = np.arange(problem.n_consumers).repeat(listed.counts) * width + listed.pair_items()
    return bool(np.isin(hits.rows * width + hits.columns, candidates).sum() >= enough)


def _test_size(made: HeldOutTest) -> int:
    return made.top_k.nbytes + (made.hits.nbytes if made.hits else 0)


def _split(plain: Dataset, progress: Progress) -> Split:
    return DERIVED.fetch(
        (plain.key, "split"), lambda: hold_out(plain, progress), lambda split: split.dataset.problem.nbytes
    )


def _as_problem(hits: Pairs, dataset: Dataset) -> vf.Problem | None:
    shape = len(dataset.consumers), len(dataset.items)
    return vf.Problem.from_pairs(hits.rows, hits.columns, np.ones(len(hits)), shape) if len(hits) else None


def _found(hits: vf.Problem | None, lists: Ints) -> Floats:
    return np.zeros(lists.shape) if hits is None else hits.relevance_of(lists)


class Result(NamedTuple):
    checks: list[Check]
    how: str


def checks_task(view: View, alphas: list[float]) -> Task[Result]:
    method = view.settings.method

    def work(progress: Progress) -> Result:
        made = held_out_test(view, lambda done: progress(0.5 * done))
        known = RESULTS.fetch(_task(view, "known", method).key, dict, lambda known: 20_000)
        for done, alpha in enumerate(alphas):
            if alpha not in known:
                known[alpha] = made.check(
                    method, alpha, progress=part_of(progress, len(alphas) + done, 2 * len(alphas))
                )
        return Result([known[alpha] for alpha in alphas], made.how)

    return replace(_task(view, method, *alphas), work=work)


def check_of(view: View, run: Run, exact: bool = False, progress: Progress = no_progress) -> Check:
    """Check any method's run, on this thread."""
    if run.method == view.settings.method:
        return checks_task(view, [run.point.tradeoff]).run_now(progress).checks[0]
    test = held_out_test(view, part_of(progress, 0, 2))
    return test.check(run.method, run.point.tradeoff, exact, part_of(progress, 1, 2))


def now_task(view: View) -> Task[Result]:
    return checks_task(view, [view.settings.alpha])


def is_quick(view: View) -> bool:
    """Whether one more alpha takes so little time that a page should wait for it."""
    is_small = view.problem.n_pairs <= _QUICK_PAIRS and not view.is_slow
    return is_small and DERIVED.get(_task(view, "test").key) is not None


def _task(view: View, *name: object) -> Task:
    return view.task("the reality check", ("check", view.sides, *name), lambda progress: None, 4_000)


def other_models(view: View) -> list[str]:
    """List the personal models that could take the place of the one in use."""
    in_use = view.dataset.modelling.for_kind(view.dataset.kind).model
    return [name for name in models_for(view.dataset.kind) if name not in ("popularity", in_use)]


class Precision(NamedTuple):
    share: float  # of Top-k's slots that are hits
    margin: float  # of its 95% interval

    def __str__(self) -> str:
        return f"{percent(self.share, 1)} ± {100 * self.margin:.1f}"


def precision_task(plain: Dataset, model: str, k: int) -> Task[Precision]:
    """How well a model's own Top-k finds the held-out hits."""
    modelling = replace(plain.modelling, model=model)
    is_in_use = modelling.for_kind(plain.kind) == plain.modelling.for_kind(plain.kind)

    def work(progress: Progress) -> Precision:
        split = _split(plain, progress) if is_in_use else hold_out(replace(plain, modelling=modelling), progress)
        lists = vf.rank(split.dataset.problem, "top-k", k=min(k, len(plain.items)))
        found = _found(_as_problem(split.hits, plain), lists).mean(axis=1)
        return Precision(float(found.mean()), 1.96 * float(found.std()) / math.sqrt(len(found)))

    return Task((plain.key, "precision", model, k), f"“{MODELS[model]}”", work, lambda result: 200)
