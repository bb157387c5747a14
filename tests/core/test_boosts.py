import numpy as np
import pytest

import verfair_core as vf
from tests.core.literal import candidates_of
from tests.core.test_candidates import from_gaps, ragged_case
from tests.core.test_verfair import level_of, random_case
from verfair_core.pricing import search as fitting

RANDOM = np.random.default_rng(3)
PROBLEM = vf.Problem(RANDOM.random((1_200, 40)) + 0.6 * np.linspace(1, 0, 40), np.arange(40) // 8)


def by_the_rule(relevance, per_item, k):
    allowed, rows = candidates_of(relevance, k)
    lists = []
    for own, row in zip(allowed, rows, strict=True):
        chosen = sorted(own, key=lambda item, row=row: (-(row[item] + per_item[item]), item))[:k]
        lists.append(sorted(chosen, key=lambda item, row=row: (-row[item], item)))
    return lists


@pytest.mark.parametrize(("case", "make"), [(random_case, vf.Problem), (ragged_case, from_gaps)])
def test_the_lists_are_the_rule_applied_to_the_fitted_boosts(case, make):
    for seed in range(40):
        relevance, groups, alpha, options = case(seed)
        problem, level, k = make(relevance, groups), level_of(groups), options["k"]
        boosts, owner_of = (
            vf.fit_boosts(problem, k=k, tradeoff=alpha, eta=options["eta"], level=level),
            problem.owners(level).of_item,
        )
        assert boosts.min() == 0
        assert vf.rank(problem, "boost", tradeoff=alpha, level=level, **options).tolist() == by_the_rule(
            relevance, boosts[owner_of], k
        )
        tying = np.arange(len(boosts)) % 3
        assert vf.apply_boosts(problem, tying, k=k, level=level).tolist() == by_the_rule(
            relevance, tying[owner_of], k
        ), seed


@pytest.mark.parametrize("pairs_at_first", [10**7, 8_000])
@pytest.mark.parametrize("level", ["item", "group"])
@pytest.mark.parametrize("equal", [False, True])
def test_quotas_are_met_and_no_boost_is_needless(level, equal, pairs_at_first, monkeypatch):
    monkeypatch.setattr(fitting, "_PAIRS_AT_FIRST", pairs_at_first)
    problem = PROBLEM.with_shares(np.ones(len(PROBLEM.owners(level))), level) if equal else PROBLEM
    boosts = vf.fit_boosts(problem, k=5, tradeoff=0.8, level=level)
    report = vf.evaluate(problem, vf.apply_boosts(problem, boosts, k=5, level=level), alpha=0.8, level=level)
    assert (
        report.quota_delivered
        > 0.99
        > vf.evaluate(problem, vf.rank(problem, "top-k", k=5), alpha=0.8, level=level).quota_delivered + 0.1
    )
    assert (report.exposure < 1.1 * report.quota)[boosts > 0].all()


def test_no_quota_means_no_boost():
    assert not vf.fit_boosts(PROBLEM, tradeoff=0).any()
    assert not vf.fit_boosts(PROBLEM.with_shares([0, 0, 0, 1, 1], "group"), tradeoff=0.3, level="group")[:3].any()


def test_an_owner_that_no_boost_can_help_is_capped():
    relevance = RANDOM.random((200, 6)) + 1
    relevance[5:, 5] = np.nan
    boosts = vf.fit_boosts(from_gaps(relevance).with_shares(np.ones(6)), k=2, tradeoff=0.6)
    assert boosts[5] == 2 * np.nanmax(relevance) > 4 * boosts[:5].max()


def test_the_check_is_on_unseen_consumers_and_falls_with_few_slots():
    few = vf.Problem(PROBLEM.relevance[:30])
    assert vf.check_boosts(PROBLEM, k=5, tradeoff=0.9, level="group") > 0.97
    assert (
        vf.check_boosts(few, k=5, tradeoff=0.9)
        < vf.evaluate(few, vf.rank(few, "boost", k=5, tradeoff=0.9), alpha=0.9).quota_delivered - 0.1
    )


@pytest.mark.parametrize("boosts", [[1, 2], [np.nan] * 40, ["a"] * 40])
def test_bad_boosts(boosts):
    with pytest.raises(ValueError, match="boosts must hold one finite number for each of the 40 items"):
        vf.apply_boosts(PROBLEM, boosts)


@pytest.mark.parametrize("pairs_at_first", [10**7, 100_000])
@pytest.mark.parametrize("alpha", [0.5, 1])
def test_the_fit_settles_when_tastes_are_alike_and_nothing_is_spare(alpha, pairs_at_first, monkeypatch):
    monkeypatch.setattr(fitting, "_PAIRS_AT_FIRST", pairs_at_first)
    random = np.random.default_rng(0)
    problem = vf.Problem(3 + 0.4 * random.normal(size=300) + 0.03 * random.normal(size=(700, 300)))
    assert vf.evaluate(problem, vf.rank(problem, "boost", tradeoff=alpha), alpha=alpha).quota_delivered > 0.93


def new_items_at_one_score():
    """Scores from ranks, and two owners whose new items are everyone's candidates at the lowest score."""
    random = np.random.default_rng(0)
    relevance = np.full((150, 66), np.nan)
    for row in relevance:
        row[random.permutation(60)[:25]] = vf.attention(25)
    relevance[:, 60:] = vf.attention(25)[-1]
    return from_gaps(relevance, [0] * 60 + [1] * 2 + [2] * 4).with_shares([0, 1, 1], "group")


@pytest.mark.parametrize("method", ["boost", "least-cost"])
def test_owners_with_tied_scores_do_not_stall_the_search(method):
    problem = new_items_at_one_score()
    report = vf.evaluate(problem, vf.rank(problem, method, tradeoff=0.1, level="group"), alpha=0.1, level="group")
    assert report.quota_delivered == 1
    assert report.ndcg() > 0.95
