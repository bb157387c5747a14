"""How methods are compared, both in the tests of the docs' claims and in the benchmarks that print their tables."""

from collections.abc import Sequence

import numpy as np

import verfair_core as vf
from verfair_core.curves import Known

CASES = [("movielens", "item"), ("insteval", "item"), ("synthetic-large", "item"), ("synthetic-groups", "group")]
ETAS = (0, 1, 2)
ALPHA = 0.7

Curves = dict[str, list[vf.Point]]


def skewed(problem: vf.Problem) -> vf.Problem:
    """The same preferences with very unequal merit, so that equal exposure is no longer nearly fair."""
    return vf.Problem(problem.relevance**8)


def fairest_run(problem: vf.Problem, method: str, eta: float, level: str) -> vf.Point:
    """The run at the top of the method's tradeoff."""
    return vf.sweep(problem, method, vf.tradeoff_grid(problem, method)[-1:], eta=eta, level=level)[0]


def ndcg_at_fairness(
    problem: vf.Problem, method: str, fairness: float, eta: float, level: str, cutoffs: Sequence[int] = (3, 10)
) -> list[float] | None:
    """NDCG at the `cutoffs` at exactly `fairness`, or None if the method cannot reach it.

    The first run to reach it overshoots, which costs it NDCG, so this interpolates from the run before.
    """
    known: Known = {}
    above = vf.match_fairness(problem, method, fairness, known=known, eta=eta, level=level)
    if above.fairness < fairness - 1e-9:
        return None
    below = known[max((tradeoff for tradeoff in known if tradeoff < above.tradeoff), default=0)]
    span = below.fairness, above.fairness
    return [float(np.interp(fairness, span, (below.ndcg(cutoff), above.ndcg(cutoff)))) for cutoff in cutoffs]


def distances(ceiling: vf.Ceiling, curve: list[vf.Point]) -> list[float]:
    """How far each point's attention-weighted NDCG lies below the ceiling at its own fairness."""
    return [ceiling.at(point.fairness) - point.weighted_ndcg for point in curve]


def largest_lead_over_priced(ceiling: vf.Ceiling, curves: Curves) -> float:
    """The most NDCG by which any other method's point beats Priced at the same fairness, or 0.

    Between Priced's points its distance from the ceiling is interpolated, since that hardly bends and its curve does.
    """
    priced = sorted(curves["priced"], key=lambda point: point.fairness)
    others = [point for method, curve in curves.items() if method != "priced" for point in curve]
    fairness = [point.fairness for point in others]
    priced_distances = np.interp(fairness, [point.fairness for point in priced], distances(ceiling, priced))
    return float(np.max(priced_distances - distances(ceiling, others), initial=0))
