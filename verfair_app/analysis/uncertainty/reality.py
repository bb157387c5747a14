"""The replay: what lists cost in hits that consumers really made, and that the model never saw."""

import math
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

import verfair_core as vf
from verfair_core.arrays import Floats, Ints
from verfair_core.request import Progress, no_progress, part_of

from ...base.background import Task
from ...base.errors import InputError
from ...base.messages import Flag, Message
from ...base.store import DERIVED, RESULTS
from ...base.text import percent
from ...data import cache
from ...data.dataset import Dataset
from ...data.split import Split, hold_out
from ...reading.pairs import Pairs
from ...relevance.modelling import MODELS
from ..methods import TOP_K
from ..run import Run
from ..units import Amount, Changes, units_for
from ..view import CHOICE, View
from .power import Arms

ALPHAS = [step / 10 for step in range(11)]
FEWEST_HITS = 20
_NEARLY_ALL = 0.9
_QUICK_PAIRS = 1_500_000
_LONG_FIT_VALUES = 500_000
_SAME_FOR_ANY_RUN = (*CHOICE, "cutoff")
_SATURATED = Message(
    "Nearly every pair that could be shown counts as a hit, so any lists would pass the replay, and it cannot tell "
    "what fairness costs. Use only the rows of clicks or purchases, or choose the column that marks them.",
    Flag("--hit-column"),
    code="nearly-all-hits",
)


class Status(Enum):
    IMPOSSIBLE = auto()  # there is nothing to replay
    PENDING = auto()  # it has not been run yet
    NO_FIGURE = auto()  # it was tried, and `Replay.why` says what stood in the way
    DONE = auto()


@dataclass(frozen=True)
class Replay:
    """The replay of one run."""

    status: Status
    why: Message = field(default_factory=Message)
    steps: dict[str, Changes] = field(default_factory=dict)  # as in `cost.steps`, and the "total"
    how: str = ""  # what was held out, and what counts as a hit
    top_k_hits: int = 0
    inside_today: float | None = None  # the share of the hits that lie inside today's lists

    @property
    def cost(self) -> Changes:
        return self.steps.get("fairness", {})


def compare(ours: Floats, theirs: Floats) -> tuple[float, float]:
    """Give the change between two totals over the same consumers, and half the width of its 95% interval."""
    kept = float(ours.sum() / theirs.sum())
    return kept - 1, 1.96 * float((ours - kept * theirs).std(ddof=1) * math.sqrt(len(ours)) / theirs.sum())


@dataclass(frozen=True, eq=False)
class HeldOutTest:
    """The data on which lists are made for the replay, and the hits to count in them."""

    dataset: Dataset
    hits: vf.Problem | None  # as candidates, since those are quick to look up
    top_k: Ints
    how: str
    is_saturated: bool  # whether nearly every pair is a hit
    inside_today: float | None

    def lists(self, view: View, method: str, tradeoff: float, exact: bool, progress: Progress) -> Ints:
        problem, options = View(self.dataset, view.settings).problem_for(method), view.settings.options
        tradeoff = min(tradeoff, vf.tradeoff_grid(problem, method)[-1])  # a range may follow the data
        try:
            return vf.rank(problem, method, tradeoff=tradeoff, progress=progress, **options | {"exact": exact})
        except vf.UnreachableRule:
            raise InputError("Without the held-out data a rule is out of reach, so there is no replay.") from None

    def between(self, view: View, before: Ints, after: Ints) -> Changes:
        """Count the changes from one set of lists to another. There are none if the hits cannot tell."""
        old, new, found = _found(self.hits, before), _found(self.hits, after), Changes()
        if self.is_saturated or old.sum() < FEWEST_HITS or len(old) < 2:
            return found
        attention = vf.attention(view.settings.k, view.settings.eta)
        for unit in units_for(view, is_replayed=True):
            if (theirs := unit.per_consumer(view, before, old)).sum() > 0:
                arms = Arms.of(
                    old * attention, new * attention, (unit.worth_of(view, before), unit.worth_of(view, after))
                )
                found[unit] = Amount(unit, unit.word(view), *compare(unit.per_consumer(view, after, new), theirs), arms)
        return found

    @property
    def top_k_hits(self) -> int:
        return int(_found(self.hits, self.top_k).sum())

    @property
    def why_no_figure(self) -> Message:
        cause = f"There are too few held-out hits to tell what fairness costs: Top-k has only {self.top_k_hits}."
        return _SATURATED if self.is_saturated else Message(cause, code="too-few-hits")


