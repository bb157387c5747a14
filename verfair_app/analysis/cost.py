"""What lists cost. The cost of fairness is against Top-k on the same candidates; other differences are other steps."""

from collections.abc import Sequence

from verfair_core.arrays import Flags, Ints
from verfair_core.request import Progress, part_of

from ..base.background import Task
from ..base.store import RESULTS
from .run import Run
from .uncertainty import reality
from .units import Amount, Changes, units_for
from .view import CHOICE, View


def between(view: View, before: Run, after: Run | Ints, slots: Flags | None = None) -> Changes:
    """Predict the changes from a run to another, or to bare lists, counting only the marked `slots` if given."""
    old = before.lists, before.report.gains
    new = (after.lists, after.report.gains) if isinstance(after, Run) else (after, view.problem.relevance_of(after))
    found = {}
    for unit in units_for(view, is_replayed=False):
        then, now = (
            unit.per_consumer(view, lists, gains).sum()
            if slots is None
            else unit.per_consumer(view, lists, gains * slots)[slots.any(axis=1)].sum()
            for lists, gains in (old, new)
        )
        if then > 0:  # against a negative margin, a loss would read as a gain
            found[unit] = Amount(unit, unit.word(view), float(now / then - 1))
    return found


def of_fairness(view: View, run: Run, with_replay: bool, progress: Progress) -> Changes:
    """Give a run's cost against Top-k, to which every budget applies."""
    changes = between(view, view.top_k(), run)
    return changes | reality.task(view, run).finish_now(progress).cost if with_replay else changes


def by_alpha_task(view: View, alphas: Sequence[float]) -> Task[list[Changes]]:
    """Give the cost of fairness at each alpha, as predicted and as replayed."""

    def work(progress: Progress) -> list[Changes]:
        found = []
        for done, alpha in enumerate(alphas):
            run = view.changed(alpha=alpha).own_task().run_now(part_of(progress, 2 * done, 2 * len(alphas)))
            found.append(of_fairness(view, run, True, part_of(progress, 2 * done + 1, 2 * len(alphas))))
        return found

    return view.task("the replay at other alphas", ("cost by alpha", *alphas), work, without=["alpha"])


def steps(view: View, run: Run) -> dict[str, Changes]:
    """Predict each step that applies, in order: "re-sorting" today's lists, the "cuts", and "fairness"."""
    found, whole = {}, view.uncut
    if today := view.today():
        found["re-sorting"] = between(whole, today, whole.top_k(), today.scored)
    if view.applied.cuts:
        key = view.key("cuts", without=CHOICE)
        found["cuts"] = RESULTS.fetch(key, lambda: total(view, view.top_k()), lambda changes: 0)
    return found | {"fairness": between(view, view.top_k(), run)}


def total(view: View, run: Run) -> Changes:
    """Predict a run's cost against Top-k with no exclusion or limit."""
    return between(view.uncut, view.uncut.top_k(), run.lists)


def compounded(first: Changes, second: Changes) -> Changes:
    """Combine the predicted changes of two steps."""
    return {
        unit: each._replace(change=(1 + each.change) * (1 + second[unit].change) - 1)
        for unit, each in first.items()
        if unit in second and not unit.is_replayed
    }
