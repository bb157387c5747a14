"""A synthetic log of a test of the present policy, for those who have no log yet."""

import io

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

import verfair_core as vf
from verfair_core.request import Progress

from ...reading import limits
from ...reading.context import Context
from ...reading.corrections import Corrections
from ...reading.files.archives import File
from ...reading.logs.choices import LogChoices
from ...reading.logs.log import Log
from ...reading.logs.reader import read_log
from ..launch import experiment
from ..view import View

NAME = "synthetic-test.parquet"
_DAYS = 14
_SLOTS, _VISITS_EACH = 600_000, 2
_BEST_CHANCE = 0.2  # of a click on the most relevant item, where scores are not chances


def read(view: View, progress: Progress) -> Log:
    """Make the log, and read it as any other."""
    context = Context(Corrections(), limits.DASHBOARD, progress=progress)
    return read_log(File(NAME, as_parquet(view)), None, LogChoices(), context)


def as_parquet(view: View) -> bytes:
    """Draw visitors like the data's consumers, split them at random, and let each click by attention and score."""
    random, run, k = np.random.default_rng(view.settings.seed), view.run(), view.settings.k
    arms = (experiment.control(view, run), run)
    like = random.integers(view.problem.n_consumers, size=_SLOTS // (k * _VISITS_EACH))
    weights = view.problem.visits
    visits = random.poisson(_VISITS_EACH * (np.ones(len(like)) if weights is None else weights[like]))
    visitor = np.arange(len(like)).repeat(visits)
    arm = random.integers(2, size=len(like))[visitor]
    items = np.stack([each.lists for each in arms])[arm, like[visitor]]
    chances = np.stack([each.report.gains for each in arms])[arm, like[visitor]]
    if not view.dataset.has_chances:
        chances = chances * (_BEST_CHANCE / chances.max())
    clicks = random.random(chances.shape) < chances * vf.attention(k, view.settings.eta)
    table = {
        "visitor": visitor.repeat(k),
        "request": np.arange(len(visitor)).repeat(k),
        "day": (1 + random.integers(_DAYS, size=len(visitor))).repeat(k),
        "arm": pa.DictionaryArray.from_arrays(arm.repeat(k), ["control", "policy"]),
        "position": np.tile(np.arange(1, k + 1), len(visitor)),
        "item": pa.DictionaryArray.from_arrays(items.ravel(), pa.array(view.dataset.items, pa.string())),
        "clicks": clicks.ravel().astype(np.int8),
    }
    written = io.BytesIO()
    pq.write_table(pa.table(table), written)
    return written.getvalue()


def assumptions(view: View) -> str:
    """Say how the synthetic log is made."""
    chance = "its score" if view.dataset.has_chances else f"its relevance, scaled to at most {_BEST_CHANCE:.0%}"
    often = "all about equally often" if view.problem.visits is None else "as often as their visits say"
    return (
        f"Synthetic visitors like your {view.dataset.nouns.consumers} come for {_DAYS} days, {often}. Half get Top-k "
        f"and half this policy. "
        f"The chance of a click on a slot is its attention times {chance}. So this shows how a test "
        "reads, and is no evidence about the policy."
    )