def held_out_test(view: View, progress: Progress = no_progress) -> HeldOutTest:
    """Set up the replay: on later outcomes, or else on a model that is fitted without a fifth of the data."""

    def build() -> HeldOutTest:
        dataset, hits, how = view.dataset, view.applied.later, view.applied.later_note
        if hits is None:
            split = _split(dataset.plain, progress)
            dataset = cache.with_policy(split.dataset, replace(view.policy, current=None, outcomes=None))
            hits, how = split.hits, split.how
        top_k, found = vf.rank(dataset.problem, TOP_K, k=view.settings.k), _as_problem(hits, dataset)
        return HeldOutTest(dataset, found, top_k, how, _is_saturated(hits, dataset.problem), _inside_today(view, found))

    return DERIVED.fetch(_test_key(view), build, _test_size)


def task(view: View, run: Run) -> Task[Replay]:
    """Make the task that replays any method's run. Data that cannot be replayed is a result, and no error."""
    method, tradeoff, exact = run.method, run.point.tradeoff, run.exact

    def work(progress: Progress) -> Replay:
        try:
            test = held_out_test(view, part_of(progress, 0, 2))
            is_refitted = view.applied.later is None
            lists = test.lists(view, method, tradeoff, exact, part_of(progress, 1, 2)) if is_refitted else run.lists
        except InputError as error:
            return Replay(Status.NO_FIGURE, error.message)
        if not (cost := test.between(view, test.top_k, lists)):
            return Replay(Status.NO_FIGURE, test.why_no_figure, how=test.how)
        total = test.between(view, held_out_test(view.uncut).top_k, lists) if view.applied.cuts else cost
        steps = {**_earlier_steps(view), "fairness": cost, "total": total}
        return Replay(Status.DONE, Message(), steps, test.how, test.top_k_hits, test.inside_today)

    return view.task("the replay", ("replay", method, tradeoff, exact), work, 4_000, _SAME_FOR_ANY_RUN)


def is_quick(view: View) -> bool:
    """Say whether one more replay takes so little time that a page should wait for it."""
    is_small = view.problem.n_pairs <= _QUICK_PAIRS and not (view.is_slow and view.applied.later is None)
    return is_small and DERIVED.get(_test_key(view)) is not None


def needs_a_long_fit(view: View) -> bool:
    return view.applied.later is None and view.dataset.values_given > _LONG_FIT_VALUES


def _test_key(view: View) -> tuple[object, ...]:
    return view.key("held-out test", without=(*_SAME_FOR_ANY_RUN, "eta", "level", "seed"))


def _earlier_steps(view: View) -> dict[str, Changes]:
    """Replay the steps before fairness. Today's lists knew any held-out fifth, so only later outcomes judge them."""

    def build() -> dict[str, Changes]:
        test, plain, found = held_out_test(view), held_out_test(view.uncut).top_k, {}
        if view.applied.later is not None and (today := view.today()):
            found["re-sorting"] = test.between(view, today.lists, plain)
        if view.applied.cuts:
            found["cuts"] = test.between(view, plain, test.top_k)
        return found

    return RESULTS.fetch(view.key("replayed steps", without=_SAME_FOR_ANY_RUN), build, lambda found: 2_000)


def _inside_today(view: View, hits: vf.Problem | None) -> float | None:
    """Give the share of the hits that are in today's lists, among the consumers who have such a list."""
    if (today := view.applied.today) is None or hits is None:
        return None
    is_shown = today >= 0
    theirs = hits.listed.counts[is_shown.any(axis=1)].sum()
    return float((hits.relevance_of(today.clip(min=0)) * is_shown).sum() / theirs) if theirs else None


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
        lists = vf.rank(split.dataset.problem, TOP_K, k=min(k, len(plain.items)))
        found = _found(_as_problem(split.hits, plain), lists).mean(axis=1)
        return Precision(float(found.mean()), 1.96 * float(found.std()) / math.sqrt(len(found)))

    return Task((plain.key, "precision", model, k), f"“{MODELS[model]}”", work, lambda result: 200)
