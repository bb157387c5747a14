import numpy as np
import pytest

import verfair_core as vf

rng = np.random.default_rng(5)
RELEVANCE = rng.random((120, 40)) + 2 * np.sort(rng.random(40))
GROUPS = np.arange(40) // 8
PROBLEM = vf.Problem(RELEVANCE, GROUPS)
TIED = rng.integers(0, 3, (30, 12)) * 1.0
AWKWARD = {
    "one consumer": vf.Problem(RELEVANCE[:1], GROUPS),
    "three consumers": vf.Problem(RELEVANCE[:3], GROUPS),
    "one item": vf.Problem(RELEVANCE[:9, :1], [0]),
    "every item in every list": vf.Problem(RELEVANCE[:20, ::8], [0, 0, 1, 1, 1]),
    "ties": vf.Problem(TIED, np.arange(12) // 3),
    "all equal": vf.Problem(np.ones((20, 12)), np.arange(12) // 3),
    "identical consumers": vf.Problem(np.tile(RELEVANCE[0], (30, 1)), GROUPS),
    "owners without merit": vf.Problem(TIED * (np.arange(12) >= 3), np.arange(12) // 3),
    "consumers who like nothing": vf.Problem(TIED * (np.arange(30) % 2)[:, None], np.arange(12) // 3),
    "one group": vf.Problem(RELEVANCE[:20], np.zeros(40)),
}


def test_tradeoff_zero_is_top_k():
    for problem in (PROBLEM, AWKWARD["ties"]):
        assert np.array_equal(vf.rank(problem, "priced", tradeoff=0), vf.rank(problem, "top-k"))


@pytest.mark.slow
def test_a_point_on_its_curve_is_what_rank_gives():
    point = vf.sweep(PROBLEM, "priced", points=4)[1]
    report = vf.evaluate(PROBLEM, vf.rank(vf.Problem(RELEVANCE), "priced", tradeoff=point.tradeoff))
    assert (report.fairness, report.ndcg()) == (point.fairness, point.ndcg())


def test_the_scale_of_relevance_does_not_matter():
    assert np.array_equal(vf.rank(vf.Problem(RELEVANCE * 2.0**-40), "priced"), vf.rank(PROBLEM, "priced"))


@pytest.mark.slow
@pytest.mark.parametrize("level", ["item", "group"])
@pytest.mark.parametrize("eta", [0, 1, 3])
def test_it_follows_the_ceiling_up_to_the_fairness_of_pr_k(eta, level):
    ceiling = vf.ceiling(PROBLEM, eta=eta, level=level)
    curve = vf.sweep(PROBLEM, "priced", [0, 0.1, 0.4, 0.7, 1], eta=eta, level=level)
    assert all(0 <= ceiling.at(point.fairness) - point.weighted_ndcg < 0.005 for point in curve)
    assert (np.diff([point.fairness for point in curve]) > 0).all()
    assert curve[-1].fairness > vf.sweep(PROBLEM, "pr-k", eta=eta, level=level)[0].fairness - 0.001


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("level", ["item", "group"])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_gets_valid_lists_as_fair_as_pr_k(name, level):
    problem = AWKWARD[name]
    options = {"k": min(5, problem.n_items), "level": level}
    gentle, fairest = vf.sweep(problem, "priced", [1e-9, 1], **options)
    assert gentle.ndcg() == pytest.approx(1)
    # A lone list is only ever replaced whole, while PR-k balances groups slot by slot.
    allowed = 0.05 if (name, level) == ("one consumer", "group") else 0.005
    assert fairest.fairness > vf.sweep(problem, "pr-k", **options)[0].fairness - allowed
    assert fairest.weighted_ndcg <= vf.ceiling(problem, rounds=100, **options).at(fairest.fairness)


@pytest.mark.slow
def test_prices_found_on_a_sample_serve_everyone(monkeypatch):
    problem = vf.Problem(np.random.default_rng(1).random((1500, 40)) + RELEVANCE[0])
    (unsampled,) = vf.sweep(problem, "priced", [0.9])
    monkeypatch.setattr("verfair_core.pricing.priced._CELLS_TO_SEARCH", 15_000)
    (point,) = vf.sweep(problem, "priced", [0.9])
    assert 0 < abs(point.fairness - unsampled.fairness) < 0.001
    assert vf.ceiling(problem, rounds=200).at(point.fairness) - point.ndcg() < 0.001


def test_progress_rises_in_small_steps():
    reports = []
    vf.rank(PROBLEM, "priced", progress=reports.append)
    steps = np.diff([0, *reports, 1])
    assert 0 <= steps.min() <= steps.max() < 0.05
