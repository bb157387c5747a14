"""`peers/` has the lists that the authors' own programs give on a synthetic matrix."""

import json
from pathlib import Path

import numpy as np
import pytest

import verfair_core as vf
from verfair_core.baselines import online
from verfair_core.request import make_request


def cases(name):
    peer = json.loads((Path(__file__).parent / "peers" / f"{name}.json").read_text(encoding="utf-8"))
    runs = next(value for value in peer.values() if isinstance(value, list) and isinstance(value[0], dict))
    return [(vf.Problem(peer["relevance"], run["owner"]), run) for run in runs]


def request(problem, tradeoff=0):
    return make_request(problem, k=3, tradeoff=tradeoff, eta=1, level="group", seed=0, shuffle=False)


@pytest.mark.parametrize(("problem", "run"), cases("p-mmf"))
def test_p_mmf_gives_its_authors_lists_and_prices(problem, run):
    lists, prices = online.serve_p_mmf(
        problem, request(problem), 1, run["slack"], run["step"], run["lam"], run["momentum"]
    )
    assert lists.tolist() == run["lists"]
    assert prices == pytest.approx(run["final_prices"], abs=1e-3)


@pytest.mark.parametrize(("problem", "run"), cases("elasticrank"))
def test_elasticrank_gives_its_authors_lists(problem, run):
    assert (
        online.serve_elasticrank(problem, request(problem, run["lam"]), 1, run["t"], run["anchor"]).tolist()
        == run["lists"]
    )


@pytest.mark.parametrize("method", ["p-mmf", "elasticrank"])
def test_they_start_at_top_k_get_fairer_and_ignore_the_scale(method):
    relevance = np.random.default_rng(0).random((300, 30)) + np.linspace(0, 1, 30)
    problem, large = vf.Problem(relevance), vf.Problem(64 * relevance)
    none, some = vf.sweep(problem, method, [0, 0.7], k=5)
    assert none.ndcg() == 1
    assert some.fairness > none.fairness + 0.1
    assert np.array_equal(vf.rank(problem, method, k=5), vf.rank(large, method, k=5))
