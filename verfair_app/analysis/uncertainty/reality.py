"""The reality check: what lists cost in hits that consumers really made, and that the model never saw."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

import verfair_core as vf
from verfair_core.arrays import Floats, Ints
from verfair_core.request import Progress, no_progress, part_of

from ...base.background import Task
from ...base.store import DERIVED, RESULTS
from ...base.text import change, percent
from ...data import cache
from ...data.dataset import Dataset
from ...data.split import Split, hold_out
from ...reading.pairs import Pairs
from ...relevance.modelling import MODELS, models_for
from ..view import View

ALPHAS = [step / 10 for step in range(11)]
FEWEST_HITS = 20
CAVEAT = (
    "What people did was shaped by what they were shown, so this check is hard on rarely shown items. Only an "
    "experiment settles the cost."
)
_QUICK_PAIRS = 1_500_000


class Check(NamedTuple):
    """Attention on hits, as a share of the baseline's, with a 95% interval. All NaN if there are too few to tell."""

    kept: float
    low: float
    high: float
    hits: int  # in the baseline's lists

    @property
    def is_known(self) -> bool:
        return not math.isnan(self.kept)

    @property
    def interval(self) -> str:
        return f"{change(self.low, 1)} to {change(self.high, 1)}"


def compare(ours: Floats, theirs: Floats, hits: int) -> Check:
    """Compare two methods by each consumer's attention on hits. The interval is that of a ratio of paired totals."""
    if hits < FEWEST_HITS or len(ours) < 2:
        return Check(math.nan, math.nan, math.nan, hits)
    kept = float(ours.sum() / theirs.sum())
    margin = 1.96 * float((ours - kept * theirs).std(ddof=1) * math.sqrt(len(ours)) / theirs.sum())
    return Check(kept, max(kept - margin, 0), kept + margin, hits)


@dataclass(frozen=True, eq=False)
class HeldOutTest:
    """Where lists are made for the check, and the hits to count in them."""

    view: View
    hits: vf.Problem | None  # as candidates, since those are quick to look up
    baseline: Floats  # 1 in each slot of its lists that holds a hit
    baseline_name: str
    how: str

    def check(self, method: str, tradeoff: float, exact: bool = False, progress: Progress = no_progress) -> Check:
        settings = self.view.settings
        options = settings.options | {"exact": exact}
        lists = vf.rank(self.view.problem, method, tradeoff=tradeoff, progress=progress, **options)
        attention = vf.attention(settings.k, settings.eta)
        return compare(_found(self.hits, lists) @ attention, self.baseline @ attention, int(self.baseline.sum()))


def held_out_test(view: View, progress: Progress = no_progress) -> HeldOutTest:
    """Set up the check: on later outcomes, or else on a model that is fitted without a fifth of the data."""

    def build() -> HeldOutTest:
        if view.applied.later is not None:
            baseline, hits = view.baseline(), _as_problem(view.applied.later, view.dataset)
            return HeldOutTest(
                View(view.dataset, view.settings),
                hits,
                _found(hits, baseline.lists),
                baseline.name,
                view.applied.later_note,
            )
        # Not today's lists, which were made with the held-out part known.
        split = _split(view.dataset.plain, progress)
        refitted = View(cache.with_policy(split.dataset, view.policy.for_lists), view.settings)
        hits = _as_problem(split.hits, refitted.dataset)
        return HeldOutTest(
            refitted, hits, _found(hits, vf.rank(refitted.problem, "top-k", k=view.settings.k)), "Top-k", split.how
        )

    return DERIVED.fetch(_task(view, "test").key, build, _test_size)


def _test_size(made: HeldOutTest) -> int:
    return made.baseline.nbytes + (made.hits.nbytes if made.hits else 0)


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
    baseline_name: str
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
        return Result([known[alpha] for alpha in alphas], made.baseline_name, made.how)

    return replace(_task(view, method, *alphas), work=work)


def now_task(view: View) -> Task[Result]:
    return checks_task(view, [view.settings.alpha])


def is_quick(view: View) -> bool:
    """Whether one more alpha takes so little time that a page should wait for it."""
    return view.problem.n_pairs <= _QUICK_PAIRS and DERIVED.get(_task(view, "test").key) is not None


def _task(view: View, *name: object) -> Task:
    return view.task("the reality check", ("check", view.sides, *name), lambda progress: None, 4_000)


def predicted(view: View, point: vf.Point) -> float:
    """The model's own estimate of what a check measures."""
    return point.weighted_ndcg / (view.baseline().point.weighted_ndcg or 1 if view.applied.later is not None else 1)


def disagrees(view: View, check: Check) -> bool:
    expected = predicted(view, view.verfair().point)
    return check.is_known and not check.low - 0.005 <= expected <= check.high + 0.005


def warning(view: View, result: Result | None) -> str:
    """Word a higher observed cost for the headline, which must not then stand alone."""
    check = result.checks[0] if result else None
    if check is None or not disagrees(view, check) or check.kept >= min(1, predicted(view, view.verfair().point)):
        return ""
    return f"Counted on what {view.dataset.nouns.consumers} really did, the loss is {percent(1 - check.kept)}."


def sentence(view: View, result: Result, advise: bool = True) -> str:
    check, nouns = result.checks[0], view.dataset.nouns
    if not check.is_known:
        return (
            f"There are too few held-out hits to tell what fairness costs: {result.baseline_name} has only "
            f"{check.hits}."
        )
    expected = predicted(view, view.verfair().point)
    figures = (
        f"The model predicts {change(expected, 1)} in relevance against {result.baseline_name}. Counted on what "
        f"{nouns.consumers} really did, hits change by {change(check.kept, 1)} (95% interval {check.interval})."
    )
    if not disagrees(view, check):
        return f"{figures} The two agree, within that interval."
    if check.kept > expected:
        return f"{figures} The two disagree: the model overstates the cost, so a higher alpha may be affordable."
    others = [
        name
        for name in models_for(view.dataset.kind)
        if name not in ("popularity", view.dataset.modelling.for_kind(view.dataset.kind).model)
    ]
    remedy = "Set your budget in held-out hits" + (", or try another model" if others else "")
    return f"{figures} The two disagree: the model understates the cost." + (f" {remedy}." if advise else "")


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
