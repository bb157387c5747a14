from dataclasses import replace

import numpy as np
import pytest

import verfair_core as vf
from tests.reading.files import dataset, lines, reading
from verfair_app.analysis.settings import Settings
from verfair_app.analysis.summary import assess
from verfair_app.analysis.targets import Target, target_task
from verfair_app.analysis.uncertainty import reality
from verfair_app.analysis.units import HITS, RELEVANCE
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
        change, margin = reality.compare(hits[0] @ attention, hits[1] @ attention)
        covered.append(abs(ours / theirs - 1 - change) <= margin)
    assert 0.925 < np.mean(covered) < 0.975


@pytest.mark.slow
def test_on_movielens_the_replay_is_far_worse_and_leads_only_as_a_budget():
    view = View(sample("movielens"), Settings())
    summary = assess(view)
    assert -0.4 < summary.replayed.low < summary.replayed.high < -0.15 < summary.predicted.change
    assert sentences.headline(summary).endswith("costs 6.3% of relevance.")
    assert sentences.headline(assess(view, Target(0.9, "relevance"))) == sentences.headline(summary)
    assert "costs 29% of likes in a replay" in sentences.headline(assess(view, Target(0.9, "hits")))
    assert assess(view.changed(alpha=0)).replayed[2:4] == (0, 0)
    found = target_task(view, Target(0.9, "hits")).run_now()
    next_alpha = view.changed(alpha=round(found.alpha + 0.01, 2))
    assert found.outcome.changes[HITS].change >= -0.1 > assess(next_alpha).replayed.change


def test_too_few_hits_are_said_to_be_that_and_leave_the_model_in_the_lead():
    summary = assess(View(dataset("user,item\n" + lines(PAIRS[:40])), Settings(k=2)), Target(0.9, "hits"))
    assert (summary.replay.status, summary.replay.why.code) == (reality.Status.NO_FIGURE, "too-few-hits")
    assert (summary.unit, summary.meets_target) == (RELEVANCE, None)


@pytest.mark.parametrize("target", [None, Target(0.9, "hits")])
def test_a_hurry_can_leave_the_replay_pending_but_never_changes_the_headline(target):
    view = View(dataset("user,item\n" + lines(PAIRS)), Settings(k=20))
    hurried, patient = assess(view, target, in_a_hurry=True), assess(view, target)
    assert hurried.replay.status is (reality.Status.DONE if target else reality.Status.PENDING)
    assert patient.replay.status is reality.Status.DONE
    assert sentences.headline(hurried) == sentences.headline(patient)


def test_scores_have_nothing_to_hold_out():
    with pytest.raises(InputError, match="--outcomes"):
        reality.held_out_test(View(sample("synthetic-groups"), Settings()))
