"""A simulated A/B test of the advised size must find the change about four times in five."""

import numpy as np
import pytest

import verfair_core as vf
from verfair_app.analysis.uncertainty.power import Arms


def share_significant(random, chances, worth, size, trials=1_000):
    """Draw consumers for each arm, let each slot respond at its chance, and run a two-sided z-test."""
    found = 0
    for _ in range(trials):
        totals = []
        for arm, prices in zip(chances, worth, strict=True):
            rows = random.integers(len(arm), size=size)
            totals.append(((random.random(arm[rows].shape) < arm[rows]) * prices[rows]).sum(axis=1))
        error = np.sqrt(sum(each.var(ddof=1) for each in totals) / size)
        found += abs(totals[0].mean() - totals[1].mean()) > 1.96 * error
    return found / trials


@pytest.mark.slow
@pytest.mark.parametrize("counted", ["clicks", "revenue", "held-out hits"])
def test_the_power_is_about_80_per_cent(counted):
    random = np.random.default_rng(0)
    scores = random.random((2_000, 30)) * random.random((2_000, 1)) * np.linspace(0.9, 0.3, 30)
    problem, prices = vf.Problem(scores), random.uniform(5, 15, 30) if counted == "revenue" else np.ones(30)
    truth = (random.random(scores.shape) < scores) * 1.0 if counted == "held-out hits" else scores
    lists = [vf.rank(problem, k=4, tradeoff=alpha) for alpha in (0, 1)]
    chances = [np.take_along_axis(truth, each, axis=1) * vf.attention(4) for each in lists]
    worth = [prices[each] for each in lists]
    arms = Arms.of(*chances, tuple(worth))
    assert share_significant(random, chances, worth, arms.size()) == pytest.approx(0.8, abs=0.04)
    assert share_significant(random, chances, worth, arms.size() // 2) < 0.6
    assert arms.smallest_change(arms.size()) == pytest.approx(-arms.change, rel=0.01)


def test_no_size_detects_no_change():
    chances = np.full((5, 2), 0.25)
    assert Arms.of(chances, chances).size() is None
