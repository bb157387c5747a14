import numpy as np
import pytest
from scipy.spatial.distance import jensenshannon

import verfair_core as vf
from tests.core.literal import literal_verfair
from tests.core.test_candidates import from_gaps, ragged_case
from tests.core.test_verfair import level_of, random_case

RANDOM = np.random.default_rng(0)
PROBLEM = vf.Problem(RANDOM.random((240, 24)) + np.linspace(1, 0, 24), np.arange(24) // 4)
RISING = np.arange(1.0, 7) + 3  # most for the least relevant group


@pytest.mark.slow
@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize(("case", "make"), [(random_case, vf.Problem), (ragged_case, from_gaps)])
def test_verfair_equals_the_literal_algorithm(case, make, strict):
    for seed in range(150):
        relevance, groups, alpha, options = case(seed)
        problem, level = make(relevance, groups), level_of(groups)
        weights = np.random.default_rng(seed).integers(0, 3, len(problem.owners(level))) + (
            np.arange(len(problem.owners(level))) == 0
        )
        named = dict(zip(range(len(weights)) if groups is None else problem.group_labels, weights, strict=True))
        expected, _ = literal_verfair(relevance, alpha=alpha, groups=groups, strict=strict, weights=named, **options)
        run = vf.allocate(problem.with_shares(weights, level), tradeoff=alpha, level=level, strict=strict, **options)
        assert run.lists.tolist() == expected, seed


@pytest.mark.parametrize(
    "method", [name for name in vf.METHODS if name not in ("top-k", "random-k", "fairrec", "elasticrank")]
)
def test_every_method_that_uses_merit_follows_the_shares(method):
    chosen = PROBLEM.with_shares(RISING, "group")
    lists = vf.rank(chosen, method, k=3, tradeoff=vf.tradeoff_grid(chosen, method)[-1], level="group")
    ours, by_relevance = (vf.evaluate(problem, lists, level="group") for problem in (chosen, PROBLEM))
    assert ours.fairness == pytest.approx(1 - jensenshannon(ours.exposure, RISING, base=2) ** 2)
    assert ours.fairness > 0.975 > by_relevance.fairness
    assert ours.weighted_ndcg <= vf.ceiling(chosen, k=3, level="group", rounds=60).at(ours.fairness)


def test_the_original_and_the_other_level_keep_their_shares():
    chosen = PROBLEM.with_shares(RISING, level="group")
    assert np.allclose(chosen.owners("group").shares, RISING / RISING.sum())
    assert PROBLEM.owners("group").shares[0] > PROBLEM.owners("group").shares[-1]
    assert np.array_equal(vf.rank(chosen), vf.rank(PROBLEM))
    assert chosen.listed is PROBLEM.listed


def test_the_measures_by_hand():
    problem = vf.Problem([[4, 3, 1, 0], [4, 2, 2, 0]]).with_shares([0, 1, 1, 2])
    report = vf.evaluate(problem, [[0, 1], [1, 2]], alpha=0.5, eta=0)
    assert (report.exposure.tolist(), report.quota.tolist()) == ([1, 2, 1, 0], [0, 0.5, 0.5, 1])
    assert (report.quota_delivered, report.worst_served, report.segment_share) == (0.5, 0, 0.75)
    assert (report.concentration, report.response) == (0.5, 4 + 3 + 2 + 2)
    assert vf.evaluate(problem, [[3, 1], [1, 2]], eta=0).worst_served == 0.5
    assert vf.evaluate(problem, [[0, 1], [1, 2]], alpha=0).quota_delivered == 1


def test_finding_alpha_for_a_segments_share():
    problem, options = PROBLEM.with_shares([0, 0, 0, 0, 1, 1], "group"), {"k": 4, "level": "group"}
    alpha = vf.find_tradeoff(problem, min_segment_share=0.15, **options)
    shares = [
        np.isin(vf.rank(problem, tradeoff=each, **options), range(16, 24)) @ vf.attention(4)
        for each in (alpha - 0.01, alpha)
    ]
    assert shares[0].mean() < 0.15 * vf.attention(4).sum() <= shares[1].mean()
    assert vf.match_fairness(problem, "verfair", 0.15, measure="segment_share", **options).tradeoff == alpha


@pytest.mark.parametrize(
    ("weights", "words"),
    [
        ([1, 2], "one number for each of the 6 groups"),
        ([1, -1, 1, 1, 1, 1], "negative for group 1"),
        ([0] * 6, "all zero"),
        ([1, 1, np.nan, 1, 1, 1], "NaN"),
        (list("abcdef"), "real numbers"),
    ],
)
def test_bad_weights(weights, words):
    with pytest.raises(ValueError, match=f"weights.*{words}"):
        PROBLEM.with_shares(weights, "group")
