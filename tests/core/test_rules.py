from dataclasses import replace

import numpy as np
import pytest

import verfair_core as vf
from tests.core.optimum import by_linear_programme, every_set_of_lists
from tests.core.test_least_cost import PROBLEM, lacking, mixed_case

ITEMS = np.arange(30)
TAIL, HEAD, ODD = ITEMS >= 20, ITEMS < 5, ITEMS % 2 == 1
RULED = PROBLEM.with_rules([vf.Rule(TAIL, 0.2), vf.Rule(ODD, 0.6), vf.Rule(HEAD, 0.25, is_cap=True)])
BOTH = pytest.mark.parametrize("method", ["least-cost", "boost"])


def with_random_rules(problem, seed):
    random, rules = np.random.default_rng([seed, 2]), []
    for _ in range(random.integers(1, 4)):
        items, is_cap = random.random(problem.n_items) < 0.35, random.random() < 0.4
        beyond = random.uniform(-0.1, 0.25)
        rules.append(vf.Rule(items, np.clip(items.mean() + (-beyond if is_cap else beyond), 0, 1), is_cap))
    return problem.with_rules(rules)


def all_hold(problem, lists, eta=1.0):
    return all(rule.holds_in(vf.evaluate(problem, lists, eta=eta)) for rule in problem.rules)


def test_a_rules_result_by_hand():
    report = vf.evaluate(vf.Problem(np.ones((2, 3))), [[0, 1], [0, 2]], eta=0)
    first = [True, False, False]
    assert vf.Rule(first, 0.5).share_in(report) == 0.5
    assert [vf.Rule(first, share).holds_in(report) for share in (0.4, 0.5, 0.6)] == [True, True, False]
    assert [vf.Rule(first, share, True).holds_in(report) for share in (0.4, 0.5, 0.6)] == [False, True, True]


@BOTH
@pytest.mark.parametrize("size", [(3, 4, 2), (40, 12, 3)])
def test_no_rule_is_broken_silently(method, size):
    refused = 0
    for seed in range(16):
        problem, alpha, options = mixed_case(seed, *size)
        problem = with_random_rules(problem, seed)
        try:
            lists = vf.rank(problem, method, tradeoff=alpha, **options)
        except vf.UnreachableRule:
            refused += 1
        else:
            assert all_hold(problem, lists, options["eta"]), seed
    assert 0 < refused < 13


def test_least_cost_against_a_linear_programme():
    gaps = []
    for seed in range(24):
        problem, alpha, options = mixed_case(seed, 60, 15, k=4)
        problem = with_random_rules(problem, seed)
        if by_linear_programme(problem, 0 * problem.owners(options["level"]).merit, **options) is None:
            continue
        result = vf.least_cost(problem, tradeoff=alpha, **options)
        most = by_linear_programme(problem, result.quota, **options, most_delivered=True)
        assert 1 - lacking(problem, result, **options).sum() / result.quota.sum() > most - 0.015, seed
        if (best := by_linear_programme(problem, result.quota, **options)) is not None:
            assert result.bound >= best - 1e-7, seed
            gaps.append(best - result.relevance)
    assert len(gaps) > 10
    assert np.mean(gaps) < 0.003


