"""Finding the alpha that meets a target."""

import math
from dataclasses import dataclass

import verfair_core as vf
from verfair_core.request import Progress

from ..base.background import Task
from . import sentences
from .view import View


@dataclass(frozen=True)
class Target:
    minimum: float
    on_fairness: bool
    cutoff: int

    def __str__(self) -> str:
        return f"{'fairness' if self.on_fairness else f'NDCG@{self.cutoff}'} of at least {self.minimum:g}"


@dataclass(frozen=True)
class Found:
    """The run that best meets a target, or the one that comes closest."""

    point: vf.Point
    reached: bool


def target_task(view: View, target: Target) -> Task[Found]:
    method = view.settings.method

    def work(progress: Progress) -> Found:
        known = view.known(method)
        try:
            alpha = vf.find_tradeoff(
                view.problem,
                method,
                min_fairness=target.minimum if target.on_fairness else None,
                min_ndcg=None if target.on_fairness else target.minimum,
                cutoff=target.cutoff,
                known=known,
                progress=progress,
                **view.settings.options,
            )
        except vf.UnreachableTarget as error:
            return Found(error.closest, reached=False)
        return Found(known[alpha], reached=True)

    return view.task("every alpha from 0 to 1", ("target", method, target), work, 4_000)


def target_sentence(view: View, target: Target, found: Found) -> str:
    point = found.point
    cost = sentences.cost(point, view.settings.cutoff if target.cutoff == view.settings.k else target.cutoff)
    if not found.reached:
        most = math.floor(1e4 * (point.fairness if target.on_fairness else point.ndcg(target.cutoff))) / 1e4
        return f"No alpha gives {target}. The most within reach is {most:.4f}, at alpha {point.tradeoff:.2f}. {cost}"
    best = "most relevant" if target.on_fairness else "fairest"
    return (
        f"Alpha {point.tradeoff:.2f} is the {best} setting with {target}. Fairness is {point.fairness:.3f}, against "
        f"{view.top_k().point.fairness:.3f} under Top-k. {cost}"
    )
