from urllib.parse import parse_qsl, urlencode

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import verfair_core as vf
from tests.support.strategies import any_settings
from tests.ui.harness import made_up
from verfair_app.analysis import comparison, consumers, providers, scenarios
from verfair_app.analysis.settings import Settings
from verfair_app.analysis.uncertainty import sensitivity
from verfair_app.analysis.units import RELEVANCE
from verfair_app.analysis.view import View
from verfair_app.base.text import change

SETTINGS = Settings(alpha=0.43, eta=1.35, k=4, level="group", cutoff=2, method="verfair-strict", seed=7)


@given(any_settings())
@example(SETTINGS)
def test_settings_survive_a_link(settings):
    assert Settings.from_query(dict(parse_qsl(urlencode(settings.to_query())))) == (settings, [])


@pytest.mark.slow
@given(
    st.dictionaries(st.text(min_size=1, max_size=scenarios.MAX_NAME), any_settings(), max_size=scenarios.MAX_SCENARIOS)
)
@example({'A&B = "é"': SETTINGS, "plain": Settings()})
def test_pins_survive_a_link(settings_by_name):
    pins = [scenarios.Scenario(name, settings) for name, settings in settings_by_name.items()]
    assert scenarios.from_link(scenarios.to_link(pins)) == pins


@pytest.mark.slow
def test_methods_are_compared_at_the_same_fairness():
    view = View(made_up(80, 40), Settings(alpha=0.5, k=5))
    matches = [task.run_now() for task in comparison.match_tasks(view)]
    table = comparison.match_table(view, matches, RELEVANCE).set_index("method")
    assert set(table.index) == set(vf.METHODS)
    assert not table.reached["top-k"]
    tunable = [name for name in table.index[table.reached] if vf.METHODS[name].tradeoff]
    assert table.fairness[tunable].tolist() == pytest.approx([view.run().point.fairness] * len(tunable), abs=5e-4)
    about = float(table.tradeoff["fairrec"].removeprefix("about "))
    runs = [
        view.evaluate(vf.rank(view.problem, "fairrec", k=5, tradeoff=about + step)).ndcg() for step in (-0.01, 0.01)
    ]
    assert not table.tradeoff.str.contains("e-").any()
    assert min(runs) <= table["NDCG@5"]["fairrec"] <= max(runs)
    verdict = comparison.verdict(view, table.reset_index(), RELEVANCE, complete=True)
    first, second = table.cost[table.reached].nlargest(2).index
    assert (first, verdict.count(". "), "Priced" in verdict) == ("priced", 0, False)
    assert f"{vf.METHODS[second].name} is best over the whole list: {change(1 + table.cost[second], 1)} in" in verdict


def test_winners_losers_and_one_list_by_hand():
    view = View(
        made_up(2, 2, np.array([[3.0, 2], [3, 2.9]])), Settings(alpha=1, k=1, cutoff=1, method="verfair-strict")
    )
    winners, losers = providers.winners_and_losers(providers.exposure_table(view, view.top_k()))
    assert (winners.name.tolist(), winners.change.tolist(), losers.name.tolist()) == (["i1"], [1], ["i0"])
    moved = int(view.run().lists.argmax())
    assert consumers.list_table(view, moved, view.run(), view.top_k()).other_rank.tolist() == [0]


def test_a_list_marks_the_slots_that_a_quota_paid_for():
    view = View(made_up(30, 20), Settings(alpha=0.6, k=5))
    marked = [consumers.list_table(view, row, view.run(), view.top_k()).quota.tolist() for row in range(30)]
    assert marked == vf.allocate(view.problem, k=5, tradeoff=0.6).quota_slots.tolist()
    assert 0 < np.sum(marked) < 150


def test_clicking_a_bar_lists_exactly_its_consumers():
    ndcg = np.append(np.random.default_rng(0).uniform(0.8, 1, 300), [1.0, 0.8])
    edges = consumers.bin_edges(ndcg)
    assert [len(consumers.in_bin(ndcg, edges, index)) for index in range(30)] == np.histogram(ndcg, edges)[0].tolist()
    assert np.array_equal(ndcg[consumers.worst_off(ndcg[:300], 0.01)], np.sort(ndcg[:300])[:3])


def test_sensitivity_tables_come_from_real_runs():
    view = View(made_up(30, 12), Settings(k=4, seed=3))
    problem = view.problem
    by_eta = sensitivity.wrong_eta_task(view).run_now().set_index("eta")
    assert by_eta.fairness[2.0] == vf.evaluate(problem, vf.rank(problem, k=4, seed=3), eta=2).fairness
    assert sensitivity.seeds_task(view).run_now().whole[2] == vf.evaluate(problem, vf.rank(problem, k=4, seed=5)).ndcg()
