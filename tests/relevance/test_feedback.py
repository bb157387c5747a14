import numpy as np
import pytest
from scipy.sparse import csr_array

import verfair_core as vf
from tests.reading.files import dataset, lines, said
from verfair_app.analysis.uncertainty.reality import precision_task
from verfair_app.base.paths import SITE
from verfair_app.loading import load
from verfair_app.reading.pairs import pairs_of
from verfair_app.relevance import feedback, similar

RANDOM = np.random.default_rng(0)
CAMPS = np.arange(300)[:, None] % 6 == np.arange(420) % 6
USED = RANDOM.random(CAMPS.shape) < np.where(CAMPS, 0.25, 0.005)


def as_pairs(used):
    return pairs_of(np.where(used, 1.0, np.nan))


def precision(candidates, wanted):
    lists = vf.rank(
        vf.Problem.from_pairs(candidates.rows, candidates.columns, candidates.values, candidates.shape), "top-k"
    )
    return np.take_along_axis(wanted, lists, axis=1).mean()


@pytest.mark.parametrize("shape", [(40, 15), (15, 40)])
def test_ease_from_either_side_is_the_published_formula(shape):
    use = (RANDOM.random(shape) < 0.3) * 1.0
    inverse = np.linalg.inv(use.T @ use + 5 * np.eye(shape[1]))
    weights = -inverse / np.diag(inverse)
    np.fill_diagonal(weights, 0)
    scorer = similar.Ease(csr_array(use.astype(np.float32)), lambda done: None).scorer(5, lambda done: None)
    assert np.allclose([scores for _, scores in scorer(np.arange(shape[0]))], use @ weights, atol=1e-5)


@pytest.mark.parametrize("largest_inverse", [6_000, 0])
def test_both_models_learn_taste_and_keep_a_few_hundred_unseen_candidates(largest_inverse, monkeypatch):
    monkeypatch.setattr(similar, "_LARGEST_INVERSE", largest_inverse)
    use = as_pairs(USED)
    candidates, note = feedback.relevance_from_use(use, excluded=use)
    assert not USED[candidates.rows, candidates.columns].any()
    assert set(np.bincount(candidates.rows)) == {300}
    assert precision(candidates, CAMPS) > 0.95 > 0.3 > precision(feedback.popularity(use, excluded=use), CAMPS)
    assert "learnt something of personal taste" in note


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_with_no_taste_it_is_as_good_as_popularity_and_claims_nothing(seed):
    chance = np.tile(0.6 / np.arange(1, 201) ** 0.7, (400, 1))
    used = np.random.default_rng(seed).random(chance.shape) < chance
    candidates, note = feedback.relevance_from_use(use := as_pairs(used), excluded=use)
    assert precision(candidates, chance) > 0.98 * precision(feedback.popularity(use, excluded=use), chance)
    assert "not clearly better than popularity" in note


@pytest.mark.slow
def test_on_movielens_it_finds_held_out_films_as_well_as_ease():
    sample = load("sample:movielens")
    ours, popular = (precision_task(sample, model, 10).run_now().share for model in ("log", "popularity"))
    assert ours > 0.195 > 0.125 > popular
    as_a_log = load(SITE / "sample_data" / "movielens" / "ratings.csv", value_column="none")
    assert precision_task(as_a_log, "log", 10).run_now().share > 0.25


def share_seen(data, k=5):
    return np.take_along_axis(data.rated.toarray(), vf.rank(data.problem, k=k), axis=1).mean()


def test_logs_leave_history_out_and_ratings_keep_it_unless_asked():
    log = "user,item\n" + lines(np.argwhere(USED[:60, :60]))
    ratings = "user,item,rating\n" + lines((*pair, 1 + sum(pair) % 5) for pair in np.argwhere(USED[:90, :60]))
    assert share_seen(dataset(log)) == 0 < share_seen(dataset(log, seen="keep"))
    assert share_seen(dataset(ratings, seen="drop")) == 0 < share_seen(dataset(ratings))
    assert share_seen(dataset(ratings, seen="drop", model="log")) == 0


@pytest.mark.slow
def test_taste_is_not_claimed_in_small_files_that_have_none():
    def claims(seed):
        random = np.random.default_rng(seed)
        stars = np.clip(
            np.rint(3 + random.normal(0, 0.8, (30, 1)) + random.normal(0, 0.8, 30) + random.normal(0, 0.5, (30, 30))),
            1,
            5,
        )
        known = np.argwhere(random.random(stars.shape) < 0.45)
        return "personal taste:" in said(dataset("user,item,rating\n" + lines((*pair, stars[*pair]) for pair in known)))

    assert sum(map(claims, range(40))) <= 1


@pytest.mark.slow
def test_tuning_beats_the_papers_settings_on_held_out_ratings():
    paper, tuned = (
        float(load("sample:movielens", model=model).notes[0].split("(RMSE) is ")[1][:5].rstrip(","))
        for model in ("paper", "tuned")
    )
    assert tuned < paper - 0.02


def test_thin_evidence_is_noted_and_a_minimum_removes_it():
    rows = [
        (f"u{user}", f"m{item}", 1 + (user * item) % 5) for user in range(12) for item in range(8) if (user + item) % 3
    ]
    content = "user,item,rating\n" + lines([*rows, ("u0", "flop", 1)])
    assert "1 rests on only one or two ratings" in said(dataset(content))
    strict = dataset(content, min_ratings=3)
    assert "flop" not in strict.items
    assert "Left out 1 item that fewer than 3" in said(strict)
    assert strict.problem.n_items == len(strict.titles) == 8
