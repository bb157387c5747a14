"""The solver-free baselines against their literal versions, and what every baseline owes its caller."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from scipy.stats import chisquare

import verfair_core as vf
from tests.core import literal_baselines as literal

BASELINES = ["random-k", "pr-k", "fairco", "fairrec", "ilp-pers", "ilp-aver", "lp"]
TUNABLE = [name for name in BASELINES if vf.METHODS[name].tradeoff]


def random_case(seed, tied=False):
    """Relevance with shared tastes, groups, the serving order and the options of a run."""
    generator = np.random.default_rng(seed)
    consumers, items = generator.integers(1, 150), generator.integers(1, 25)
    relevance = generator.random((consumers, items)) + generator.random(items)
    groups = np.unique(generator.integers(4, size=items), return_inverse=True)[1]
    order = np.random.default_rng(seed).permutation(consumers).tolist()
    options = {"k": int(generator.integers(1, items + 1)), "eta": seed % 3, "seed": seed}
    return np.ceil(2 * relevance) if tied else relevance, groups.tolist(), order, options


def ratings(consumers, items, scale=1.0):
    generator = np.random.default_rng(0)
    taste = generator.normal(0, 0.2, (consumers, 4)) @ generator.normal(0, 0.6, (4, items))
    return vf.Problem(scale * np.clip(generator.normal(3.5, 0.4, items) + taste, 1, 5), np.arange(items) % 5)


@pytest.mark.parametrize("seed", range(24))
def test_pr_k_matches_the_literal_version(seed):
    relevance, groups, order, options = random_case(seed, tied=seed % 6 == 0)
    problem, arguments = vf.Problem(relevance, groups), (relevance.tolist(), order, options["k"], options["eta"])
    assert vf.rank(problem, "pr-k", **options).tolist() == literal.pr_k_items(*arguments)
    assert vf.rank(problem, "pr-k", level="group", **options).tolist() == literal.pr_k_groups(*arguments, groups)


@pytest.mark.parametrize("level", ["item", "group"])
@pytest.mark.parametrize("seed", range(24))
def test_fairco_matches_the_literal_version(seed, level):
    relevance, groups, order, options = random_case(seed, tied=seed % 6 == 0)
    gain = [0.0137, 0, 0.31, 7.3, 1000][seed % 5]
    owner_of = groups if level == "group" else range(len(groups))
    expected = literal.fairco(relevance.tolist(), order, options["k"], options["eta"], owner_of, gain)
    assert vf.rank(vf.Problem(relevance, groups), "fairco", tradeoff=gain, level=level, **options).tolist() == expected


@pytest.mark.parametrize("percent", [10, 58, 100])
@pytest.mark.parametrize("seed", range(24))
def test_fairrec_matches_the_literal_version(seed, percent):
    relevance, _, order, options = random_case(seed, tied=seed % 2)
    expected = literal.fairrec(relevance.tolist(), order, options["k"], percent)
    assert vf.rank(vf.Problem(relevance), "fairrec", tradeoff=percent / 100, **options).tolist() == expected


@pytest.mark.parametrize(("tradeoff", "expected"), [(0.5, "012 012 012 025 124 023"), (1, "013 024 123 045 145 235")])
def test_fairrec_gives_the_lists_of_its_authors_program(tradeoff, expected):
    rows = ["987321", "978132", "896412", "968215", "798143", "879321"]
    problem = vf.Problem([[int(digit) for digit in row] for row in rows])
    lists = vf.rank(problem, "fairrec", k=3, tradeoff=tradeoff, shuffle=False)
    assert " ".join("".join(map(str, sorted(row))) for row in lists) == expected


def test_fairrec_loses_no_copy_to_rounding():
    lists = vf.rank(vf.Problem([[2, 1]] * 100), "fairrec", k=1, tradeoff=0.58)  # 0.58 * 100 / 2 is 28.999...
    assert lists.sum() == 29


def test_random_k_draws_every_ranking_equally_often():
    lists = vf.rank(vf.Problem(np.tile([5, 4, 3, 2, 1], (12_000, 1))), "random-k", k=3)
    counts = Counter(map(tuple, lists.tolist()))
    assert len(counts) == 5 * 4 * 3
    assert chisquare(list(counts.values())).pvalue > 0.001


@pytest.mark.parametrize("level", ["item", "group"])
def test_fairco_shows_owners_without_merit_last(level):
    problem = vf.Problem([[0, 1, 2, 0]] * 20, ["none", "some", "more", "none"])
    lists = vf.rank(problem, "fairco", k=3, eta=2, tradeoff=1000, level=level)
    assert set(map(tuple, lists.tolist())) == {(2, 1, 0), (1, 2, 0)}


@pytest.mark.parametrize("method", ["pr-k", "fairco", "fairrec"])
def test_item_indices_do_not_overflow(method):
    """With 40,000 items, an index needs more than 15 bits and an owner times a place more than 30."""
    problem = vf.Problem(np.tile(np.arange(1.0, 40_001), (2, 1)))
    assert vf.rank(problem, method, k=2, shuffle=False)[0].tolist() == [39_999, 39_998]


def test_pr_k_with_more_items_times_groups_than_fit_16_bits():
    relevance, groups = np.random.default_rng(0).random((40, 400)), (np.arange(400) // 2).tolist()
    lists = vf.rank(vf.Problem(relevance, groups), "pr-k", k=3, level="group", shuffle=False)
    assert lists.tolist() == literal.pr_k_groups(relevance.tolist(), range(40), 3, 1, groups)


AWKWARD = {
    "one consumer": [[3, 1, 2, 5]],
    "one item": [[1], [2]],
    "all tied": np.ones((7, 4)),
    "items without merit": [[0, 2, 0, 1]] * 6,
    "consumers who like nothing": [[0, 0, 0, 0], [1, 2, 3, 4], [0, 0, 0, 0]],
    "one item has all the merit": [[0, 0, 9, 0]] * 5,
    "vanishing values": [[5e-324, 0, 1e-323, 5e-324], [1, 1e-310, 0, 1e-200]] * 2,
    "tiny scale": np.arange(12).reshape(3, 4) * 1e-90,
    "huge scale": np.arange(12).reshape(3, 4) * 1e90,
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("relevance", AWKWARD.values(), ids=AWKWARD)
@pytest.mark.parametrize("method", BASELINES)
def test_awkward_data_gives_valid_lists(method, relevance):
    consumers, items = np.shape(relevance)
    for groups, k, eta in [(np.zeros(items), 1, 1), (np.arange(items) % 2, items, 0), (None, min(3, items), 20)]:
        problem = vf.Problem(relevance, groups)
        grid, level = vf.tradeoff_grid(problem, method), "item" if groups is None else "group"
        for tradeoff in {grid[0], grid[len(grid) // 2], grid[-1]}:
            lists = vf.rank(problem, method, k=k, eta=eta, tradeoff=tradeoff, level=level)
            assert lists.shape == (consumers, k)
            assert all(len(set(row) & set(range(items))) == k for row in lists.tolist())
        assert np.array_equal(problem.relevance, relevance)


@pytest.mark.parametrize("method", BASELINES[1:])
def test_ties_go_to_the_lower_index(method):
    tradeoff = 0 if method == "lp" else None
    assert vf.rank(vf.Problem(np.ones((1, 30))), method, k=5, tradeoff=tradeoff).tolist() == [[0, 1, 2, 3, 4]]


@pytest.mark.parametrize("eta", [0, 1])
@pytest.mark.parametrize("method", ["fairco", "fairrec", "ilp-pers"])
def test_tradeoff_zero_is_top_k(method, eta):
    relevance = np.random.default_rng(1).random((80, 30))
    assert np.array_equal(vf.rank(vf.Problem(relevance), method, tradeoff=0, eta=eta), np.argsort(-relevance)[:, :10])


@pytest.mark.parametrize("method", BASELINES)
def test_the_seed_decides_the_lists(method):
    problem = ratings(60, 30)
    first, again, other = (vf.rank(problem, method, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize("method", BASELINES)
def test_progress_rises_and_can_abandon_a_run(method):
    problem, shares = ratings(600, 150), []
    lists = vf.rank(problem, method, k=100 if method == "random-k" else 10, progress=shares.append)
    assert shares == sorted(shares)
    assert 0 <= shares[0] < 0.5 < shares[-1] <= 1

    def abandon(share):
        if share > 0.5:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        vf.rank(problem, method, k=lists.shape[1], progress=abandon)
    assert np.array_equal(vf.rank(problem, method, k=lists.shape[1]), lists)


@pytest.mark.parametrize("scale", [1e-90, 0.2, 1, 20, 1e90])
@pytest.mark.parametrize("method", TUNABLE)
def test_grids_rise_from_zero_through_the_default(method, scale):
    problem = ratings(5000, 10, scale)
    grid = vf.tradeoff_grid(problem, method)
    assert grid == sorted(set(grid))
    assert grid[0] == 0
    assert 50 < len(grid) <= 150
    assert vf.METHODS[method].tradeoff.default in grid
    assert all(value == float(f"{value:.3g}") for value in grid)
    with pytest.raises(ValueError, match="tradeoff"):
        vf.rank(problem, method, tradeoff=grid[-1] * 1.01)


@pytest.mark.parametrize(("scale", "highest"), [(0.001, 1000), (1, 1000), (2, 1000), (20, 100_000)])
def test_fairco_passes_1000_only_on_large_scales(scale, highest):
    assert vf.tradeoff_grid(ratings(100, 50, scale), "fairco")[-1] == highest


@pytest.mark.parametrize(
    ("method", "consumers", "scale"),
    [("fairco", 100, 1e-6), ("fairco", 100, 1e6), ("fairco", 2000, 1), ("fairrec", 200, 1), ("ilp-pers", 100, 1)],
)
def test_sweeps_spread_along_the_curve(method, consumers, scale):
    fairness = [point.fairness for point in vf.sweep(ratings(consumers, 100, scale), method, k=5)]
    assert fairness[-1] > 0.9
    assert max(high - low for low, high in pairwise(fairness)) < (fairness[-1] - fairness[0]) / 3
