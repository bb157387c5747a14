"""Visits and a kept top, against slot-by-slot versions, repeated consumers and a linear programme."""

import numpy as np
import pytest

import verfair_core as vf
from tests.core.literal import candidates_of, literal_verfair
from tests.core.optimum import by_linear_programme
from tests.core.test_candidates import from_gaps, ragged_case
from tests.core.test_least_cost import PROBLEM, lacking, mixed_case
from tests.core.test_verfair import level_of, random_case
from verfair_core.pricing import search
from verfair_core.pricing.audience import Audience

CASES = pytest.mark.parametrize(("case", "make"), [(random_case, vf.Problem), (ragged_case, from_gaps)])
KEEPING = [name for name, entry in vf.METHODS.items() if entry.keeps_quotas]
FIGURES = ("fairness", "quota_delivered", "weighted_ndcg", "ndcg_by_cutoff", "concentration", "gini", "worst_served")


def visits_for(consumers, seed):
    """Very unequal, with some zeros. The first consumer, who always has a score, comes."""
    random = np.random.default_rng(seed)
    visits = random.lognormal(0, 1.2, consumers) * (random.random(consumers) > 0.15)
    visits[0] += 1
    return visits


@CASES
@pytest.mark.parametrize("variant", [{}, {"strict": True}, {"from_origin": True}, {"horizontal": True}])
def test_verfair_equals_the_slot_by_slot_version(case, make, variant):
    for seed in range(130):
        relevance, groups, alpha, options = case(seed, 25 if seed < 124 else 700)
        visits = visits_for(len(relevance), seed) if seed % 5 else np.ones(len(relevance))
        keep_top = [0, 0, 1, 3][seed // 2 % 4]
        expected, _ = literal_verfair(
            relevance, alpha=alpha, groups=groups, visits=visits.tolist(), keep_top=keep_top, **options | variant
        )
        problem = make(relevance, groups).with_visits(visits).with_kept_top(keep_top)
        made = vf.allocate(problem, tradeoff=alpha, level=level_of(groups), **options | variant)
        assert made.lists.tolist() == expected, seed


@CASES
def test_whole_number_visits_measure_as_repeated_consumers(case, make):
    for seed in range(60):
        relevance, groups, alpha, options = case(seed)
        times = np.random.default_rng(seed).integers(0, 5, len(relevance)) + (np.arange(len(relevance)) == 0)
        if np.isnan(relevance).sum(axis=1).max() > relevance.shape[1] - options["k"]:
            options["k"] = 1  # or items whose merit ties to the last bit could top up the two differently
            relevance = np.where(np.isnan(relevance).all(axis=1, keepdims=True), 0.5, relevance)
        weighted, repeated = make(relevance, groups).with_visits(times), make(relevance.repeat(times, axis=0), groups)
        shared = {"alpha": alpha, "eta": options["eta"], "level": level_of(groups)}
        lists = vf.rank(weighted, "random-k", **options)
        ours, theirs = (
            vf.evaluate(weighted, lists, **shared),
            vf.evaluate(repeated, lists.repeat(times, axis=0), **shared),
        )
        for name in FIGURES:
            assert getattr(ours, name) == pytest.approx(getattr(theirs, name)), (seed, name)
        for name in ("exposure", "quota", "capacity", "response"):
            assert getattr(ours, name) * times.mean() == pytest.approx(getattr(theirs, name)), (seed, name)
        rule = vf.Rule(np.arange(weighted.n_items) % 2 == 0, 0)
        assert vf.rule_reach(weighted, rule, k=options["k"]) == pytest.approx(
            vf.rule_reach(repeated, rule, k=options["k"])
        )


def test_the_ceiling_is_that_of_repeated_consumers():
    times = np.random.default_rng(0).integers(0, 6, PROBLEM.n_consumers) ** 2
    ceilings = (
        vf.ceiling(each, k=3, rounds=60).at([0.9, 0.99])
        for each in (PROBLEM.with_visits(times), vf.Problem(PROBLEM.relevance.repeat(times, axis=0)), PROBLEM)
    )
    weighted, repeated, plain = ceilings
    assert weighted == pytest.approx(repeated, abs=2e-4)
    assert weighted != pytest.approx(plain, abs=2e-4)


@pytest.mark.parametrize("method", vf.METHODS)
def test_equal_visits_change_no_list_and_unequal_ones_only_those_of_methods_that_know_them(method):
    problem = vf.Problem(PROBLEM.relevance[:40], np.arange(30) // 5)
    plain, equal, unequal = (
        vf.rank(each, method, k=3, level="group")
        for each in (problem, problem.with_visits(np.full(40, 0.1)), problem.with_visits(visits_for(40, 0)))
    )
    assert np.array_equal(plain, equal)
    is_affected = vf.METHODS[method].knows_visits and method not in ("top-k", "random-k")
    assert np.array_equal(plain, unequal) != is_affected


def test_fairco_and_pr_k_equal_their_slot_by_slot_versions():
    relevance, visits = PROBLEM.relevance[:50, :8], visits_for(50, 1)
    problem, attention, weights = vf.Problem(relevance).with_visits(visits), vf.attention(3), visits / visits.mean()
    merit, boosted, needed = weights @ relevance / 50, np.zeros(8), np.zeros(8)
    fairco, pr_k = (vf.rank(problem, method, k=3, tradeoff=0.2, shuffle=False) for method in ("fairco", "pr-k"))
    for consumer, weight in enumerate(weights):
        assert fairco[consumer].tolist() == np.argsort(0.2 * boosted / merit - relevance[consumer])[:3].tolist()
        assert pr_k[consumer].tolist() == np.argsort(needed - 50 * attention.sum() * merit / merit.sum())[:3].tolist()
        boosted[fairco[consumer]] += weight * attention
        needed[pr_k[consumer]] += weight * attention


@pytest.mark.parametrize(("has_visits", "keep_top"), [(True, 0), (False, 1), (True, 1)])
def test_least_cost_against_a_linear_programme(has_visits, keep_top):
    gaps = []
    for seed in range(16):
        problem, alpha, options = mixed_case(seed, 90, 12, k=4)
        problem = problem.with_visits(visits_for(90, seed) if has_visits else None).with_kept_top(keep_top)
        if seed % 4 == 0:
            problem = problem.with_rules([vf.Rule(np.arange(12) < 4, 0.3)])
        result = vf.least_cost(problem, tradeoff=alpha * (0.6 if keep_top else 1), **options)
        report = vf.evaluate(problem, result.lists, eta=options["eta"], level=options["level"])
        assert result.relevance == pytest.approx(report.weighted_ndcg)
        if (best := by_linear_programme(problem, result.quota, **options)) is not None:
            assert not lacking(problem, result, **options).any(), seed
            assert result.relevance - 1e-7 <= best <= result.bound + 1e-7, seed
            gaps.append([best - result.relevance, result.bound - best])
    assert len(gaps) >= 12
    assert np.max(gaps) < 0.015  # whole slots cost something with so few consumers
    assert np.mean(gaps, axis=0).max() < 0.003


@CASES
@pytest.mark.parametrize("method", KEEPING)
def test_the_kept_ranks_hold_each_consumers_best(case, make, method):
    for seed in range(25):
        relevance, groups, alpha, options = case(seed)
        keep_top, visits = 1 + seed % 4, visits_for(len(relevance), seed) if seed % 2 else np.ones(len(relevance))
        problem = make(relevance, groups).with_kept_top(keep_top).with_visits(visits)
        lists = vf.rank(problem, method, tradeoff=alpha, level=level_of(groups), **options)
        allowed, rows = candidates_of(relevance, options["k"], visits.tolist())
        for own, row, shown in zip(allowed, rows, lists.tolist(), strict=True):
            assert shown[:keep_top] == sorted(own, key=lambda item: -row[item])[: min(keep_top, len(shown))], seed
            assert len(set(shown)) == options["k"]
            assert set(shown) <= set(own)


@pytest.mark.parametrize("method", KEEPING)
def test_what_the_kept_top_gives_counts_towards_the_quotas(method):
    problem = PROBLEM.with_kept_top(2)
    top_k, lists = (vf.rank(problem, each, tradeoff=0.4, level="group") for each in ("top-k", method))
    assert vf.evaluate(problem, top_k, alpha=0.4, level="group").quota_delivered < 0.9
    assert vf.evaluate(problem, lists, alpha=0.4, level="group").quota_delivered > 0.97


def test_a_kept_top_narrows_a_rules_reach():
    problem = vf.Problem([[3, 2, 1], [3, 2, 1], [1, 2, 3]]).with_kept_top(1)
    rule = vf.Rule(np.array([False, False, True]), 0.6)
    second = vf.attention(2)[1]
    assert vf.rule_reach(problem, rule, k=2) == pytest.approx((1 + 2 * second) / (3 + 3 * second))
    assert vf.rank(problem.with_kept_top(0).with_rules([rule]), "least-cost", k=2, tradeoff=0)[:, 0].tolist() == [2] * 3
    with pytest.raises(vf.UnreachableRule):
        vf.rank(problem.with_rules([rule]), "least-cost", k=2, tradeoff=0)


def test_a_sample_keeps_the_heaviest_and_stands_for_everyone():
    visits = 1 / np.random.default_rng(0).permutation(np.arange(1, 20_001))
    sample = Audience.of(np.arange(20_000), visits).sample(0.1)
    assert len(sample.consumers) == 2_000
    assert set(np.argsort(-visits)[:100]) <= set(sample.consumers)
    is_light = visits < 1 / 1_000
    share = sample.visits[is_light[sample.consumers]].sum() / sample.weight
    assert share == pytest.approx(visits[is_light].sum() / visits.sum(), abs=0.02)


@pytest.mark.parametrize("method", ["least-cost", "boost"])
def test_a_search_that_opens_on_a_sample_keeps_the_promise_on_the_visits(method, monkeypatch):
    monkeypatch.setattr(search, "_PAIRS_AT_FIRST", 3_000)
    # Those who like the segment least come most.
    problem = PROBLEM.with_shares([0, 0, 0, 0, 1, 1], "group")
    busy = problem.with_visits(np.argsort(np.argsort(-PROBLEM.relevance[:, 20:].max(axis=1))) ** 4.0)
    blind, aware = (vf.rank(each, method, tradeoff=0.15, level="group") for each in (problem, busy))
    assert vf.evaluate(busy, blind, level="group").segment_share < 0.13
    assert 0.15 <= vf.evaluate(busy, aware, level="group").segment_share < 0.16


def test_the_order_of_the_steps_does_not_matter():
    visits, mask = visits_for(300, 0), np.arange(30) % 7 == 0
    first = PROBLEM.with_visits(visits).without_items(mask).with_limit_per_list(2)
    second = PROBLEM.with_visits(visits[::-1]).with_limit_per_list(2).without_items(mask).with_visits(visits)
    assert np.array_equal(first.mean_relevance, second.mean_relevance)
    assert np.array_equal(vf.rank(first, level="group"), vf.rank(second, level="group"))
    assert np.array_equal(first.with_visits(None).mean_relevance, PROBLEM.without_items(mask).mean_relevance)


def test_a_trace_charges_quotas_by_visits_and_fills_the_kept_top_first():
    problem = vf.Problem(PROBLEM.relevance[:6, :5]).with_visits([1, 2, 3, 4, 5, 0]).with_kept_top(1)
    trace = vf.trace_allocation(problem, k=3, tradeoff=0.8)
    assert [step.rank for step in trace.steps[:6]] == [0] * 6
    assert np.array_equal(trace.lists_after(len(trace.steps)), trace.allocation.lists)
    paid = trace.allocation.quota - trace.quota_left_after(7)
    step = trace.steps[6]
    assert paid[step.item] == paid.sum() == pytest.approx(problem.visits[step.consumer] * trace.attention[step.rank])


@pytest.mark.parametrize(
    ("visits", "words"),
    [
        ([1, 2], "one number for each of the 3"),
        ([1, -2, 1], "negative for consumer 1"),
        ([1, 1, np.nan], "NaN for consumer 2"),
        ([0, 0, 0], "all zero"),
        ([0, 0, 1], "Nothing is relevant"),
    ],
)
def test_bad_visits_are_refused(visits, words):
    with pytest.raises(ValueError, match=words):
        vf.Problem([[1, 2], [2, 1], [0, 0]]).with_visits(visits)
