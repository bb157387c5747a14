"""Candidate lists, against the definitions written out slot by slot. NaN marks a pair that is not listed."""

import itertools
import tracemalloc
from collections import Counter

import numpy as np
import pytest
from scipy.spatial.distance import jensenshannon

import verfair_core as vf
from tests.core import literal_baselines as literal
from tests.core.literal import candidates_of, literal_verfair
from tests.core.test_verfair import level_of, random_case
from verfair_core.allocation import picking_lists
from verfair_core.pricing import priced


def from_gaps(relevance, groups=None, seed=0):
    pairs = np.random.default_rng(seed).permutation(np.argwhere(~np.isnan(relevance))).T
    return vf.Problem.from_pairs(*pairs, relevance[*pairs], shape=relevance.shape, groups=groups)


def ragged_case(seed, most_consumers=25):
    """Odd seeds have ties. Some consumers have every item, some fewer than k, and some none."""
    relevance, groups, alpha, options = random_case(seed, most_consumers)
    rng = np.random.default_rng([seed, 1])
    gaps = rng.random(relevance.shape) > rng.choice([0, 0.3, 0.6, 0.8, 1], (len(relevance), 1))
    gaps[0, 0] = False
    options["k"] = max(1, options["k"] // 2)
    return np.where(gaps, np.nan, relevance), groups, alpha, options


@pytest.mark.slow
@pytest.mark.parametrize("variant", [{}, {"strict": True}, {"horizontal": True}, {"from_origin": True}])
@pytest.mark.parametrize(("seeds", "most_consumers", "block"), [(range(250), 25, 16_384), (range(250, 280), 300, 16)])
def test_verfair_equals_the_literal_algorithm(variant, seeds, most_consumers, block, monkeypatch):
    monkeypatch.setattr(picking_lists, "_BLOCK", block)
    for seed in seeds:
        relevance, groups, alpha, options = ragged_case(seed, most_consumers)
        expected, charged = literal_verfair(relevance, alpha=alpha, groups=groups, **options, **variant)
        run = vf.allocate(from_gaps(relevance, groups), tradeoff=alpha, level=level_of(groups), **options, **variant)
        assert run.lists.tolist() == expected, seed
        assert [set(row[marked]) for row, marked in zip(run.lists, run.quota_slots, strict=True)] == charged


@pytest.mark.slow
@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("items", [255, 256, 700])
def test_long_lists_with_the_same_tastes(strict, items):
    rng = np.random.default_rng(0)
    relevance = np.where(rng.random((250, items)) < rng.random((250, 1)), np.linspace(2, 1, items), np.nan)
    expected, _ = literal_verfair(relevance, k=4, alpha=1, eta=1, strict=strict)
    assert vf.allocate(from_gaps(relevance), k=4, tradeoff=1, strict=strict).lists.tolist() == expected


@pytest.mark.slow
@pytest.mark.parametrize("method", vf.METHODS)
def test_with_all_pairs_listed_the_lists_are_the_matrixs(method):
    for seed in range(12 if vf.METHODS[method].slow else 80):
        relevance, groups, _, options = random_case(seed)
        problems = vf.Problem(relevance, groups), from_gaps(relevance, groups, seed)
        ours, theirs = (vf.rank(problem, method, level=level_of(groups), **options) for problem in problems)
        assert np.array_equal(ours, theirs), seed
        reports = [vf.evaluate(problem, ours, level=level_of(groups)) for problem in problems]
        for name in ("gains", "ideal_gains", "quota", "capacity", "fairness"):
            assert np.allclose(*(getattr(report, name) for report in reports)), (seed, name)


@pytest.mark.slow
@pytest.mark.parametrize("method", [name for name in vf.METHODS if name != "lp"])
def test_no_method_but_lp_leaves_the_candidates(method):
    for seed in range(15 if vf.METHODS[method].slow else 80):
        relevance, groups, _, options = ragged_case(seed)
        problem, (allowed, _) = from_gaps(relevance, groups), candidates_of(relevance, options["k"])
        highest = vf.tradeoff_grid(problem, method)[-1]
        lists = vf.rank(problem, method, tradeoff=highest, level=level_of(groups), **options)
        assert all(set(row) <= set(own) for row, own in zip(lists.tolist(), allowed, strict=True)), seed
        topped_up = np.maximum(options["k"] - (~np.isnan(relevance)).sum(axis=1), 0).sum()
        assert vf.evaluate(problem, lists).unlisted_slots == topped_up


def test_lps_slots_outside_the_candidates_are_counted():
    relevance = np.where(np.random.default_rng(0).random((40, 12)) < 0.5, 1.0, np.nan)
    lists = vf.rank(problem := from_gaps(relevance), "lp", k=2)
    assert vf.evaluate(problem, lists).unlisted_slots == np.isnan(np.take_along_axis(relevance, lists, 1)).sum() > 10


def serve_in_turn(seed, choose):
    """Lets `choose` fill each slot, knowing the exposure now and at the start of the list."""
    relevance, groups, _, options = ragged_case(2 * seed)
    allowed, rows = candidates_of(relevance, options["k"])
    owner_of = np.arange(len(rows[0])) if groups is None else np.unique(groups, return_inverse=True)[1]
    weights, merit = literal.attention(options["k"], options["eta"]), literal.merits(rows, owner_of)
    exposure, lists = [0.0] * len(merit), []
    for row, own in zip(rows, allowed, strict=True):
        at_start, items = list(exposure), []
        for weight in weights:
            unused = [item for item in literal.best_first(row, own) if item not in items]
            items.append(choose(unused, row, at_start, exposure, owner_of, merit, len(rows) * sum(weights)))
            exposure[owner_of[items[-1]]] += weight
        lists.append(items)
    return from_gaps(relevance, groups), options | {"level": level_of(groups), "shuffle": False}, lists


def test_pr_k_serves_the_candidate_furthest_below():
    def choose(unused, row, at_start, exposure, owner_of, merit, total):
        def balance(owner):
            return round(exposure[owner] - total * merit[owner] / sum(merit), 9), owner

        return min(unused, key=lambda item: balance(owner_of[item]))

    for seed in range(100):
        problem, options, expected = serve_in_turn(seed, choose)
        assert vf.rank(problem, "pr-k", **options).tolist() == expected, seed


def test_fairco_ranks_the_candidates():
    def choose(unused, row, at_start, exposure, owner_of, merit, total):
        def cost(item):
            owner = owner_of[item]
            return (0.2 * at_start[owner] / merit[owner] - row[item] if merit[owner] else np.inf), item

        return min(unused, key=cost)

    for seed in range(100):
        problem, options, expected = serve_in_turn(seed, choose)
        assert vf.rank(problem, "fairco", tradeoff=0.2, **options).tolist() == expected, seed


@pytest.mark.slow
def test_fairrec_goes_on_unless_someone_with_every_item_finds_no_copy():
    for seed in range(200):
        relevance, _, _, options = ragged_case(seed)
        (allowed, rows), k = candidates_of(relevance, options["k"]), options["k"]
        copies, sharing = [len(rows) * k // len(rows[0])] * len(rows[0]), True
        lists = [[] for _ in rows]
        for consumer in list(range(len(rows))) * k:
            unused = [
                item for item in literal.best_first(rows[consumer], allowed[consumer]) if item not in lists[consumer]
            ]
            stocked = [item for item in unused if copies[item] > 0 and sharing]
            sharing = sharing and bool(stocked or len(allowed[consumer]) < len(copies))
            lists[consumer].append((stocked or unused)[0])
            copies[lists[consumer][-1]] -= 1
        expected = [literal.best_first(row, items) for row, items in zip(rows, lists, strict=True)]
        assert vf.rank(from_gaps(relevance), "fairrec", k=k, tradeoff=1, shuffle=False).tolist() == expected, seed


def test_random_k_draws_evenly_among_each_consumers_candidates():
    relevance = np.tile([[1, np.nan, 2, np.nan, 3], [1, 1, 1, 1, np.nan]], (3_000, 1))
    lists = vf.rank(from_gaps(relevance), "random-k", k=2)
    for rows, items in ((lists[::2], (0, 2, 4)), (lists[1::2], (0, 1, 2, 3))):
        times = Counter(map(tuple, rows.tolist()))
        assert set(times) == set(itertools.permutations(items, 2))
        assert max(times.values()) < 1.4 * min(times.values())


def test_metrics_by_hand():
    nan = np.nan
    problem = from_gaps(np.array([[4, 2, nan, nan], [nan, 1, 3, 2], [nan, nan, nan, 1]]), ["a", "a", "b", "b"])
    assert problem.mean_relevance.tolist() == [4 / 3, 1, 1, 1]
    assert vf.rank(problem, "top-k", k=2).tolist() == [[0, 1], [2, 3], [3, 0]]
    report = vf.evaluate(problem, [[2, 0], [1, 2], [3, 0]], eta=0, level="group")
    assert (report.gains.tolist(), report.unlisted_slots) == ([[0, 4], [1, 3], [1, 0]], 2)
    assert report.capacity.tolist() == [2 + 1 + 1, 0 + 2 + 1]
    assert vf.evaluate(problem, [[0], [1], [3]]).capacity.tolist() == [1, 2, 1, 2]


def test_capacity_and_gains_on_random_problems():
    for seed in range(100):
        relevance, groups, _, options = ragged_case(seed)
        k, (allowed, rows) = options["k"], candidates_of(relevance, options["k"])
        problem, weights = from_gaps(relevance, groups), literal.attention(options["k"], 1)
        lists = vf.rank(vf.Problem(np.ones(relevance.shape)), "random-k", k=k)
        report, owner_of = vf.evaluate(problem, lists, level=level_of(groups)), problem.owners(level_of(groups)).of_item
        capacity = np.zeros(len(report.quota))
        for owner, count in (pair for own in allowed for pair in Counter(owner_of[own]).items()):
            capacity[owner] += sum(weights[:count])
        assert np.allclose(report.capacity, capacity), seed
        assert report.ndcg() == pytest.approx(np.mean([literal.ndcg(*pair) for pair in zip(rows, lists, strict=True)]))
        assert np.array_equal(problem.relevance, rows)


@pytest.mark.slow
@pytest.mark.parametrize("level", ["item", "group"])
@pytest.mark.parametrize("seed", range(12))
def test_the_ceiling_bounds_every_set_of_lists(seed, level):
    rng = np.random.default_rng(seed)
    relevance = np.where(
        rng.random((3, 5)) < 0.55, rng.random((3, 5)) if seed % 2 else rng.integers(0, 3, (3, 5)), np.nan
    )
    relevance[0, 0] = 1
    problem, (allowed, rows) = from_gaps(relevance, [0, 0, 1, 1, 2]), candidates_of(relevance, 2)
    ceiling, belongs = vf.ceiling(problem, k=2, level=level, rounds=200), np.eye(5)[problem.owners(level).of_item]
    everything = list(itertools.product(*(itertools.permutations(own, 2) for own in allowed)))
    exposure = (literal.attention(2, 1) @ belongs[np.array(everything)]).sum(axis=1)
    fairness = 1 - jensenshannon(exposure, (np.sum(rows, axis=0) @ belongs)[None], base=2, axis=1) ** 2
    ndcg = [np.mean([literal.ndcg(*pair) for pair in zip(rows, lists, strict=True)]) for lists in everything]
    assert (ndcg <= ceiling.at(np.nan_to_num(fairness, nan=1)) + 1e-12).all()


@pytest.mark.slow
def test_priced_looking_only_at_nearby_owners_changes_nothing(monkeypatch):
    rng = np.random.default_rng(0)
    problem = from_gaps(np.where(rng.random((300, 400)) < 0.03, rng.random((300, 400)) + rng.random(400), np.nan))
    near = vf.rank(problem, "priced", k=3)
    monkeypatch.setattr(priced, "_FEW_OF_THE_OWNERS", 0)
    assert np.array_equal(near, vf.rank(problem, "priced", k=3))
    report = vf.evaluate(problem, near)
    assert 0 <= vf.ceiling(problem, k=3, rounds=300).at(report.fairness) - report.weighted_ndcg < 0.005


def test_the_trace_names_favourites_among_the_candidates():
    problem = from_gaps(np.array([[np.nan, 0, 0], [3, 2, np.nan]]))
    trace = vf.trace_allocation(problem, k=2, tradeoff=0, shuffle=False)
    assert [(step.item, step.favourite) for step in trace.steps] == [(1, 1), (0, 0), (2, 2), (1, 1)]


def test_a_custom_method_can_still_read_the_matrix(monkeypatch):
    monkeypatch.setitem(vf.METHODS, "mine", vf.Method("Mine", "", lambda problem, request: problem.preferences[:, -1:]))
    assert vf.rank(from_gaps(np.array([[1, np.nan, 2], [3, 2, 1]])), "mine", k=1).tolist() == [[1], [2]]


def test_memory_follows_the_pairs_and_not_the_matrix_or_the_longest_list():
    size, rng = 20_000, np.random.default_rng(0)
    consumers = np.append(np.arange(1, size).repeat(3), np.zeros(size, int))
    items = np.append((rng.integers(size, size=(size - 1, 1)) + np.arange(3)).ravel() % size, np.arange(size))
    tracemalloc.start()
    problem = vf.Problem.from_pairs(consumers, items, rng.random(len(items)), groups=np.arange(size) % 50)
    for method in ("verfair", "fairrec", "random-k"):
        vf.evaluate(problem, vf.rank(problem, method, k=2, level="group"), level="group")
    vf.ceiling(problem, k=2, rounds=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 250 * problem.n_pairs
    with pytest.raises(ValueError, match=r"400,000,000 cells.*250 million"):
        _ = problem.relevance


@pytest.mark.parametrize(
    ("pairs", "shape", "message"),
    [
        (([0, 1, 0], [1, 1, 1], [1, 2, 3]), (2, 2), "consumer 0 and item 1 is repeated"),
        (([0, 0], [1, 1], [1, 2]), (2, 2), "is repeated"),
        (([0, 2], [0, 0], [1, 1]), (2, 2), "consumers must be from 0 to 1.*pair 1 has 2"),
        (([0], [-1], [1]), (2, 2), "items must be from 0 to 1"),
        (([0.5], [0], [1]), (2, 2), "consumers must be integer"),
        (([0], ["a"], [1]), (2, 2), "items must be integer"),
        (([0], [True], [1]), (2, 2), "items must be integer"),
        (([0, 1], [0], [1]), (2, 2), "same length"),
        (([[0]], [[0]], [[1]]), (2, 2), "flat"),
        (([], [], []), (2, 2), "at least one pair"),
        (([0, 1], [0, 1], [1, np.nan]), (2, 2), r"NaN at pair 1 \(consumer 1, item 1\)"),
        (([0], [0], [-1]), (2, 2), "negative"),
        (([0], [0], [np.inf]), (2, 2), "infinite"),
        (([0], [0], [0]), (2, 2), "all zero"),
        (([0], [0], ["a"]), (2, 2), "real numbers"),
        (([0], [0], [1]), (2,), "shape must be"),
        (([0], [0], [1]), (2, 0), r"shape\[1\] must be"),
    ],
)
def test_bad_pairs(pairs, shape, message):
    with pytest.raises(ValueError, match=message):
        vf.Problem.from_pairs(*pairs, shape=shape)


def test_later_changes_to_the_callers_arrays_do_not_leak_in():
    items, relevance = np.array([0, 1], np.int32), np.array([1.0, 2.0])
    problem = vf.Problem.from_pairs([0, 0], items, relevance, shape=(1, 3))
    items[1], relevance[0] = 2, 9
    assert vf.rank(problem, "top-k", k=1).tolist() == [[1]]
