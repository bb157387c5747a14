"""Rules, slow methods and what-ifs on the pages."""

import threading
from dataclasses import replace

import pytest

import verfair_core as vf
from tests.data.market import write_market
from tests.ui.harness import figure, gain, in_fold, open_page, settle, uploaded, words
from tests.ui.shop import add_rule
from verfair_app.loading import load


@pytest.fixture
def market(tmp_path):
    write_market(tmp_path, shoppers=60, products=40, sellers=8, listed=15)
    return load(tmp_path / "scores.csv", items=tmp_path / "items.csv")


def tradeoff(market, **query):
    return open_page(
        state=uploaded(market), **{"methods": "none", "axis": "coverage", "k": 3, "level": "group"} | query
    )


def method(app):
    return in_fold(app, "lists_fold").selectbox("pick_method").value


def test_a_floor_switches_the_method_says_so_and_can_be_removed(market):
    app = tradeoff(market, alpha=0)
    assert next(button for button in in_fold(app).button if button.label == "Add rule").disabled
    settle(add_rule(app, "floor", "size", "small", 40.0))
    assert "At least 40% to sellers whose size is small: kept, they get 40." in words(app.success)
    assert "the method is now Least cost" in words(app.success)
    assert (method(app), app.query_params["floor"]) == ("least-cost", '["size=small:40%"]')
    in_fold(app).button("remove_rule_0").click()
    assert "floor" not in settle(app).query_params
    assert method(app) == "verfair"


def test_a_rule_out_of_reach_changes_nothing(market):
    app = tradeoff(market, cap="size=small:30%")
    before = dict(app.query_params), gain(app)
    add_rule(app, "floor", "size", "small", 50.0)
    assert "cannot be kept beside the other rules" in words(app.error)
    assert (dict(app.query_params), gain(app)) == before


def test_a_links_bad_rule_leaves_the_rest_of_its_policy(market):
    app = tradeoff(market, floor="size=tiny:10%", per_list=2, share_by="equal")
    assert ("floor" in app.query_params, app.query_params["per_list"]) == (False, "2")
    assert app.query_params["share_by"] == "equal"


def test_a_rule_that_a_later_setting_breaks_is_set_aside_and_can_still_be_removed(market):
    app = tradeoff(market, floor="size=small:80%", alpha=0)
    in_fold(app, "lists_fold").number_input("k").set_value(15)
    assert "The most within reach is" in words(settle(app).error)
    assert (len(app.metric), "floor" in app.query_params) == (4, True)
    in_fold(app).button("remove_rule_0").click()
    assert (len(settle(app).error), "floor" in app.query_params) == (0, False)


def test_old_figures_are_marked_while_a_slow_method_runs(market, monkeypatch):
    app, release, solve = (
        tradeoff(market, method="least-cost", share_by="equal"),
        threading.Event(),
        vf.METHODS["least-cost"],
    )
    before = gain(app)
    held_up = replace(solve, explain=lambda *arguments: release.wait(60) and solve.explain(*arguments))
    monkeypatch.setitem(vf.METHODS, "least-cost", held_up)
    app.slider("alpha").set_value(0.1).run()
    assert "out of date" in app.get("progress")[0].proto.text
    assert gain(app) == before
    release.set()
    assert gain(settle(app)) != before


def test_a_column_becomes_the_segment_only_with_its_value(market):
    app = tradeoff(market)
    in_fold(app, "policy_fold").selectbox("pick_only").set_value("column: size")
    assert "only" not in in_fold(app, "policy_fold").query_params
    app.multiselect("pick_only_values_size").set_value(["small"])
    assert "Giving small sellers" in words(settle(app).markdown)


def test_one_click_compares_with_the_setting_before(market):
    app = tradeoff(market, alpha=0.4)
    before = figure(app, "Revenue")
    app.slider("eta").set_value(2.0)
    table = in_fold(settle(app), "what_if").table[0].value.set_index("Measure").map(lambda cell: cell.replace("\\", ""))
    assert table.loc["Revenue against Top\\-k"].tolist() == [figure(app, "Revenue"), before]
    assert before != figure(app, "Revenue")
