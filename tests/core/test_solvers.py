"""The ILPs and the LP against brute force over every ranking."""

import subprocess
import sys
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog

import verfair_core as vf
from tests.core import literal_baselines as literal
from verfair_core.baselines.solvers import decompose, lp_placement
from verfair_core.request import no_progress

ILPS = ["ilp-pers", "ilp-aver"]


def replayed_ilp(method, seed, exact):
    """For each consumer of a tiny case: their list's (unfairness, NDCG), those of all lists, and the NDCG floor."""
    generator = np.random.default_rng(seed)
    items, k = [(8, 3), (4, 3), (3, 3), (9, 2), (5, 1)][seed % 5]
    relevance = generator.random((12, items)) + generator.random(items)
    relevance[5] = 0
    loss, eta = [0, 0.02, 0.1, 1][seed % 4], seed % 3
    lists = vf.rank(vf.Problem(relevance), method, k=k, tradeoff=loss, eta=eta, seed=seed, exact=exact)
    if method == "ilp-aver":
        relevance[:] = relevance.mean(axis=0)
    order = np.random.default_rng(seed).permutation(12)
    for chosen, options in literal.ilp_options(relevance.tolist(), order, lists.tolist(), eta):
        yield options[chosen], np.array(list(options.values())), 1 - loss - 1e-9


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("method", ILPS)
def test_exact_ilp_picks_the_fairest_allowed_list_then_the_most_relevant(method, seed):
    for (unfairness, ndcg), options, floor in replayed_ilp(method, seed, exact=True):
        allowed = options[options[:, 1] >= floor]
        fairest = allowed[allowed[:, 0] <= allowed[:, 0].min() + 1e-12]
        assert (unfairness, ndcg) == pytest.approx((fairest[0, 0], fairest[:, 1].max()), abs=1e-9)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("method", ILPS)
def test_fast_ilp_keeps_the_floor_and_no_price_on_ndcg_gives_a_fairer_list(method, seed):
    prices = np.geomspace(1e-6, 1e4, 2000)[:, None]
    for (unfairness, ndcg), options, floor in replayed_ilp(method, seed, exact=False):
        assert ndcg >= floor
        priced = options[(options[:, 0] - prices * options[:, 1]).argmin(axis=1)]
        assert unfairness <= priced[priced[:, 1] >= floor, 0].min() + 1e-7


@pytest.mark.slow
@pytest.mark.parametrize("method", ILPS)
def test_fast_ilp_is_exact_at_both_ends_and_more_cautious_between(method):
    generator = np.random.default_rng(0)
    problem = vf.Problem(2 + generator.random((40, 30)) + 2 * generator.random(30))
    fast, exact = (vf.sweep(problem, method, [0, 0.05, 1], k=5, exact=exact) for exact in (False, True))
    for end in (0, 2):
        assert (fast[end].fairness, fast[end].ndcg()) == pytest.approx((exact[end].fairness, exact[end].ndcg()))
    assert 0 < exact[1].fairness - fast[1].fairness < 0.08
    assert 0 < fast[1].ndcg() - exact[1].ndcg() < 0.02


@pytest.mark.parametrize("seed", range(30))
def test_lp_equals_the_best_mixture_of_all_rankings(seed):
    """The reference has a variable per ranking, and one per item for a shortfall that it pays dearly for."""
    items, k, alpha, eta = 5, 1 + seed % 5, [0, 0.6, 1, 1][seed % 4], seed % 3
    merit = np.random.default_rng(seed).random(items) ** (1 + seed % 7)
    weights, discount = np.array(literal.attention(k, eta)), np.array(literal.attention(k, 1))
    quota = alpha * weights.sum() * merit / merit.sum()
    rankings = np.eye(items)[list(permutations(range(items), k))]
    best = linprog(
        np.concatenate([-(discount @ rankings @ merit), np.full(items, 1e4)]),
        A_ub=-np.hstack([(weights @ rankings).T, np.eye(items)]),
        b_ub=-quota,
        A_eq=[[1] * len(rankings) + [0] * items],
        b_eq=[1],
    )
    mixture, shortfall = np.tensordot(best.x[:-items], rankings, 1), best.x[-items:].sum()

    placement = lp_placement(merit, weights, alpha)
    assert np.maximum(quota - weights @ placement, 0).sum() == pytest.approx(shortfall, abs=1e-6)
    assert discount @ placement @ merit == pytest.approx(discount @ mixture @ merit, abs=1e-6)


def mixed(rankings, chances, items):
    return np.array([np.bincount(column, chances, items) for column in rankings.T])


@pytest.mark.parametrize(("items", "k"), [(1, 1), (6, 1), (6, 5), (12, 12), (40, 7)])
def test_a_mixture_of_rankings_decomposes_into_rankings_with_the_same_chances(items, k):
    generator = np.random.default_rng(items + k)
    rankings = np.array([generator.permutation(items)[:k] for _ in range(30)])
    placement = mixed(rankings, generator.dirichlet(np.ones(30)), items)
    found, chances = decompose(placement, no_progress)
    assert all(len(set(ranking)) == k for ranking in found.tolist())
    assert chances.min() > 0
    assert mixed(found, chances, items) == pytest.approx(placement, abs=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize(("alpha", "eta", "skew"), [(0.7, 1, 1), (1, 2, 1), (1, 0, 300)])
def test_lp_decomposes_at_full_size(alpha, eta, skew):
    placement = lp_placement(np.random.default_rng(0).random(1128) ** skew, vf.attention(10, eta), alpha)
    assert np.abs(mixed(*decompose(placement, no_progress), 1128) - placement).max() < 1e-5


def test_lp_lists_meet_quotas_on_average():
    problem = vf.Problem(np.tile([5, 4, 3, 2, 2, 1], (50_000, 1)))
    report = vf.evaluate(problem, vf.rank(problem, "lp", k=3, tradeoff=0.8), alpha=0.8)
    assert report.exposure[1:] == pytest.approx(report.quota[1:], rel=0.03)
    assert report.exposure[0] > 1.5 * report.quota[0]


def test_lp_gives_an_item_all_it_can_hold_when_its_quota_is_more():
    problem = vf.Problem(np.tile([1, 100, 1, 1], (50, 1)))
    lists = vf.rank(problem, "lp", k=2, tradeoff=1)
    assert (lists[:, 0] == 1).all()
    assert vf.evaluate(problem, lists, alpha=1).status[1] == vf.MISSED


@pytest.mark.slow
def test_scipy_loads_only_when_a_solver_is_used():
    script = (
        "import sys, verfair_core as vf; problem = vf.Problem([[1, 2]])\n"
        "for method in 'fairco', 'lp': vf.rank(problem, method, k=1); print('scipy' in sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=Path(vf.__file__).parents[1], text=True)
    assert printed.split() == ["False", "True"]
