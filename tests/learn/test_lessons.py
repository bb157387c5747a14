"""Each lesson shows what it says."""

import re
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

import verfair_core as vf
from verfair_app.learn import examples, narration, pictures, real_sample, wording
from verfair_app.learn.examples import ITEM_NAMES, OPENING, PAPER_FIRST, PAPER_SECOND, Example
from verfair_app.learn.frames import Stage, full_story, short_story
from verfair_app.loading import load
from verfair_core.allocation.trace import Reason


def spelt(example):
    return " ".join("".join(ITEM_NAMES[item] for item in row) for row in example.trace.allocation.lists)


def told(example):
    return [narration.explain(example, frame) for frame in full_story(example)]


def test_the_opening_example_shows_every_stage_and_says_why():
    story = told(OPENING)
    assert {frame.stage for frame in full_story(OPENING)} == set(Stage)
    assert OPENING.report.quota == pytest.approx([2, 1, 1, 1, 1])
    assert re.search(r"6 slots can cover quotas of 6\..* anchor.*: consumer 3, rank 2\.$", story[1])
    assert story[2] == "Consumer 3 gets A, their favourite. That uses 1 of A’s quota."
    assert story[4].startswith("Consumer 1 would like A, but A’s quota is used up. They get D")
    assert story[-1].startswith("Every quota is kept. Top-k would never have shown E.")


def test_eta_widens_the_gap_between_near_ties():
    flat, usual, steep = (wording.fairness_conclusion(examples.near_ties(eta)) for eta in (0, 1, 2))
    assert "the same exposure" in flat
    assert "2.0 times" in usual  # rank 3 gets 1 / log2(4) of the attention
    assert "4.0 times" in steep
    assert "D is only 1% behind C and is never seen" in usual


def test_vertical_wins_the_top_and_horizontal_the_whole_list():
    horizontal = replace(PAPER_FIRST, horizontal=True)
    assert (spelt(PAPER_FIRST), spelt(horizontal)) == ("AB CA BC", "AB CB AC")
    assert PAPER_FIRST.report.ndcg_by_cutoff == pytest.approx([1, 0.967], abs=5e-4)
    assert horizontal.report.ndcg_by_cutoff == pytest.approx([0.976, 0.976], abs=5e-4)
    assert re.match(
        r"3 of 3 .* ahead at the top, where people look most\.$", wording.filling_conclusion(PAPER_FIRST, horizontal)
    )
    assert re.match(r"2 of 3 .* ahead over the whole list\.$", wording.filling_conclusion(horizontal, PAPER_FIRST))
    assert len(short_story(horizontal)) == len(short_story(PAPER_FIRST))


def test_only_the_start_at_the_origin_moves_an_allocated_item_down():
    assert "pushes C down to rank 2 for consumer 2" in wording.start_conclusion(replace(PAPER_SECOND, from_origin=True))
    assert narration.demotions(PAPER_SECOND) == []
    assert spelt(PAPER_SECOND) == "AB AC BC"


@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_a_quota_that_only_the_resort_breaks(seed):
    example = examples.broken_guarantee(seed)
    table, worth = np.array(example.relevance), np.log2([2, 3, 4]) ** -example.eta
    quota = example.alpha * len(table) * worth.sum() * table.sum(axis=0) / table.sum()

    def short(lists):
        return quota - [((lists == item) * worth).sum() for item in range(len(quota))]

    options = {"k": 3, "tradeoff": example.alpha, "eta": example.eta, "shuffle": False}
    published = short(vf.rank(vf.Problem(table), "verfair", **options))
    (victim,) = (published > worth[-1]).nonzero()[0]
    assert short(example.trace.allocation.draft)[victim] <= 0
    assert short(vf.rank(vf.Problem(table), "verfair-strict", **options)).max() <= 1e-9
    assert wording.guarantee_conclusion(example).startswith(ITEM_NAMES[victim])
    assert f"{published[victim]:.2f} short" in wording.guarantee_conclusion(example)

    # The cause that the lesson gives: a refused favourite comes in lower down and is lifted past the victim.
    steps = example.trace.steps
    refused = {(step.consumer, step.favourite) for step in steps if step.reason == Reason.BEST_WITH_QUOTA}
    lifted = {(step.consumer, step.item) for step in steps if step.reason == Reason.MOVED_UP}
    pushed = {step.consumer for step in narration.demotions(example) if step.item == victim}
    assert pushed & {consumer for consumer, _ in refused & lifted}


