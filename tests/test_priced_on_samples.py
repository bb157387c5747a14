"""What the docs promise of Priced, on the default sample. `python -m benchmarks.best` covers the larger ones."""

import functools

import pytest

import verfair_core as vf
from tests.support.comparisons import distances, largest_lead_over_priced
from verfair_app.loading import load

pytestmark = pytest.mark.slow

LEVELS = pytest.mark.parametrize("level", ["item", "group"])


@pytest.fixture(scope="module")
def problem():
    return load("sample:movielens").problem


@functools.cache
def ceiling_and_curve(problem, level):
    return vf.ceiling(problem, level=level), vf.sweep(problem, "priced", level=level)


@LEVELS
def test_it_is_close_to_the_ceiling_all_the_way_to_the_fairness_of_pr_k(problem, level):
    ceiling, curve = ceiling_and_curve(problem, level)
    assert all(0 <= distance < 0.001 for distance in distances(ceiling, curve))
    assert curve[-1].fairness > vf.sweep(problem, "pr-k", level=level)[0].fairness - 0.0001


@LEVELS
def test_no_method_beats_it_at_equal_fairness(problem, level):
    ceiling, curve = ceiling_and_curve(problem, level)
    curves = {method: vf.sweep(problem, method, points=5, level=level) for method in vf.METHODS if method != "priced"}
    assert largest_lead_over_priced(ceiling, curves | {"priced": curve}) < 1e-6
    assert largest_lead_over_priced(ceiling, {"priced": curves["verfair"], "rival": curve}) > 0.001


def test_it_wins_the_whole_list_and_verfair_the_top_ranks(problem):
    (verfair,) = vf.sweep(problem, "verfair", [0.7])
    known = {point.tradeoff: point for point in ceiling_and_curve(problem, "item")[1]}
    priced = vf.match_fairness(problem, "priced", verfair.fairness, known=known)
    assert priced.fairness >= verfair.fairness
    assert priced.ndcg() > verfair.ndcg() + 0.01
    assert verfair.ndcg(1) > priced.ndcg(1) + 0.01
