"""Tied scores follow the file's own rank column."""

import numpy as np
import pandas as pd
import pytest

import verfair_core as vf
from tests.reading.files import lines, values
from verfair_app.command.main import main
from verfair_app.loading import load
from verfair_app.output.exports import lists_in_parts

RANDOM = np.random.default_rng(0)
FRAME = pd.DataFrame(
    (f"u{user}", f"i{item}", score, rank)
    for user in range(12)
    for rank, (item, score) in enumerate(
        zip(RANDOM.permutation(6), np.sort(RANDOM.choice([0, 0.5, 1], 6))[::-1], strict=True), 1
    )
).set_axis(["user", "item", "score", "rank"], axis=1)
FORMS = {
    "complete": (FRAME, {}),
    "shuffled candidates": (FRAME[FRAME["rank"] < 6].sample(frac=1, random_state=0), {}),
    "gaps in the ranks": (FRAME.assign(rank=10 * FRAME["rank"]), {}),
    "whole numbers": (FRAME[FRAME["rank"] < 6].assign(score=(80 * FRAME["score"]).astype(int)), {}),
    "negative": (FRAME.assign(score=FRAME["score"] - 7), {}),
    "logits": (FRAME.assign(score=8 * FRAME["score"] - 4), {"scale": "logit"}),
    "distances": (FRAME.assign(score=1 - FRAME["score"]), {"best": "lowest"}),
}


def top_lists(dataset):
    return pd.concat(lists_in_parts(dataset, vf.rank(dataset.problem, "verfair", k=5, tradeoff=0)))


@pytest.mark.parametrize("form", FORMS)
def test_at_alpha_0_the_lists_are_the_files_own_even_from_a_project(form, tmp_path):
    frame, options = FORMS[form]
    frame.to_csv(path := tmp_path / "scores.csv", index=False)
    flags = [f"--{name}={value}" for name, value in options.items()]
    project = tmp_path / "kept.verfair"
    assert main(["save", str(path), *flags, "-k", "5", "--out", str(project)]) == 0
    for dataset in (load(path, **options), load(project)):
        assert top_lists(dataset)["item"].tolist() == FRAME[FRAME["rank"] < 6]["item"].tolist()


def test_the_scores_stay_chances_and_are_handed_back_as_written(tmp_path):
    FRAME.to_csv(path := tmp_path / "scores.csv", index=False)
    dataset = load(path)
    assert dataset.scale == "chance"
    assert top_lists(dataset)["relevance"].tolist() == FRAME[FRAME["rank"] < 6]["score"].tolist()


def test_a_trec_run_follows_its_ranks():
    found = values(lines(((x.user, "Q0", x.item, x.rank, x.score, "run") for x in FRAME.itertuples()), " "))
    assert (np.diff(np.reshape([found[x.user, x.item] for x in FRAME.itertuples()], (12, 6))) < 0).all()


def test_a_rank_that_does_not_follow_the_scores_decides_nothing():
    unrelated = FRAME.assign(rank=FRAME["item"].str[1:]).rename(columns={"rank": "sales_rank"})
    assert values(unrelated.to_csv(index=False)) == {(x.user, x.item): x.score for x in FRAME.itertuples()}
