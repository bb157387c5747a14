import numpy as np
import pytest
import surprise

from tests.reading.files import dataset, lines, reading, said
from verfair_app.base.errors import InputError
from verfair_app.loading import build_dataset
from verfair_app.reading.corrections import SvdSettings
from verfair_app.reading.observed import pairs_of
from verfair_app.relevance.ratings import MODEL_SEED, _biases, ease_into, predict_ratings

RANDOM = np.random.default_rng(0)
CAMPS = np.arange(80)[:, None] % 2 == np.arange(40) % 2  # even consumers like even items
STARS = np.clip(np.rint(np.where(CAMPS, 4.2, 1.8) + RANDOM.normal(0, 0.6, CAMPS.shape)), 1, 5)
KNOWN = RANDOM.random(CAMPS.shape) < 0.4
RATINGS = pairs_of(np.where(KNOWN, STARS, np.nan))


def file_of(matrix, known=KNOWN, name="rating"):
    return f"user,item,{name}\n" + lines((user, item, matrix[user, item]) for user, item in np.argwhere(known))


def surprise_trainset():
    by_user, by_item = {user: [] for user in range(80)}, {item: [] for item in range(40)}
    for user, item in np.argwhere(KNOWN).tolist():
        by_user[user].append((item, STARS[user, item]))
        by_item[item].append((user, STARS[user, item]))
    same = {number: number for number in range(80)}
    return surprise.Trainset(by_user, by_item, 80, 40, KNOWN.sum(), (1, 5), same, same)


def predictions(model):
    model.fit(surprise_trainset())
    return np.array([[model.predict(user, item, clip=False).est for item in range(40)] for user in range(80)])


def test_predictions_are_those_of_surprise_used_the_ordinary_way():
    wanted = predictions(surprise.SVD(random_state=MODEL_SEED))
    inside = (wanted > 1.2) & (wanted < 4.8)
    assert inside.mean() > 0.9
    assert np.allclose(predict_ratings(RATINGS, SvdSettings())[0][inside], wanted[inside])


def test_the_baseline_is_surprises():
    consumer_bias, item_bias = _biases(RATINGS, lambda done: None)
    assert np.allclose(
        RATINGS.values.mean() + consumer_bias[:, None] + item_bias, predictions(surprise.BaselineOnly(verbose=False))
    )


def test_a_large_file_is_fitted_once_and_says_so(monkeypatch):
    monkeypatch.setattr("verfair_app.relevance.ratings.ONE_FIT_FROM", 2_000)
    fits, fit = [], surprise.SVD.fit
    monkeypatch.setattr(surprise.SVD, "fit", lambda model, trainset: fits.append(fit(model, trainset)))
    nearly_all = np.arange(STARS.size).reshape(STARS.shape) >= 10
    assert "On 31 held-out ratings" in said(data := dataset(file_of(STARS, nearly_all)))
    assert "also left out" in said(data)
    assert len(fits) == 1


def test_easing_keeps_order_and_range():
    eased = ease_into(np.linspace(-3, 9, 1201), 1, 5)
    assert (np.diff(eased) > 0).all()
    assert 1 < eased[0] < eased[-1] < 5
    assert eased[600] == pytest.approx(3)


def test_held_out_error_tells_taste_from_noise():
    settings = SvdSettings(epochs=60, learning_rate=0.01)
    _, taste = predict_ratings(RATINGS, settings)
    _, noise = predict_ratings(
        pairs_of(np.where(KNOWN, np.random.default_rng(1).integers(1, 6, KNOWN.shape), np.nan)), settings
    )
    assert taste.svd < 0.7 * taste.biases_only
    assert noise.svd > noise.biases_only
    assert f"is {taste.svd:.3g}, against {taste.biases_only:.3g}" in said(
        dataset(file_of(STARS), epochs=60, learning_rate=0.01)
    )


@pytest.mark.parametrize(("times", "plus"), [(20, 0), (0.1, 0), (1000, 500), (5, -15)])
def test_any_scale_gives_the_same_predictions(times, plus):
    scaled = dataset(file_of(STARS * times + plus)).problem.relevance
    shift = max(0, -(times + plus))
    assert np.allclose((scaled - shift - plus) / times, dataset(file_of(STARS)).problem.relevance)


def test_given_ratings_stay_when_they_cover_most_pairs_or_on_request():
    assert np.array_equal(dataset(file_of(STARS, ~KNOWN)).problem.relevance[~KNOWN], STARS[~KNOWN])
    assert np.array_equal(dataset(file_of(STARS), known_ratings="keep").problem.relevance[KNOWN], STARS[KNOWN])
    assert len(np.unique(dataset(file_of(STARS)).problem.relevance)) == STARS.size


def test_a_fit_that_diverges_is_refused():
    with pytest.raises(InputError, match="did not settle"):
        dataset(file_of(STARS), learning_rate=1)


def test_unused_items_of_a_consumers_own_camp_come_first():
    bought = KNOWN & CAMPS
    data = dataset("user,item\n" + lines(np.argwhere(bought)))
    relevance = data.problem.relevance
    assert relevance[CAMPS & ~bought].mean() > 3 * relevance[~CAMPS].mean()
    assert np.array_equal(data.rated.toarray(), bought)


def test_ranks_put_the_first_on_top():
    relevance = dataset("user,item,rank\nu,a,3\nu,b,1\nv,c,1\n").problem.relevance
    assert relevance.tolist() == [[0.5, 1, 0], [0, 0, 1]]


SKEWED = np.ceil(RANDOM.lognormal(2, 2, CAMPS.shape))
SMOOTH = RANDOM.random(CAMPS.shape)
WITH_A_CODE = np.where(RANDOM.random(CAMPS.shape) < 0.01, 99, STARS)


@pytest.mark.parametrize(
    ("matrix", "name", "kind"),
    [
        (STARS, "score", "ratings"),
        (STARS, "x", "ratings"),
        (np.rint(100 * SMOOTH), "score", "ratings"),
        (20 * SMOOTH - 10, "rating", "ratings"),
        (WITH_A_CODE, "rating", "ratings"),
        (STARS, "play_count", "counts"),
        (SKEWED, "weight", "counts"),
        (SKEWED, "rating", "counts"),
        (np.ones_like(STARS), "rating", "implicit"),
        (CAMPS * 1, "clicked", "implicit"),
        (SMOOTH, "score", "top-n"),
        (STARS, "prediction", "top-n"),
    ],
)
def test_kinds(matrix, name, kind):
    assert reading(file_of(matrix, name=name)).observed.kind == kind


def test_a_rating_far_off_the_scale_is_pointed_out():
    assert "The rating 99 is far from the rest" in said(dataset(file_of(WITH_A_CODE)))
    assert "far from the rest" not in said(dataset(file_of(STARS)))


def test_progress_rises_through_the_fit_and_can_abandon_it():
    seen = []
    build_dataset(reading(file_of(STARS)), seen.append)
    assert len(seen) > 40
    assert seen == sorted(seen)

    def give_up(done):
        if done > 0.1:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        build_dataset(reading(file_of(STARS)), give_up)
