from collections import Counter

import numpy as np
import pytest

import verfair_core as vf
from tests.core.test_candidates import from_gaps

PROBLEM = vf.Problem(np.random.default_rng(0).random((30, 9)), np.arange(9) // 3)
FIRST_GROUP = np.arange(9) < 3


def cut_case(seed):
    """A problem, with ties if the seed is odd, and its relevance, groups, exclusions and a limit."""
    random = np.random.default_rng(seed)
    relevance = np.ceil(3 * random.random((12, 10))) - 1 if seed % 2 else random.random((12, 10))
    if seed % 3:
        relevance[random.random((12, 10)) < random.random((12, 1))] = np.nan
    groups, excluded = random.integers(0, 4, 10), random.random(10) < 0.3
    relevance[0, 0], excluded[0] = 1, False
    problem = (from_gaps if seed % 3 else vf.Problem)(relevance, groups)
    return problem, relevance, groups, excluded, int(random.integers(1, 3))


def by_the_definition(row, merit, groups, excluded, limit, k):
    """One consumer's candidates for a list of k."""
    items, kept = np.flatnonzero(~excluded), []
    listed = sorted((item for item in items if not np.isnan(row[item])), key=lambda item: -row[item])
    others = sorted((item for item in items if np.isnan(row[item])), key=lambda item: -merit[item])
    for item in listed + others:
        if Counter(groups[kept])[groups[item]] < limit and (item in listed or len(kept) < k):
            kept.append(item)
    return sorted(kept)


def test_the_candidates_are_those_of_the_definition_in_either_order():
    for seed in range(60):
        problem, relevance, groups, excluded, limit = cut_case(seed)
        one_way = problem.without_items(excluded).with_limit_per_list(limit)
        for cut in (one_way, problem.with_limit_per_list(limit).without_items(excluded)):
            assert np.array_equal(cut.mean_relevance, problem.mean_relevance * ~excluded)
            assert np.allclose(cut.owners("group").merit, np.bincount(groups, cut.mean_relevance)[np.unique(groups)])
            assert cut.longest_list == np.minimum(np.bincount(groups[~excluded]), limit).sum()
            for k in range(1, cut.longest_list + 1):
                expected = [by_the_definition(row, cut.mean_relevance, groups, excluded, limit, k) for row in relevance]
                assert [cut.candidates(k).of(consumer)[0].tolist() for consumer in range(12)] == expected, seed


@pytest.mark.parametrize("method", vf.METHODS)
@pytest.mark.parametrize(("excludes", "limits"), [(True, False), (False, True), (True, True)])
def test_every_method_obeys_the_cuts(method, excludes, limits):
    for seed in range(8):
        problem, _, groups, excluded, limit = cut_case(seed)
        level = ["item", "group"][seed // 2 % 2]
        problem = problem.without_items(excluded) if excludes else problem
        problem = problem.with_limit_per_list(limit) if limits else problem
        problem = problem.with_shares(np.ones(len(problem.owners(level))), level) if seed > 3 else problem
        options = {"k": min(4, problem.longest_list), "level": level, "tradeoff": vf.tradeoff_grid(problem, method)[-1]}
        if method == "lp" and limits:
            with pytest.raises(ValueError, match="cannot keep a limit per list"):
                vf.rank(problem, method, **options)
            continue
        lists = vf.rank(problem, method, **options)
        assert vf.evaluate(problem, lists, level=level).ndcg() <= 1
        assert not (excludes and excluded[lists].any()), seed
        assert not limits or max(np.bincount(row).max() for row in groups[lists]) <= limit, seed


def test_top_k_and_capacity_are_those_of_the_cut_candidates():
    PROBLEM.capacity(vf.attention(2), "group"), PROBLEM.ideal_gains(2)  # what it has kept must not leak
    cut = PROBLEM.without_items(FIRST_GROUP).with_limit_per_list(1)
    report = vf.evaluate(cut, vf.rank(cut, "top-k", k=2), level="group")
    assert report.ndcg() == 1
    assert report.capacity.tolist() == [0, 30, 30]
    assert np.array_equal(report.ideal_gains, -np.sort(-PROBLEM.relevance[:, 3:].reshape(30, 2, 3).max(axis=2)))
    assert (PROBLEM.longest_list, PROBLEM.limit_per_list, PROBLEM.excluded.any()) == (9, None, False)


def test_an_excluded_owner_has_no_quota_whenever_shares_were_chosen():
    before = PROBLEM.with_shares([1, 1, 2], "group").without_items(FIRST_GROUP)
    after = PROBLEM.without_items(FIRST_GROUP).with_shares([1, 1, 2], "group")
    assert before.owners("group").shares == pytest.approx([0, 1 / 3, 2 / 3])
    assert after.owners("group").merit == pytest.approx(before.owners("group").merit)
    assert not vf.allocate(PROBLEM.without_items(FIRST_GROUP), k=2, strict=True).quota[:3].any()


@pytest.mark.parametrize("method", ["least-cost", "boost"])
def test_rules_hold_on_cut_candidates(method):
    rule = vf.Rule(np.arange(9) % 3 == 0, 0.35)
    problem = PROBLEM.with_rules([rule]).without_items(np.arange(9) == 0).with_limit_per_list(2)
    assert rule.holds_in(vf.evaluate(problem, vf.rank(problem, method, k=3, tradeoff=0.3)))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: vf.rank(PROBLEM.with_limit_per_list(1), k=4), "from 1 to 3 .the longest list"),
        (lambda: vf.evaluate(PROBLEM.without_items(FIRST_GROUP), vf.rank(PROBLEM, k=7)), "from 1 to 6"),
        (lambda: PROBLEM.with_limit_per_list(0), "n must be a whole number of at least 1"),
        (lambda: PROBLEM.with_groups(None).with_limit_per_list(1), "needs groups"),
        (lambda: PROBLEM.with_limit_per_list(1).with_groups(np.arange(9)), "Call with_groups before"),
        (lambda: PROBLEM.without_items([0, 1]), "True or False for each of the 9 items"),
        (lambda: PROBLEM.without_items(np.ones(9, bool)), "excludes every item"),
        (lambda: PROBLEM.with_shares([1, 0, 0], "group").without_items(FIRST_GROUP), "with a share is excluded"),
    ],
)
def test_bad_cuts(make, message):
    with pytest.raises(ValueError, match=message):
        make()
