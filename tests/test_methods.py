"""Every entry of `METHODS`: what it declares is true, and it gives the same lists and figures by every way in."""

import html
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import verfair_core as vf
from tests.data.market import write_market
from tests.support.gains import overlooked
from tests.ui.harness import gain, open_page, uploaded, words
from verfair_app.analysis.methods import takes_alpha
from verfair_app.base.text import percent
from verfair_app.command.main import main
from verfair_app.loading import load
from verfair_core.methods import request_for

each_method = pytest.mark.parametrize("method", vf.METHODS)
OPTIONS = {"k": 3, "level": "group"}
FLAGS = ["-k", "3", "--level", "group"]


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_market(Path(), shoppers=80, products=24, sellers=6, listed=10)
    return load("scores.csv", items="items.csv", share_by="equal")


@each_method
def test_what_an_entry_declares_is_true(data, method):
    entry, problem = vf.METHODS[method], data.problem
    lists, *reseeded = (vf.rank(problem, method, seed=seed, **OPTIONS) for seed in range(4))
    report = vf.evaluate(problem, lists, level="group")
    assert entry.uses_seed or all(np.array_equal(lists, each) for each in reseeded)
    assert entry.keeps_to_candidates == (report.unlisted_slots == 0)
    if entry.keeps_quotas:
        assert (
            report.quota_delivered > vf.evaluate(problem, vf.rank(problem, "top-k", k=3), level="group").quota_delivered
        )
    if entry.serves_live:
        assert np.array_equal(lists, vf.apply_boosts(problem, vf.fit_boosts(problem, **OPTIONS), **OPTIONS))
    if entry.explain:
        request = request_for(problem, method, tradeoff=None, progress=lambda done: None, **OPTIONS)
        assert np.array_equal(lists, entry.explain(problem, request).lists)


def test_a_method_that_keeps_quotas_must_take_alpha():
    with pytest.raises(ValueError, match="ALPHA"):
        vf.Method("Mine", "Does nothing.", vf.METHODS["top-k"].build, keeps_quotas=True)


@pytest.mark.slow
@each_method
def test_the_command_a_link_a_project_and_the_report_agree(data, method, capsys):
    entry, problem = vf.METHODS[method], data.problem
    alpha = 0.4 if takes_alpha(method) else 0.7
    tradeoff = alpha if takes_alpha(method) else entry.tradeoff and entry.tradeoff.default
    lists = vf.rank(problem, method, tradeoff=tradeoff, **OPTIONS)
    report = vf.evaluate(problem, lists, alpha=alpha, level="group")
    source = ["scores.csv", "--items", "items.csv", "--share-by", "equal", *FLAGS]
    choice = ["--method", method, *(["--alpha", str(tradeoff)] if tradeoff else [])]

    def check_rank(*words):
        assert main(["rank", *words, "--out", "lists.csv", "--summary", "summary.json"]) == 0
        summary = json.loads(Path("summary.json").read_text(encoding="utf-8"))
        assert pd.read_csv("lists.csv")["item"].tolist() == data.items[lists].ravel().tolist()
        assert summary["method"] == method
        assert (summary["fairness"], summary["quota_delivered"]) == pytest.approx(
            (report.fairness, report.quota_delivered)
        )

    check_rank(*source, *choice)
    link = {"state": uploaded(data.plain), "share_by": "equal", "alpha": alpha, "methods": "none", **OPTIONS}
    if entry.keeps_quotas:
        assert main(["save", *source, *choice, "--out", "shop.verfair"]) == 0
        check_rank("shop.verfair")
        assert main(["report", "shop.verfair", "--out", "report.html"]) == 0
        page = html.unescape(Path("report.html").read_text(encoding="utf-8"))
        assert f"The method is {entry.label}" in page
        assert f"The lists deliver {percent(report.quota_delivered)} of" in page
        assert gain(open_page(method=method, **link)) == overlooked(problem, alpha, method, **OPTIONS)
        return
    # A baseline is no policy. It runs on a project's data, and stands beside the policy on a page.
    assert main(["save", *source, "--out", "shop.verfair"]) == 0
    check_rank("shop.verfair", *choice)
    with pytest.raises(SystemExit):
        main(["report", "shop.verfair", "--method", method, "--out", "report.html"])
    assert "choose from" in capsys.readouterr().err
    page = open_page("exposure", beside=method, **link, **({method: tradeoff} if tradeoff else {}))
    assert f"against {percent(report.quota_delivered)} under {entry.label}" in words(page.markdown)
