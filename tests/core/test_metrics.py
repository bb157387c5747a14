import math

import numpy as np
import pytest
from scipy.spatial.distance import jensenshannon

import verfair_core as vf

SECOND_RANK = 1 / math.log2(3)


def test_by_hand():
    problem = vf.Problem([[3, 2, 1], [1, 2, 3], [0, 0, 0]], ["z", "a", "z"])
    lists = [[1, 0], [2, 1], [0, 1]]
    report = vf.evaluate(problem, lists, alpha=0.5, eta=2)
    low = SECOND_RANK**2
    assert report.exposure == pytest.approx([1 + low, 1 + 2 * low, 1])
    assert report.quota == pytest.approx([0.5 * (1 + low)] * 3)
    first = (2 + 3 * SECOND_RANK) / (3 + 2 * SECOND_RANK)
    assert report.ndcg_per_consumer() == pytest.approx([first, 1, 1])
    assert report.ndcg(1) == pytest.approx((2 / 3 + 2) / 3)
    assert report.weighted_ndcg == pytest.approx(((2 + 3 * low) / (3 + 2 * low) + 2) / 3)

    grouped = vf.evaluate(problem, lists, alpha=1, eta=0, level="group")
    assert problem.group_labels.tolist() == ["a", "z"]
    assert (grouped.exposure.tolist(), grouped.capacity.tolist()) == ([3, 3], [3, 6])
    assert grouped.quota == pytest.approx([2, 4])


@pytest.mark.parametrize(
    ("alpha", "status"), [(0.5, vf.MET), (0.6, vf.WITHIN_ONE_SLOT), (0.99, vf.WITHIN_ONE_SLOT), (1, vf.MISSED)]
)
def test_quota_status_at_its_borders(alpha, status):
    report = vf.evaluate(vf.Problem(np.ones((4, 2))), [[0], [0], [0], [1]], alpha=alpha)
    assert report.status.tolist() == [vf.MET, status]
    assert report.quotas_met == (0.5 if status == vf.MISSED else 1)


def test_fairness_gini_and_coverage_against_other_formulas():
    for seed in range(20):
        problem = vf.Problem(np.random.default_rng(seed).random((8, 30)))
        lists = vf.rank(problem, "top-k", k=3)
        report = vf.evaluate(problem, lists)
        exposure = report.exposure
        assert report.fairness == pytest.approx(1 - jensenshannon(exposure, problem.relevance.mean(0), base=2) ** 2)
        assert report.gini == pytest.approx(np.abs(exposure[:, None] - exposure).mean() / (2 * exposure.mean()))
        assert report.coverage == len(np.unique(lists)) / 30


@pytest.mark.parametrize("lists", [[[0, 0]], [[0, 3]], [[-1, 0]], [[0.0, 1.0]], [[0], [1]], [0, 1], [[]]])
def test_bad_lists(lists):
    with pytest.raises(ValueError, match="lists must"):
        vf.evaluate(vf.Problem([[1, 2, 3]]), lists)


def test_cutoff_beyond_the_list():
    with pytest.raises(ValueError, match="cutoff must be a whole number from 1 to 2"):
        vf.evaluate(vf.Problem([[1, 2, 3]]), [[0, 1]]).ndcg(3)