@pytest.mark.slow
def test_the_real_sample_s_curves_are_the_core_s():
    dataset = load("sample:movielens")
    curves = real_sample.curves_task(dataset).run_now()
    vertical, horizontal = curves.at(0.7)
    report = vf.evaluate(dataset.problem, vf.rank(dataset.problem, k=10, tradeoff=0.7))
    assert (vertical.fairness, vertical.ndcg(3)) == (report.fairness, report.ndcg(3))
    assert vertical.ndcg(3) > horizontal.ndcg(3)
    assert f"vertical keeps {report.ndcg(3):.1%}" in real_sample.conclusion(curves, 0.7)
    assert ("Horizontal is fairer" in real_sample.conclusion(curves, 0.7)) == (horizontal.fairness > vertical.fairness)
    by_rank, tradeoff = (
        go.Figure(draw(curves, 0.7).to_dict()) for draw in (real_sample.ndcg_by_rank, real_sample.tradeoff)
    )
    assert list(by_rank.data[1].y) == list(horizontal.ndcg_by_cutoff)
    assert tradeoff.data[0].x[7] == report.fairness


@pytest.mark.slow
def test_every_frame_of_any_sandbox_table_is_drawn_as_the_run_went():
    rng = np.random.default_rng(0)
    for _ in range(60):
        consumers, items = rng.integers(1, 9), rng.integers(2, 9)
        table = rng.integers(0, 4, (consumers, items)) + np.eye(consumers, items)
        groups = tuple(rng.choice(["X", "Y", "Z"], items)) if rng.integers(2) else None
        settings = int(rng.integers(1, items + 1)), rng.choice([0, 0.05, 0.7, 1]), rng.choice([0, 1, 3])
        example = Example(tuple(map(tuple, table)), *settings, groups, strict=bool(rng.integers(2)))
        for frame in full_story(example):
            shown = "".join(re.findall(r"<b>(\w)</b>", pictures.lists(example, frame)))
            assert len(shown) == min(frame.done, consumers * example.k)
            words = narration.explain(example, frame) + pictures.quotas(example, frame)
            assert not re.search(r"\bnan|inf\b|[ >:]-\d", words)
        options = {"k": example.k, "tradeoff": example.alpha, "eta": example.eta, "level": example.level}
        lists = vf.rank(example.problem, "verfair-strict" if example.strict else "verfair", shuffle=False, **options)
        assert shown == "".join(ITEM_NAMES[item] for item in lists.ravel())


def test_too_little_quota_is_told_apart_from_none():
    example = Example(((0.9, 0.1), (0.9, 0.1)), k=1, alpha=1.0, eta=1.0)
    assert "finds no item with the 1 of quota that this slot uses, so gets A" in told(example)[3]
    example = Example(((0.4999, 0.1), (0.0, 0.4001)), k=1, alpha=1.0, eta=1.0)
    assert "A has 0.9998 of quota left and this slot uses 1." in told(example)[2]


@pytest.mark.parametrize(
    ("example", "verdicts", "words"),
    [
        (Example(((0.9, 0.1),), 1, 0.5, 1), ["kept", "missed"], "1 kept and 1 missed."),  # under a slot, but unseen
        (Example(((0.7, 0.3),) * 4, 1, 1, 1), ["kept", "just short"], "1 kept and 1 just short."),
        (Example(((0.9, 0.1),), 2, 1, 0), ["cannot be shown", "kept"], "1 kept and 1 cannot be shown that often"),
    ],
)
def test_quotas_have_the_dashboard_s_classes(example, verdicts, words):
    assert re.findall(r'"verdict">. ([a-z ]+)<', pictures.quotas(example, full_story(example)[-1])) == verdicts
    assert told(example)[-1].startswith(f"Quotas: {words}")


def test_a_group_s_name_stays_text():
    example = replace(PAPER_FIRST, groups=("<img src=x>", "Y", "Y"))
    for frame in full_story(example):
        drawn = pictures.quotas(example, frame) + pictures.caption("", narration.explain(example, frame))
        assert "<img" not in drawn
        assert "&lt;img src=x&gt;" in drawn
