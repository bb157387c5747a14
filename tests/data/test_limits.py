from dataclasses import replace

import numpy as np
import pytest

from tests.reading.files import lines, reading
from verfair_app.analysis.settings import Settings
from verfair_app.analysis.view import View
from verfair_app.data.building import build_dataset
from verfair_app.output import recipes
from verfair_app.reading import limits
from verfair_app.relevance.modelling import Modelling

SMALL = replace(limits.DASHBOARD, cells=20_000, pairs=1_500)
PAIRS = [(f"u{user}", f"i{(7 * user + at) % 400}", 1 + (user + at) % 5) for user in range(200) for at in range(10)]


@pytest.mark.parametrize(
    ("kind", "words"), [("top-n", "2,000 candidates"), ("ratings", "80,000 cells"), ("counts", "60,000 candidates")]
)
def test_too_many_pairs_are_refused_with_a_sample_that_keeps_every_item(kind, words):
    with pytest.raises(limits.TooManyCells, match=words) as refusal:
        build_dataset(reading(lines(PAIRS), bounds=SMALL, kind=kind))
    assert "--top-items" not in str(refusal.value)
    sample = build_dataset(
        reading(lines(PAIRS), bounds=SMALL, kind=kind, sample_consumers=refusal.value.sample_consumers)
    )
    assert (sample.problem.n_consumers, sample.problem.n_items) == (refusal.value.sample_consumers, 400)
    view = View(sample, Settings())
    assert "--sample-consumers" in recipes.command(view)
    assert "--sample-consumers" not in recipes.commands(view, recipes.for_everyone(view))[""]


def test_candidates_are_counted_as_pairs_and_not_as_cells():
    read = reading(lines(PAIRS), bounds=replace(SMALL, pairs=2_000), kind="top-n")
    assert np.array_equal(build_dataset(read).problem.listed.counts, [10] * 200)
    with pytest.raises(limits.TooManyCells):
        build_dataset(read, modelling=Modelling(unlisted="zero"))