@BOTH
@pytest.mark.parametrize("tied", [False, True])
def test_overlapping_rules_hold_beside_the_quotas(method, tied):
    problem = vf.Problem(np.ceil(4 * PROBLEM.relevance), ITEMS // 5).with_rules(RULED.rules) if tied else RULED
    lists = vf.rank(problem, method, k=5, tradeoff=0.5, level="group")
    report = vf.evaluate(problem, lists, alpha=0.5, level="group")
    assert all_hold(problem, lists)
    assert report.quota_delivered > 0.99
    assert tied or all(abs(rule.share_in(report) - rule.share) < 0.005 for rule in problem.rules)


@BOTH
def test_rules_take_priority_over_quotas(method):
    problem = PROBLEM.with_rules([vf.Rule(HEAD, 0.05, is_cap=True)])
    report = vf.evaluate(problem, vf.rank(problem, method, k=5, tradeoff=0.8, level="group"), alpha=0.8, level="group")
    assert 0.04 < problem.rules[0].share_in(report) <= 0.05
    assert (report.exposure > 0.97 * report.quota).tolist() == [False] + [True] * 5


@BOTH
@pytest.mark.parametrize(
    ("rules", "index", "low", "high"),
    [
        ([vf.Rule(TAIL, 0.1), vf.Rule(ITEMS == 0, 0.5)], 1, 0.19, 0.34),
        ([vf.Rule(TAIL, 0.6), vf.Rule(HEAD, 0.6)], 1, 0.39, 0.4),
        ([vf.Rule(TAIL, 0.4), vf.Rule(HEAD, 0.4), vf.Rule(~TAIL & ~HEAD, 0.4)], 2, 0.19, 0.2),
        ([vf.Rule(TAIL & ODD, 0.3), vf.Rule(TAIL, 0.2, is_cap=True)], 1, 0.3, 0.31),
        ([vf.Rule(ITEMS > 1, 0.1, is_cap=True)], 0, 0.44, 0.64),
        ([vf.Rule(ITEMS < 0, 0.1)], 0, 0, 0),
    ],
)
def test_an_unreachable_rule_names_a_share_that_works(method, rules, index, low, high):
    with pytest.raises(vf.UnreachableRule, match=rf"rules\[{index}\]") as caught:
        vf.rank(PROBLEM.with_rules(rules), method, k=5, tradeoff=0.2)
    assert caught.value.index == index
    # A boost cannot lift an item within a list, so some ranges are wide.
    assert low <= caught.value.nearest <= high
    eased = PROBLEM.with_rules([*rules[:index], replace(rules[index], share=caught.value.nearest), *rules[index + 1 :]])
    assert all_hold(eased, vf.rank(eased, method, k=5, tradeoff=0.2))


@BOTH
def test_rules_that_only_a_run_shows_to_clash(method):
    # Each item can hold the first rank of every list, but not both.
    rules = [vf.Rule(ITEMS == 0, 0.3), vf.Rule(ITEMS == 1, 0.3)]
    with pytest.raises(vf.UnreachableRule) as caught:
        vf.rank(PROBLEM.with_rules(rules), method, k=5, tradeoff=0)
    assert (0.17 if method == "boost" else 0.24) < caught.value.nearest < 0.3


def test_the_reach_is_exact_and_least_cost_gets_there():
    for seed in range(30):
        problem, alpha, options = mixed_case(seed, 3, 4, k=2)
        rule, eta = with_random_rules(problem, seed).rules[0], options["eta"]
        exposure = every_set_of_lists(problem, 2, eta)[1]
        shares, reach = exposure @ rule.items / exposure.sum(axis=1), vf.rule_reach(problem, rule, k=2, eta=eta)
        assert reach == pytest.approx(shares.min() if rule.is_cap else shares.max())
        edge = problem.with_rules([replace(rule, share=reach)])
        assert all_hold(edge, vf.rank(edge, "least-cost", tradeoff=alpha, **options), eta), seed


@pytest.mark.parametrize("problem", [PROBLEM, RULED])
@pytest.mark.parametrize("level", ["item", "group"])
def test_item_boosts_give_the_lists_of_the_method(problem, level):
    boosts = vf.fit_item_boosts(problem, k=5, tradeoff=0.5, level=level)
    lists = vf.rank(problem, "boost", k=5, tradeoff=0.5, level=level, seed=7)
    assert np.array_equal(vf.apply_boosts(problem, boosts, k=5, level="item"), lists)
    assert vf.check_boosts(problem, k=5, tradeoff=0.5, level=level) > 0.85


def test_boosts_per_group_cannot_keep_rules():
    assert np.array_equal(vf.fit_boosts(RULED, k=5), vf.fit_item_boosts(RULED, k=5))
    with pytest.raises(ValueError, match="fit_item_boosts"):
        vf.fit_boosts(RULED, level="group")
    with pytest.raises(vf.UnreachableRule):
        vf.check_boosts(PROBLEM.with_rules([vf.Rule(ITEMS == 0, 0.9)]), k=5)


@pytest.mark.parametrize("method", [name for name, entry in vf.METHODS.items() if not entry.keeps_rules])
def test_other_methods_refuse_rules(method):
    if method == "top-k":
        assert np.array_equal(vf.rank(RULED, method), vf.rank(PROBLEM, method))
    else:
        with pytest.raises(ValueError, match="cannot keep floors and caps"):
            vf.rank(RULED, method)


def test_rules_stay_until_they_are_cleared():
    assert RULED.with_shares(np.ones(30)).with_groups(ODD).without_items(ITEMS == 9).rules == RULED.rules
    assert RULED.with_rules([]).rules == PROBLEM.rules == ()
    with pytest.raises(ValueError, match="cannot keep floors and caps"):
        vf.allocate(RULED)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: vf.Rule([0, 1], 0.5), "items must hold True or False"),
        (lambda: vf.Rule(ODD, 15), "share must be a number from 0 to 1"),
        (lambda: vf.Rule(ODD, 0.1, "cap"), "is_cap must be"),
        (lambda: PROBLEM.with_rules([vf.Rule(ODD[1:], 0.1)]), "each of the 30 items"),
        (lambda: PROBLEM.with_rules(vf.Rule(ODD, 0.1)), "a sequence of Rule"),
        (lambda: vf.rule_reach(PROBLEM, ODD), "must be a Rule"),
    ],
)
def test_bad_rules(make, message):
    with pytest.raises(ValueError, match=message):
        make()
