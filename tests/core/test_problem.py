import numpy as np
import pytest

import verfair_core as vf


@pytest.mark.parametrize(
    ("relevance", "message"),
    [
        ([[1, np.nan]], "NaN at row 0, column 1"),
        ([[1, 1], [np.inf, 1]], "infinite at row 1, column 0"),
        ([[1, -np.inf]], "infinite"),
        ([[1, -0.1]], "negative"),
        ([[0, 0]], "all zero"),
        ([[1e308, 1e308]], "Rescale"),
        ([1, 2], "matrix"),
        (np.empty((0, 3)), "non-empty"),
        ([[1, 2], [3]], "rectangular"),
        ([["a"]], "real numbers"),
        ([[1j]], "real numbers"),
        (np.ma.masked_equal([[1, 2]], 2), "complete"),
    ],
)
def test_bad_relevance(relevance, message):
    with pytest.raises(ValueError, match=f"relevance.*{message}"):
        vf.Problem(relevance)


@pytest.mark.parametrize("groups", [["a"], ["a", None], ["a", np.nan], [1.0, np.nan], np.array(["a", 1], object)])
def test_bad_groups(groups):
    with pytest.raises(ValueError, match="groups must"):
        vf.Problem([[1, 2]], groups)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("k", value) for value in (0, 4, 1.5, True)),
        *(("tradeoff", value) for value in (-0.1, 1.01, np.nan, "0.5")),
        *(("eta", value) for value in (-1, np.inf)),
        ("level", "brand"),
        ("level", "group"),
        ("seed", -1),
        ("method", "best"),
    ],
)
def test_bad_arguments_are_named(name, value):
    with pytest.raises(ValueError, match=f"^{name}"):
        vf.rank(vf.Problem([[1, 2, 3]]), **{"k": 2, name: value})


def test_later_changes_to_the_callers_array_do_not_leak_in():
    relevance = np.array([[1.0, 2.0]])
    problem = vf.Problem(relevance)
    relevance[0, 0] = 9
    assert vf.rank(problem, "top-k", k=1).tolist() == [[1]]


def test_preferences_are_a_stable_sort_even_for_neighbouring_floats():
    rng = np.random.default_rng(0)
    awkward = [0.0, -0.0, 5e-324, 1.0, np.nextafter(1, 2), np.nextafter(1, 0), 1 + 1e-13, 3.5]
    relevance = np.vstack([rng.choice(awkward, (900, 40)), rng.random((900, 40)), rng.integers(0, 3, (900, 40))])
    problem = vf.Problem(np.asfortranarray(relevance))
    expected = np.argsort(-relevance, axis=1, kind="stable")
    assert np.array_equal(problem.preferences, expected)
    assert np.array_equal(problem.places, expected.argsort(axis=1))
