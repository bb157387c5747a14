import numpy as np
import pytest

import verfair_core as vf

METHODS = ["verfair", "verfair-strict", "least-cost", "boost"]


def unequal(consumers=6, items=60):
    random = np.random.default_rng(0)
    return vf.Problem(random.random((consumers, items)) * np.linspace(1, 0.3, items))


def test_a_worked_example():
    # Two slots of attention 1. Merit is 3 : 1 : 0, so at alpha 1 the plain quotas are 1.5, 0.5 and 0.
    problem, lists = vf.Problem([[3, 1, 0], [3, 1, 0]]), [[0], [0]]
    assert vf.still_owed(problem, lists, alpha=1).tolist() == [-0.5, 0.5, 0]
    second = problem.with_owed([-0.5, 0.5, 0])
    assert vf.evaluate(second, lists, alpha=1).quota.tolist() == [1, 1, 0]
    assert sorted(vf.rank(second, k=1, tradeoff=1).ravel()) == [0, 1]
    assert vf.still_owed(second, [[0], [1]], alpha=1).tolist() == [0, 0, 0]
    assert vf.still_owed(second, lists, alpha=0).tolist() == [-1, 0.5, 0]  # at most one top slot in credit


def test_quotas_are_cut_to_capacity_and_then_scaled_to_what_there_is():
    problem = vf.Problem([[1, 1, 1], [1, 1, 1]]).with_owed([9, 1, -5])
    assert vf.evaluate(problem, [[0], [0]], alpha=0).quota == pytest.approx([4 / 3, 2 / 3, 0])


@pytest.mark.parametrize("method", METHODS)
def test_owing_nothing_changes_nothing(method):
    problem = unequal(40, 12)
    lists = [vf.rank(each, method, k=3, tradeoff=0.5) for each in (problem, problem.with_owed(np.zeros(12)))]
    assert np.array_equal(*lists)


@pytest.mark.parametrize("method", ["verfair", "verfair-strict", "least-cost"])
def test_quotas_smaller_than_a_slot_are_paid_over_many_runs(method):
    plain = problem = unequal()
    given = np.zeros(plain.n_items)
    for _ in range(30):
        lists = vf.rank(problem, method, k=3, tradeoff=0.8)
        report = vf.evaluate(plain, lists, alpha=0.8)
        given += report.exposure
        problem = plain.with_owed(vf.still_owed(problem, lists, alpha=0.8))
    assert np.count_nonzero(report.exposure) <= 18
    assert given.all()
    assert np.minimum(given, 30 * report.quota).sum() > 0.85 * 30 * report.quota.sum()
    assert report.quota_delivered < 0.5


def test_a_floor_still_comes_first_when_much_is_owed():
    problem = unequal(40, 12).with_rules([vf.Rule(np.arange(12) < 3, 0.6)]).with_owed(np.arange(12.0) * 3)
    lists = vf.rank(problem, "least-cost", k=3, tradeoff=0)
    assert problem.rules[0].holds_in(vf.evaluate(problem, lists))


@pytest.mark.parametrize("owed", [[1, 2], [1, 2, np.nan], ["a", "b", "c"]])
def test_bad_amounts_are_refused(owed):
    with pytest.raises(ValueError, match="one finite number for each of the 3 items"):
        vf.Problem([[1, 2, 3]]).with_owed(owed)
