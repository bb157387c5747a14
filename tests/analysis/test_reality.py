from dataclasses import replace

import numpy as np
import pytest

import verfair_core as vf
from tests.reading.files import dataset, lines, reading
from verfair_app.analysis.settings import Settings
from verfair_app.analysis.summary import summarise
from verfair_app.analysis.targets import Target, target_task
from verfair_app.analysis.uncertainty import reality
from verfair_app.analysis.view import View
from verfair_app.analysis.wording import sentences
from verfair_app.base.errors import InputError
from verfair_app.data.cache import sample
from verfair_app.data.split import hold_out
from verfair_app.reading.observed import ByTime
from verfair_app.relevance import held_out
from verfair_app.relevance.modelling import Modelling

RANDOM = np.random.default_rng(0)
PAIRS = np.argwhere(RANDOM.random((60, 40)) < 0.35)


def quietly(done):
    pass


def matrix_of(relevance):
    return relevance.sparse(relevance.values + 1).toarray()


@pytest.mark.parametrize("model", ["paper", "tuned", "log", "popularity"])
def test_held_out_ratings_reach_neither_the_fit_nor_the_candidates(model):
    read = reading("user,item,rating\n" + lines((*pair, RANDOM.integers(1, 6)) for pair in PAIRS))
    observed, (early, late) = read.observed, held_out.split(read.observed)
    hidden = late.sparse(np.ones(len(late))).toarray()[observed.values.rows, observed.values.columns] > 0
    changed = replace(
        observed, values=replace(observed.values, values=np.where(hidden, 40 - 9 * observed.known, observed.known))
    )
    first, second = (
        held_out.refit(each, read.corrections, Modelling(model=model), quietly) for each in (observed, changed)
    )
    assert np.array_equal(matrix_of(first.relevance), matrix_of(second.relevance))
    assert 0.15 < hidden.mean() < 0.25
    assert not matrix_of(first.relevance)[early.rows, early.columns].any()
    assert len(first.hits) == (late.values >= np.median(early.values)).sum() != len(second.hits)


@pytest.mark.parametrize("seen", [None, "keep"])
def test_later_events_reach_neither_the_fit_nor_the_merit_nor_the_candidates(seen):
    early = [(f"u{user}", f"i{item}", 1 + day % 8) for day, (user, item) in enumerate(PAIRS)]
    count = len(early) // 4

    def trial(late):
        data = dataset(
            "user,item,day\n" + lines([*early, *((*pair, 9) for pair in [*late, ("u0", "only later")])]), seen=seen
        )
        return hold_out(data, quietly)

    repeats, others = (
        trial([row[:2] for row in early[:count]]),
        trial([(f"u{at % 60}", f"i{at % 7}") for at in range(count)]),
    )
    assert np.array_equal(repeats.dataset.problem.relevance, others.dataset.problem.relevance)
    assert np.array_equal(repeats.dataset.problem.mean_relevance, others.dataset.problem.mean_relevance)
    assert list(repeats.dataset.items).index("only later") not in repeats.dataset.problem.listed.items
    assert len(repeats.hits) == (count + 1 if seen else 1)
    assert "latest fifth" in repeats.how


def test_a_repeat_after_the_split_does_not_add_to_the_count_that_is_fitted_on():
    rows = [("u", "a", 2, 1), ("u", "a", 5, 9), ("u", "b", 1, 1), ("v", "a", 3, 2), ("v", "b", 1, 3)]
    observed = reading("user,item,plays,day\n" + lines(rows)).observed
    assert isinstance(observed.by_time, ByTime)
    early, late = held_out.split(observed)
    assert (observed.known.tolist(), early.values.tolist(), late.values.tolist()) == ([7, 1, 3, 1], [2, 1, 3, 1], [5])


@pytest.mark.slow
@pytest.mark.parametrize("alpha", [0.2, 0.8])
def test_the_interval_covers_the_true_loss_about_as_often_as_it_claims(alpha):
    chance = 0.3 * RANDOM.random((1_500, 60)) ** 2 * np.linspace(1, 0.2, 60)
    problem, attention = vf.Problem(chance), vf.attention(5)
    lists = [vf.rank(problem, k=5, tradeoff=each) for each in (alpha, 0)]
    ours, theirs = (np.take_along_axis(chance, each, 1).sum(axis=0) @ attention for each in lists)
    covered = []
    for _ in range(600):
        clicks = RANDOM.random(chance.shape) < chance
        hits = [np.take_along_axis(clicks, each, 1) for each in lists]
        check = reality.compare(hits[0] @ attention, hits[1] @ attention, hits[1].sum())
        covered.append(check.low <= ours / theirs <= check.high)
    assert 0.925 < np.mean(covered) < 0.975


@pytest.mark.slow
def test_on_movielens_the_model_understates_the_cost_and_says_so():
    view = View(sample("movielens"), Settings())
    result = reality.now_task(view).run_now()
    assert 0.6 < result.checks[0].low < result.checks[0].high < 0.85 < view.run().point.ndcg()
    assert "understates the cost" in sentences.reality_check(summarise(view, observed=result.checks[0]))
    assert reality.checks_task(view, [0]).run_now().checks[0][:3] == (1, 1, 1)
    found = target_task(view, Target(0.9, "hits")).run_now()
    assert (
        found.outcome.changes.observed.kept
        >= 0.9
        > reality.checks_task(view, [round(found.alpha + 0.01, 2)]).run_now().checks[0].kept
    )


def test_too_few_hits_are_said_to_be_that():
    view = View(dataset("user,item\n" + lines(PAIRS[:40])), Settings(k=2))
    assert "too few held-out hits" in sentences.reality_check(
        summarise(view, observed=reality.check_of(view, view.run()))
    )


def test_scores_have_nothing_to_hold_out():
    with pytest.raises(InputError, match="--outcomes"):
        reality.held_out_test(View(sample("synthetic-groups"), Settings()))
