import numpy as np
import pytest

import verfair_core as vf
from tests.core.optimum import by_linear_programme, by_trying_all
from tests.core.test_candidates import from_gaps, ragged_case
from tests.core.test_verfair import level_of, random_case
from verfair_core.pricing import search

RANDOM = np.random.default_rng(3)
PROBLEM = vf.Problem(RANDOM.random((300, 30)) + 0.8 * np.linspace(1, 0, 30), np.arange(30) // 5)


def mixed_case(seed, consumers, items, k):
    """Odd seeds are ragged, every third has ties, and in every seventh all consumers are the same."""
    random = np.random.default_rng(seed)
    relevance = random.random((consumers, items)) * random.random(items) + random.random(items) / 2
    if seed % 3 == 1:
        relevance = np.ceil(3 * relevance)
    if seed % 7 == 6:
        relevance[:] = relevance[0]
    if seed % 2:
        relevance[1:][random.random((consumers - 1, items)) < 0.4] = np.nan
    problem = (from_gaps if seed % 2 else vf.Problem)(relevance, random.integers(0, max(2, items // 3), items))
    level = ["item", "group"][seed // 2 % 2]
    if random.random() < 0.4:
        problem = problem.with_shares(np.ones(len(problem.owners(level))), level)
    options = {"k": k, "eta": float(random.choice([0, 1, 1, 2])), "level": level}
    return problem, float(random.choice([0.3, 0.6, 0.8, 0.9])), options


def lacking(problem, result, eta=1.0, level="item", k=None):
    short = result.quota - vf.evaluate(problem, result.lists, eta=eta, level=level).exposure
    return np.where(short > 1e-9, short, 0)


def test_against_a_linear_programme():
    gaps = []
    for seed in range(28):
        problem, alpha, options = mixed_case(seed, 60, 15, k=4)
        result = vf.least_cost(problem, tradeoff=alpha, **options)
        best = by_linear_programme(problem, result.quota, **options)
        assert not lacking(problem, result, **options).any(), seed
        assert result.relevance - 1e-7 <= best <= result.bound + 1e-7, seed
        gaps.append([best - result.relevance, result.bound - best])
    assert np.max(gaps) < 0.01  # whole slots cost something with only 60 consumers
    assert np.mean(gaps, axis=0).max() < 0.002


def test_against_every_set_of_lists():
    outcomes = []
    for seed in range(80):
        problem, alpha, options = mixed_case(seed, 3, 4, k=2)
        result = vf.least_cost(problem, tradeoff=alpha, **options)
        best = by_trying_all(problem, result.quota, **options)
        if best is not None:
            assert result.bound >= best - 1e-9, seed
            outcomes.append(not lacking(problem, result, **options).any() and result.relevance > best - 1e-9)
    assert len(outcomes) > 60
    assert np.mean(outcomes) > 0.85


@pytest.mark.parametrize(("case", "make"), [(random_case, vf.Problem), (ragged_case, from_gaps)])
def test_the_result_describes_the_lists_that_rank_gives_with_any_seed(case, make):
    for seed in range(30):
        relevance, groups, alpha, options = case(seed)
        problem, shared = make(relevance, groups), {"eta": options["eta"], "level": level_of(groups)}
        result = vf.least_cost(problem, k=options["k"], tradeoff=alpha, **shared)
        assert np.array_equal(result.lists, vf.rank(problem, "least-cost", tradeoff=alpha, **options | shared)), seed
        report = vf.evaluate(problem, result.lists, alpha=alpha, **shared)
        assert result.quota == pytest.approx(np.minimum(report.quota, report.capacity))
        assert result.relevance == pytest.approx(report.weighted_ndcg)
        assert result.relevance <= result.bound <= 1


@pytest.mark.parametrize("eta", [0, 1])
@pytest.mark.parametrize("alpha", [0, 0.01])
def test_quotas_that_top_k_keeps_give_its_lists(alpha, eta):
    problem = vf.Problem(np.random.default_rng(0).integers(0, 4, (200, 12)))
    result = vf.least_cost(problem, k=4, tradeoff=alpha, eta=eta)
    assert np.array_equal(result.lists, vf.rank(problem, "top-k", k=4))
    assert result.relevance == result.bound == 1


def test_consumers_who_are_all_the_same_are_shared_out():
    problem = vf.Problem(np.tile(np.random.default_rng(0).random(60) ** 2, (400, 1)))
    result = vf.least_cost(problem, k=5)
    assert not lacking(problem, result).any()
    assert result.bound - result.relevance < 0.005


def test_quotas_that_cannot_all_be_kept_deliver_what_they_can_and_cost_others_nothing():
    # Six items are the candidates of the first ten consumers alone, who have too few slots for them all.
    relevance = np.random.default_rng(0).random((100, 12)) + 1
    relevance[10:, 6:] = np.nan
    problem = from_gaps(relevance).with_shares(np.ones(12))
    result = vf.least_cost(problem, k=3, tradeoff=0.5)
    most = by_linear_programme(problem, result.quota, 3, 1, "item", most_delivered=True)
    assert most < 0.8
    assert 1 - lacking(problem, result).sum() / result.quota.sum() == pytest.approx(most)
    assert np.array_equal(result.lists[10:], vf.rank(problem, "top-k", k=3)[10:])
    assert result.bound - result.relevance < 0.002


@pytest.mark.parametrize("eta", [0, 1, 20])
def test_alpha_one_ends_with_nearly_all_delivered(eta):
    lists = vf.rank(PROBLEM, "least-cost", k=5, tradeoff=1, eta=eta)
    assert vf.evaluate(PROBLEM, lists, alpha=1, eta=eta).quota_delivered > 0.96


def test_prices_from_a_sample_of_the_consumers_do_as_well(monkeypatch):
    monkeypatch.setattr(search, "_PAIRS_AT_FIRST", 2_000)
    result = vf.least_cost(PROBLEM, k=5)
    assert not lacking(PROBLEM, result).any()
    assert 0 <= result.bound - result.relevance < 0.002


@pytest.mark.parametrize("scale", [1e-90, 1e90])
def test_the_scale_of_relevance_does_not_matter(scale):
    scaled = vf.least_cost(vf.Problem(PROBLEM.relevance * scale), k=5)
    assert scaled.relevance == pytest.approx(vf.least_cost(PROBLEM, k=5).relevance, abs=1e-4)


def test_progress_rises_and_can_abandon_a_run():
    shares = []
    vf.least_cost(PROBLEM, progress=shares.append)
    assert shares == sorted(shares)
    assert 0 == shares[0] < 0.9 < shares[-1] <= 1

    def abandon(share):
        if share > 0.5:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        vf.least_cost(PROBLEM, progress=abandon)


def figures(point):
    return point.fairness, point.ndcg_by_cutoff


def cold(method, alpha):
    return vf.Point.of(vf.evaluate(PROBLEM, vf.rank(PROBLEM, method, k=5, tradeoff=alpha)), alpha)


def test_only_a_sweep_depends_on_warm_starts():
    known = {}
    curve = vf.sweep(PROBLEM, "least-cost", known=known, k=5)
    assert any(point.is_warm for point in curve)
    for point in curve:
        assert point.ndcg() == pytest.approx(cold("least-cost", point.tradeoff).ndcg(), abs=0.001)
        assert point.is_warm or figures(point) == figures(cold("least-cost", point.tradeoff))
    target = curve[5].fairness
    matched = vf.match_fairness(PROBLEM, "least-cost", target, known=dict(known), k=5)
    assert figures(matched) == figures(cold("least-cost", matched.tradeoff))
    alpha = vf.find_tradeoff(PROBLEM, "least-cost", min_fairness=target, known=known, k=5)
    assert figures(known[alpha]) == figures(cold("least-cost", alpha))


@pytest.mark.parametrize("method", ["least-cost", "boost"])
def test_targets_are_found_by_bisection(method):
    known = {}
    alpha = vf.find_tradeoff(PROBLEM, method, min_ndcg=0.95, known=known, k=5)
    assert len(known) <= 7
    assert cold(method, alpha).ndcg() >= 0.95 > cold(method, alpha + 0.01).ndcg()
    alpha = vf.find_tradeoff(PROBLEM, method, min_fairness=0.9, known=known, k=5)
    assert cold(method, alpha).fairness >= 0.9 > cold(method, alpha - 0.01).fairness
    assert vf.find_tradeoff(PROBLEM, method, min_fairness=0, k=5) == 0
    with pytest.raises(vf.UnreachableTarget):
        vf.find_tradeoff(PROBLEM, method, min_fairness=1, k=5)
