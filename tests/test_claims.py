"""The paper's comparisons, on the samples: those that hold and those that do not (see docs/choosing-a-method.md)."""

from functools import cache

import pytest

import verfair_core as vf
from tests.support.comparisons import ALPHA, CASES, ETAS, fairest_run, ndcg_at_fairness, skewed
from verfair_app.loading import load

pytestmark = pytest.mark.slow

LEVELS = dict(CASES)
AMORTIZED = ["verfair", "pr-k", "fairco", "ilp-pers", "ilp-aver"]
# The larger samples take seconds per curve, so they are tested at one eta.
SETTINGS = [*(("movielens", eta) for eta in ETAS), *((key, 1) for key in LEVELS if key != "movielens")]


def sample(key):
    return load(f"sample:{key}").problem


@cache
def verfair_lead(key, eta, rival):
    """VerFair's NDCG@3 and NDCG@10 less the rival's, at equal fairness."""
    verfair = vf.sweep(sample(key), "verfair", [ALPHA], eta=eta, level=LEVELS[key])[0]
    at_3, at_10 = ndcg_at_fairness(sample(key), rival, verfair.fairness, eta, LEVELS[key])
    return verfair.ndcg(3) - at_3, verfair.ndcg(10) - at_10


@pytest.mark.parametrize("method", AMORTIZED)
@pytest.mark.parametrize("key", LEVELS)
def test_amortized_methods_get_near_full_fairness(key, method):
    slots_per_item = 10 * sample(key).n_consumers / sample(key).n_items
    assert fairest_run(sample(key), method, 1, LEVELS[key]).fairness > (0.999 if slots_per_item > 100 else 0.98)


def test_equal_exposure_is_nearly_fair_only_while_merit_is_nearly_equal():
    ratings = sample("movielens")
    for method in ("fairrec", "random-k"):
        assert fairest_run(ratings, method, 0, "item").fairness > 0.98
        assert fairest_run(skewed(ratings), method, 0, "item").fairness < 0.95
    for method in AMORTIZED:
        assert fairest_run(skewed(ratings), method, 0, "item").fairness > 0.98


def test_fairrec_stops_short_under_strong_position_bias():
    assert fairest_run(sample("movielens"), "fairrec", 2, "item").fairness < 0.9


@pytest.mark.parametrize(("key", "eta"), SETTINGS)
def test_verfair_leads_fairco_at_the_top_and_trails_over_the_list_under_position_bias(key, eta):
    at_3, at_10 = verfair_lead(key, eta, "fairco")
    assert at_3 > 0.015
    assert at_10 > 0 if eta == 0 else at_10 < 0


@pytest.mark.parametrize("eta", ETAS)
def test_verfair_leads_the_solvers_at_the_top_and_personal_relevance_helps_the_ilp(eta):
    leads = {rival: verfair_lead("movielens", eta, rival)[0] for rival in ("ilp-pers", "ilp-aver", "lp")}
    assert 0 < leads["ilp-pers"] < min(leads["ilp-aver"], leads["lp"])


@pytest.mark.parametrize("key", ["movielens", "insteval"])
def test_fairrec_matches_or_beats_verfair_on_real_ratings(key):
    assert verfair_lead(key, 1, "fairrec") == pytest.approx((0, 0), abs=0.005)
    assert max(verfair_lead(key, 2, "fairrec")) < -0.005


def test_p_mmf_beats_our_methods_late_in_the_list():
    fairness = vf.sweep(sample("movielens"), "verfair", [ALPHA])[0].fairness
    at_8 = {
        method: ndcg_at_fairness(sample("movielens"), method, fairness, 1, "item", [8])[0]
        for method in ("verfair", "boost", "priced", "p-mmf")
    }
    assert max(at_8, key=at_8.get) == "p-mmf"


def test_fairness_between_groups_costs_less_when_a_method_aims_at_groups():
    assert verfair_lead("synthetic-groups", 1, "fairrec")[1] > 0.03
