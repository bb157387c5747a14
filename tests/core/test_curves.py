import numpy as np
import pytest

import verfair_core as vf

rng = np.random.default_rng(3)
PROBLEM = vf.Problem(rng.random((60, 25)) + 2 * rng.random(25))
REPORTS = {
    step / 100: vf.evaluate(PROBLEM, vf.rank(PROBLEM, tradeoff=step / 100, k=4, eta=2), eta=2) for step in range(101)
}
OPTIONS = {"k": 4, "eta": 2}


def test_a_sweep_spans_the_range_and_its_points_are_real_runs():
    curve = vf.sweep(PROBLEM, **OPTIONS)
    assert (len(curve), curve[0].tradeoff, curve[-1].tradeoff) == (11, 0, 1)
    for point in curve:
        report = REPORTS[point.tradeoff]
        assert (point.fairness, point.ndcg(3)) == (report.fairness, report.ndcg(3))
    assert [point.tradeoff for point in vf.sweep(PROBLEM, "verfair", [0.5, 0.125], k=4)] == [0.5, 0.125]
    assert len(vf.sweep(PROBLEM, "top-k", k=4)) == 1


@pytest.mark.parametrize("method", ["verfair", "fairco"])
@pytest.mark.parametrize("scale", [0.001, 1, 1000])
def test_points_spread_along_the_curve_at_any_scale(method, scale):
    fairness = [point.fairness for point in vf.sweep(vf.Problem(PROBLEM.relevance * scale), method, k=4)]
    assert np.diff(fairness).max() < np.ptp(fairness) / 3


def test_an_interrupted_sweep_resumes():
    known = {}

    def stop_half_way(done):
        if done > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        vf.sweep(PROBLEM, known=known, progress=stop_half_way, **OPTIONS)
    finished = list(known.values())
    curve = vf.sweep(PROBLEM, known=known, **OPTIONS)
    assert 0 < len(finished) < 11
    assert all(any(point is old for point in curve) for old in finished)


@pytest.mark.slow
@pytest.mark.parametrize("target", [0.0, 0.8, 0.9, 0.97])
def test_find_tradeoff_is_the_best_on_the_grid(target):
    fair = [alpha for alpha, report in REPORTS.items() if report.fairness >= target]
    best = max(fair, key=lambda alpha: REPORTS[alpha].ndcg())
    assert vf.find_tradeoff(PROBLEM, "verfair", min_fairness=target, **OPTIONS) == best
    relevant = [alpha for alpha, report in REPORTS.items() if report.ndcg(3) >= target]
    best = max(relevant, key=lambda alpha: REPORTS[alpha].fairness)
    assert vf.find_tradeoff(PROBLEM, "verfair", min_ndcg=target, cutoff=3, **OPTIONS) == best


def test_an_unreachable_target_says_what_can_be_reached():
    with pytest.raises(vf.UnreachableTarget, match="out of reach") as caught:
        vf.find_tradeoff(PROBLEM, min_fairness=1, **OPTIONS)
    assert caught.value.closest.fairness == max(report.fairness for report in REPORTS.values())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "exactly one"),
        ({"min_fairness": 0.5, "min_ndcg": 0.5}, "exactly one"),
        ({"min_ndcg": 2}, "min_ndcg"),
        ({"min_ndcg": 0.5, "cutoff": 5}, "cutoff"),
        ({"method": "top-k", "min_ndcg": 0.5}, "method"),
    ],
)
def test_bad_targets(arguments, message):
    with pytest.raises(ValueError, match=message):
        vf.find_tradeoff(PROBLEM, **arguments, **OPTIONS)


def test_match_fairness_stops_just_past_the_target():
    point = vf.match_fairness(PROBLEM, "verfair", 0.9, **OPTIONS)
    assert REPORTS[round(point.tradeoff - 0.01, 2)].fairness < 0.9 <= point.fairness
    assert vf.match_fairness(PROBLEM, "top-k", 0.9, **OPTIONS).fairness == REPORTS[0].fairness
