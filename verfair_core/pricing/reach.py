"""How far a floor or a cap can go, and the check that no run breaks one silently."""

import math
from dataclasses import dataclass, replace
from typing import Generic, Protocol, TypeVar

import numpy as np

from ..arrays import TOLERANCE, Floats
from ..kept_top import KeptTop
from ..problem import Problem
from ..request import Request, alpha_request, between, no_progress
from ..rules import Rule, UnreachableRule, check_fits, is_kept, share_held
from .promises import quotas

T = TypeVar("T")
_CONCESSIONS = (0, 0.001, 0.005, 0.025, 0.125, 1)  # of all exposure, tried in turn
_FAIR_CONCESSION = 0.025


def rule_reach(problem: Problem, rule: Rule, *, k: int = 10, eta: float = 1.0) -> float:
    """The most exposure that any lists can give a floor's items, or the least that they can give a cap's.

    Args:
        problem, k, eta: As for `rank`. The problem's own rules and quotas play no part, but a kept top does.
        rule: A `Rule`, whose share plays no part either.

    Returns:
        A share of all exposure, from 0 to 1. It is exact, and "least-cost" reaches it if this is the only rule.

    Raises:
        ValueError: The rule does not fit the problem, or an argument is out of range.
    """
    request = alpha_request(problem, k, 0, eta, "item", no_progress)
    check_fits(rule, problem.n_items)
    return _reach(problem, rule, request.attention)


def _reach(problem: Problem, rule: Rule, attention: Floats) -> float:
    top, favoured = KeptTop(problem, attention), rule.items != rule.is_cap
    most = float(top.exposure[favoured].sum() / (problem.n_consumers * attention.sum()))
    if top.room:  # at best, each consumer's favoured candidates fill the top of their open slots
        counts = np.add.reduceat(favoured[top.others.pair_items()], top.others.starts[:-1], dtype=np.intp)
        filled = np.append(0, top.open_attention.cumsum()) / attention.cumsum()[-1]
        most += float(np.average(filled[np.minimum(counts, len(top.open_attention))], weights=problem.visits))
    return 1 - most if rule.is_cap else most


@dataclass(frozen=True, eq=False)
class Attempt(Generic[T]):
    """What a method made, and the exposure that it gives each item."""

    result: T
    item_exposure: Floats

    def shares(self, problem: Problem) -> list[float]:
        """The share that each of the problem's rules holds."""
        return [share_held(rule, self.item_exposure) for rule in problem.rules]


class Attempter(Protocol[T]):
    def __call__(self, problem: Problem, request: Request, rules_only: bool) -> Attempt[T]:
        """Run a method once. With `rules_only`, no quota may stand in the way of a rule."""


def keeping_rules(attempt: Attempter[T], problem: Problem, request: Request) -> T:
    """The result of an attempt that keeps every rule. Raises `UnreachableRule` if there is none."""
    if not problem.rules:
        return attempt(problem, request, rules_only=False).result
    broken = _broken(problem, [_reach(problem, rule, request.attention) for rule in problem.rules])
    broken = broken or _contradicted(problem)
    if not broken:
        made = _rules_first(attempt, problem, replace(request, progress=between(request.progress, 0, 0.8)))
        if not (broken := _broken(problem, made.shares(problem))):
            return made.result
    index = max(reversed(broken), key=lambda at: abs(broken[at] - problem.rules[at].share))
    again = replace(request, progress=between(request.progress, 0.8, 1), neighbours=None)
    nearest = _nearest(attempt, problem, again, {index: broken[index]})
    beside = " beside the other rules" if len(problem.rules) > 1 else ""
    message = (
        f"rules[{index}], {problem.rules[index]!r}, cannot be kept{beside} on these candidates. "
        f"The nearest share that worked is {100 * nearest[index]:g}%"
    )
    others = "".join(f", with rules[{at}] at {100 * share:g}%" for at, share in nearest.items() if at != index)
    raise UnreachableRule(f"{message}{others}.", index, nearest[index])


def _broken(problem: Problem, shares: list[float]) -> dict[int, float]:
    """Those of the shares that break their rule, by its index."""
    return {index: share for index, share in enumerate(shares) if not is_kept(problem.rules[index], share)}


def _contradicted(problem: Problem) -> dict[int, float]:
    """The first rule that earlier ones plainly leave no room for, and a share that fits. It spares hopeless runs.

    A cap is a floor for all other items, and floors on disjoint sets cannot add up to more than everything.
    """
    sets = [(rule.items != rule.is_cap) & ~problem.excluded for rule in problem.rules]
    floors = [1 - rule.share if rule.is_cap else rule.share for rule in problem.rules]
    for index, rule in enumerate(problem.rules):
        taken, room = sets[index], 1.0
        for earlier in sorted(range(index), key=floors.__getitem__, reverse=True):
            if not (taken & sets[earlier]).any():
                taken, room = taken | sets[earlier], room - floors[earlier]
        if floors[index] > room + TOLERANCE:
            room = max(0, room - _CONCESSIONS[1])  # whole slots hardly ever land on the very edge
            return {index: 1 - room if rule.is_cap else room}
    return {}


def _rules_first(attempt: Attempter[T], problem: Problem, request: Request) -> Attempt[T]:
    """An attempt at the rules and the quotas, or if that breaks a rule, at the rules before all else."""
    made = attempt(problem, replace(request, progress=between(request.progress, 0, 0.8)), rules_only=False)
    if not quotas(problem, request).any() or not _broken(problem, made.shares(problem)):
        return made
    again = replace(request, progress=between(request.progress, 0.8, 1), neighbours=None)
    return attempt(problem, again, rules_only=True)


def _nearest(attempt: Attempter[T], problem: Problem, request: Request, held: dict[int, float]) -> dict[int, float]:
    """Shares near those `held` by some rules, at which a new run keeps every rule.

    They are tried, since at the very edge a new run may fail where the last one arrived.
    """
    concessions, done = list(_CONCESSIONS), 0
    while concessions:
        concession, done = concessions.pop(0), done + 1
        eased = problem.with_rules(
            _eased(rule, held[at], concession) if at in held else rule for at, rule in enumerate(problem.rules)
        )
        step = replace(request, progress=between(request.progress, 1 - 1 / done, 1 - 1 / (done + 1)))
        broken = _broken(eased, _rules_first(attempt, eased, step).shares(eased))
        if not broken:
            return {at: eased.rules[at].share for at in sorted(held)}
        if broken.keys() <= held.keys():
            held = held | broken
        elif concession >= _FAIR_CONCESSION:  # it has not helped the other rules, so they give way as well
            held, concessions = broken | held, list(_CONCESSIONS)
        else:
            held = {at: broken.get(at, share) for at, share in held.items()}
    return held


def _eased(rule: Rule, held: float, concession: float) -> Rule:
    """The rule at a round share on the easy side of the one `held`."""
    if rule.is_cap:
        return replace(rule, share=min(1, math.ceil(round((held + concession) * 10_000, 6)) / 10_000))
    return replace(rule, share=max(0, math.floor(round((held - concession) * 10_000, 6)) / 10_000))
