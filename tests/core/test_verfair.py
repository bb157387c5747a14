import numpy as np
import pytest

import verfair_core as vf
from tests.core.literal import literal_verfair

FIRST = [[0.90, 0.70, 0.60], [0.55, 0.70, 0.90], [0.65, 0.70, 0.60]]
SECOND = [[0.90, 0.80, 0.70], [0.90, 0.60, 0.80], [0.60, 1.00, 0.90]]
PAPER = {"k": 2, "eta": 0, "shuffle": False}


def letters(lists):
    return " ".join("".join("ABC"[item] for item in row) for row in lists)


def random_case(seed, most_consumers=25):
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, most_consumers), rng.integers(1, 14)
    relevance = rng.integers(0, 4, (m, n)).astype(float) if seed % 2 else rng.random((m, n)) * rng.random(n)
    relevance[0, 0] += 1
    groups = rng.integers(0, 4, n) if seed % 3 == 0 else None
    options = {"k": int(rng.integers(1, n + 1)), "eta": float(rng.choice([0, 0.5, 1, 2, 3])), "seed": seed}
    return relevance, groups, float(rng.choice([0, 0.01, 0.3, 0.5, 0.7, 0.9, 1])), options


def level_of(groups):
    return "item" if groups is None else "group"


def test_first_worked_example():
    problem = vf.Problem(FIRST)
    vertical = vf.rank(problem, "verfair", tradeoff=1, **PAPER)
    horizontal = vf.allocate(problem, tradeoff=1, horizontal=True, **PAPER).lists
    assert (letters(vertical), letters(horizontal)) == ("AB CA BC", "AB CB AC")
    assert vf.evaluate(problem, vertical, eta=0).ndcg_by_cutoff == pytest.approx([1, 0.967], abs=5e-4)
    assert vf.evaluate(problem, horizontal, eta=0).ndcg_by_cutoff == pytest.approx([0.976, 0.976], abs=5e-4)


def test_second_worked_example():
    run = vf.allocate(vf.Problem(SECOND), tradeoff=0.5, **PAPER)
    assert run.stretches == [(1, 0, 3)]
    assert (letters(run.draft), letters(run.lists)) == ("BA AC CB", "AB AC BC")
    assert letters(vf.allocate(vf.Problem(SECOND), tradeoff=0.5, from_origin=True, **PAPER).draft) == "AB CA BC"


@pytest.mark.parametrize("method", ["verfair", "verfair-strict"])
@pytest.mark.parametrize(("seeds", "most_consumers"), [(range(400), 25), (range(400, 424), 900)])
def test_equals_the_literal_algorithm(method, seeds, most_consumers):
    for seed in seeds:
        relevance, groups, alpha, options = random_case(seed, most_consumers)
        expected, _ = literal_verfair(relevance, alpha=alpha, groups=groups, strict=method != "verfair", **options)
        lists = vf.rank(vf.Problem(relevance, groups), method, tradeoff=alpha, level=level_of(groups), **options)
        assert lists.tolist() == expected, seed


@pytest.mark.slow
@pytest.mark.parametrize("variant", [{}, {"horizontal": True}, {"from_origin": True}, {"strict": True}])
def test_variants_and_quota_slots_equal_the_literal_algorithm(variant):
    for seed in range(120):
        relevance, groups, alpha, options = random_case(seed)
        expected, charged = literal_verfair(relevance, alpha=alpha, groups=groups, **options, **variant)
        run = vf.allocate(vf.Problem(relevance, groups), tradeoff=alpha, level=level_of(groups), **options, **variant)
        assert run.lists.tolist() == expected, seed
        assert [set(row[marked]) for row, marked in zip(run.lists, run.quota_slots, strict=True)] == charged


def test_more_items_than_a_small_index_holds():
    relevance = np.random.default_rng(0).random((2, 33_000))
    relevance[:, -3:] *= 30_000
    expected, _ = literal_verfair(relevance, k=2, alpha=0.9, eta=1)
    assert vf.rank(vf.Problem(relevance), k=2, tradeoff=0.9).tolist() == expected


@pytest.mark.parametrize("method", ["verfair", "verfair-strict"])
def test_properties(method):
    for seed in range(100):
        relevance, groups, alpha, options = random_case(seed)
        before, level, problem = relevance.copy(), level_of(groups), vf.Problem(relevance, groups)
        lists = vf.rank(problem, method, tradeoff=alpha, level=level, **options)
        assert all(len(set(row)) == options["k"] for row in lists.tolist())
        total = len(relevance) * sum(np.log2(rank + 2) ** -options["eta"] for rank in range(options["k"]))
        assert vf.evaluate(problem, lists, eta=options["eta"], level=level).exposure.sum() == pytest.approx(total)
        assert np.array_equal(lists, vf.rank(problem, method, tradeoff=alpha, level=level, **options))
        top_k = np.argsort(-relevance, axis=1, kind="stable")[:, : options["k"]]
        assert np.array_equal(vf.rank(problem, method, tradeoff=0, level=level, **options), top_k)
        assert np.array_equal(vf.rank(problem, "top-k", **options), top_k)
        assert np.array_equal(relevance, before)


@pytest.mark.parametrize("eta", [0, 1, 2])
@pytest.mark.parametrize("level", ["item", "group"])
@pytest.mark.parametrize("alpha", [0.3, 0.7, 0.9, 1])
def test_enforced_quotas_hold(eta, level, alpha):
    rng = np.random.default_rng(5)
    problem = vf.Problem(1 + rng.random((400, 120)) + 2 * rng.random(120), np.arange(120) % 6)
    lists = vf.rank(problem, "verfair-strict", tradeoff=alpha, eta=eta, level=level)
    status = set(vf.evaluate(problem, lists, alpha=alpha, eta=eta, level=level).status)
    assert status == {vf.MET} if alpha < 1 else vf.MISSED not in status


def test_the_published_re_sort_is_what_misses_quotas():
    rng = np.random.default_rng(5)
    problem = vf.Problem(1 + rng.random((300, 200)) + 2 * rng.random(200))
    run = vf.allocate(problem, tradeoff=0.7, eta=2)
    before, after = (vf.evaluate(problem, lists, alpha=0.7, eta=2).quotas_met for lists in (run.draft, run.lists))
    assert before == 1 > after


def test_the_seed_changes_the_lists():
    problem = vf.Problem(np.random.default_rng(0).random((50, 20)))
    assert not np.array_equal(vf.rank(problem, seed=0), vf.rank(problem, seed=1))


def test_an_item_nobody_wants_has_no_quota_and_is_not_shown():
    problem = vf.Problem([[2, 1, 0], [1, 2, 0]])
    report = vf.evaluate(problem, vf.rank(problem, k=2, tradeoff=1), alpha=1)
    assert (report.quota[2], report.exposure[2], report.fairness) == (0, 0, pytest.approx(1))


def test_a_single_group_is_top_k():
    problem = vf.Problem(FIRST, ["all"] * 3)
    assert letters(vf.rank(problem, k=2, tradeoff=1, level="group")) == "AB CB BA"
