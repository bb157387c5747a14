"""Every page under AppTest, with its figures checked against the core."""

import json
import re
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

import verfair_core as vf
from tests.data.market import write_market
from tests.support.gains import overlooked
from tests.support.marks import slow
from tests.ui.harness import figure, gain, in_fold, made_up, open_page, press, settle, uploaded, words
from verfair_app.base.store import UPLOADS
from verfair_app.base.text import change, percent
from verfair_app.data.cache import sample
from verfair_app.data.samples.synthetic import synthetic_marketplace
from verfair_app.loading import load

TABS = [
    *(("tradeoff", tab) for tab in ("reality", "value", "eta", "seed", "scenarios")),
    *(("launch", tab) for tab in ("boosts", "share", "test")),
    *(
        ("exposure", tab)
        for tab in ("table", "winners", "time", "concentration", "one", "alphas", "distributions", "niche")
    ),
    *(("compare", tab) for tab in ("methods", "scenarios", "etas")),
    ("consumers", None),
    ("data", None),
    ("audit", None),
]
AWKWARD = {
    "groups": (made_up(40, 12), {"level": "group", "k": 4, "eta": 2, "measure": "weighted"}),
    "one consumer": (made_up(1, 15), {"strict": "true", "beside": "fairco"}),
    "short candidate lists": (
        replace(
            made_up(5, 8),
            problem=vf.Problem.from_pairs([0, 0, 1, 3], [0, 5, 5, 2], [1, 2, 3, 1], (5, 8), list("aabbccdd")),
        ),
        {"k": 3, "beside": "lp"},
    ),
    "a segment": (made_up(20, 9), {"k": 2, "only": "long-tail", "share_by": "equal", "axis": "coverage"}),
    "least cost": (made_up(12, 9), {"method": "least-cost", "k": 2, "level": "group", "per_list": 1}),
    "boosts": (made_up(12, 9), {"method": "boost", "k": 3}),
    "one item": (made_up(3, 1), {"alpha": 0}),
    "all tied": (made_up(6, 4, np.ones((6, 4))), {"alpha": 1, "k": 1, "eta": 0}),
}


def figures(app):
    return [json.loads(chart.proto.spec) for chart in app.get("plotly_chart")]


def name_of(trace):
    """A trace's name, without what says that it is off the chart."""
    return re.split(" [↓←→]", trace["name"])[0]


def report_for(problem, alpha=0.7, method="verfair", **options):
    lists = vf.rank(problem, method, tradeoff=alpha, **options)
    return vf.evaluate(problem, lists, alpha=alpha, eta=options.get("eta", 1), level=options.get("level", "item"))


@pytest.mark.parametrize("case", [case if case == "one item" else slow(case) for case in AWKWARD])
@pytest.mark.parametrize(("page", "tab"), TABS)
def test_every_view_draws_valid_figures_on_awkward_data(page, tab, case):
    dataset, query = AWKWARD[case]
    query = query | {"pins": '{"Pin":"alpha=0.2"}'} | ({"tab": tab} if tab else {})
    app = open_page(page, state=uploaded(dataset), **query)
    assert app.title
    assert not app.error, words(app.error)
    assert "nan" not in words(app.markdown).split()
    for drawn in figures(app):
        assert {trace.type for trace in go.Figure(drawn).data} in ({"scatter"}, {"bar"}, {"bar", "scatter"})


def test_headlines_follow_the_sidebar():
    problem, app = sample("movielens").problem, open_page(wait=False, methods="none")
    assert app.slider[0].key == "alpha"
    assert [metric.label for metric in app.metric] == [
        "Overlooked films",
        "Relevance",
        r"Relevance\, top three",
        "Promise delivered",
    ]
    assert (gain(app), app.metric[0].delta.replace("\\", "")) == (
        overlooked(problem),
        f"of exposure, was {overlooked(problem, 0)}",
    )
    in_fold(app, "lists_fold").slider("alpha").set_value(0.4)
    app.slider("eta").set_value(2.0)
    app.number_input("k").set_value(6)
    app.number_input("cutoff").set_value(2)
    app.number_input("seed").set_value(5)
    app.selectbox("pick_method").set_value("verfair-strict").run()
    report = report_for(problem, 0.4, "verfair-strict", eta=2, k=6, seed=5)
    expected = [change(report.ndcg(), 1), change(report.ndcg(2), 1), percent(report.quota_delivered, short=True)]
    assert [metric.value for metric in app.metric[1:]] == expected
    assert gain(app) == overlooked(problem, 0.4, "verfair-strict", eta=2, k=6, seed=5)
    assert f"costs {1 - report.ndcg():.1%} of relevance" in words(app.markdown)
    app.session_state.lists_fold = False
    assert not app.run().sidebar.number_input
    assert [app.query_params[name] for name in ("k", "cutoff", "seed")] == ["6", "2", "5"]
    assert in_fold(app, "lists_fold").number_input("k").value == 6


def test_missed_quotas_are_counted_and_the_offer_which_keeps_them_is_made_on_one_page():
    dataset = made_up(150, 40)
    app = open_page(state=uploaded(dataset), methods="none", eta=2)
    report = report_for(dataset.problem, eta=2)
    kept, too_much = (report_for(dataset.problem.with_kept_top(n), method="least-cost", eta=2) for n in (2, 3))
    assert too_much.quota_delivered < 0.99
    missed = (report.status == vf.MISSED).sum()
    assert (app.metric[3].value, app.metric[3].delta) == (percent(report.quota_delivered), f"{missed} quotas missed")
    others = {name: open_page(name, state=uploaded(dataset), eta=2) for name in ("exposure", "consumers", "launch")}
    assert f"{missed} items miss their quota" in words(others["exposure"].markdown)
    assert not any("Least cost" in words([*page.markdown, *page.info]) for page in others.values())
    traces = {trace["name"]: trace for trace in json.loads(app.get("plotly_chart")[-2].proto.spec)["data"]}
    assert traces["On offer: Least cost"]["y"] == pytest.approx([kept.ndcg() - 1])
    assert "the Least cost method, leaving the first two places alone, misses no quota" in words(app.info)
    assert f"the top ranks lose {report.ndcg(3) - kept.ndcg(3):.1%} more relevance." in words(app.info)
    assert not press(app, "Use Least cost").info
    assert (app.query_params["method"], app.query_params["keep_top"]) == ("least-cost", "2")
    assert kept.quota_delivered == 1


def test_too_few_slots_and_impossible_quotas_are_named():
    assert "only 10 slots for 15 items" in words(open_page("exposure", state=uploaded(made_up(1, 15))).warning)
    lopsided = made_up(20, 4, np.tile([50.0, 1, 1, 1], (20, 1)))
    app = open_page("exposure", state=uploaded(lopsided), k=3)
    assert "1 item cannot be shown enough for their quota: i0" in words([*app.info, *app.markdown])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("alpha", value) for value in ("7", "nan", "0.555", "")),
        ("eta", "steep"),
        *(("k", value) for value in ("0", "500", "inf")),
        ("level", "brand"),
        ("strict", "maybe"),
        ("seed", "-1"),
        ("data", "netflix"),
        ("methods", "best"),
        ("tab", "other"),
        ("pins", "[1"),
        ("axis", "sideways"),
        ("seen", "maybe"),
        ("min_ratings", "0"),
        ("only", "small"),
        ("shares", "abc"),
    ],
)
def test_a_bad_link_falls_back_with_a_note(name, value):
    app = open_page(wait=False, **{name: value})
    assert f"The link has {name}={value}," in words(app.info)
    assert gain(app) == overlooked(sample("movielens").problem)


def test_a_link_made_on_an_upload_shows_no_sample():
    app = open_page(data="upload", file="sales.csv", alpha=0.3)
    assert "sales.csv" in words(app.warning)
    assert not app.metric
    assert app.slider("alpha").value == 0.3


def test_a_visitor_is_told_when_their_data_was_dropped():
    dataset = made_up(5, 5)
    app = open_page("exposure", state=uploaded(dataset))
    UPLOADS.drop(dataset.key)
    assert "was dropped" in words(app.run().warning)


@pytest.mark.slow
def test_sampling_is_said_on_every_page():
    dataset = replace(made_up(9, 12), sampling="Only 9 of 90 consumers are used.")
    for page in ("tradeoff", "exposure", "consumers", "compare", "data"):
        assert dataset.sampling in words(open_page(page, state=uploaded(dataset), wait=False).info)


def test_moving_alpha_recomputes_no_curve(monkeypatch):
    app, runs = open_page(state=uploaded(made_up(30, 12)), method="verfair-strict"), []
    monkeypatch.setattr("verfair_core.curves.rank", lambda *arguments, **options: runs.append(arguments))
    before = [name_of(trace) for trace in figures(app)[0]["data"]]
    app.slider("alpha").set_value(0.33).run()
    assert before[:-1] == [
        "Top-k",
        "Random-k",
        "PR-k",
        "FairCo",
        "FairRec",
        "VerFair enforced",
        "Between",
    ]
    assert [name_of(trace) for trace in figures(app)[0]["data"]] == [*before[:-1], "Now: alpha 0.33"]
    assert (runs, list(app.get("progress"))) == ([], [])


@pytest.mark.slow
@pytest.mark.parametrize(("eta", "measure", "drawn"), [(1, "ndcg", True), (2, "ndcg", False), (2, "weighted", True)])
def test_the_ceiling_is_drawn_only_on_the_measure_it_bounds(eta, measure, drawn):
    app = open_page(state=uploaded(AWKWARD["groups"][0]), methods="none", eta=eta, measure=measure, axis="fairness")
    shaded = [any(trace["name"] == "No method can reach" for trace in drawn["data"]) for drawn in figures(app)]
    assert shaded[:2] == [drawn, False]
    top = figures(app.segmented_control("ranks").set_value("top").run())[0]
    assert top["layout"]["yaxis"]["title"]["text"] == "Relevance, first three places"
    assert all(trace["name"] != "No method can reach" for trace in top["data"])


def test_a_target_is_found_and_applied():
    dataset = made_up(50, 30)
    app = open_page(state=uploaded(dataset), methods="none")
    alpha = press(app, "Find alpha").slider("alpha").value
    assert alpha == vf.find_tradeoff(dataset.problem, min_ndcg=0.98)
    assert f"Alpha {alpha:.2f} is the fairest" in words([*app.success, *app.warning])
    assert float(figure(app, "Relevance").strip("−%")) <= 2
    assert press(app, "Undo").slider("alpha").value == 0.7
    app.selectbox("goal").set_value("fairness").run()
    app.number_input("budget_fairness").set_value(1.0)
    next(button for button in app.button if button.label == "Find alpha").click()
    assert "No alpha gives fairness of at least 1" in words(settle(app).warning)


def test_click_rates_set_eta():
    app = open_page(state=uploaded(made_up(9, 12)), methods="none", tab="eta")
    app.text_area("click_rates").set_value("12, lots").run()
    assert "“lots” is not a number" in words(app.error)
    app.text_area("click_rates").set_value(" ".join(map(str, vf.attention(5, 1.4)))).run()
    assert app.button("apply_eta").click().run().slider("eta").value == 1.4


def test_finding_consumers():
    dataset = sample("movielens")
    ndcg = report_for(dataset.problem).ndcg_per_consumer()
    app = open_page("consumers", consumer="15")
    lists = vf.rank(dataset.problem)[list(dataset.consumers).index("15")]
    shown = [cell.replace("\\", "").replace(" :gray-badge[rated]", "") for cell in app.table[1].value["Film and genre"]]
    assert shown == [
        f"{title} :gray[:small[{genre}]]"
        for title, genre in zip(dataset.titles[lists], dataset.group_of(lists), strict=True)
    ]
    next(button for button in app.button if button.label == "Most affected").click().run()
    assert f"Viewer {dataset.consumers[ndcg.argmin()]} keeps" in words(app.markdown)
    app.text_input("consumer").set_value("nobody").run()
    assert "No single viewer matches “nobody”" in words(app.warning)
    assert f"Viewer {dataset.consumers[ndcg.argmin()]} keeps" in words(app.markdown)


def test_searching_the_exposure_table():
    app = open_page("exposure", tab="table")
    found = app.text_input("search").set_value("godFATHER").run().dataframe[0].value
    assert len(found) == sum("Godfather" in title for title in sample("movielens").titles) > 0


def test_pins_are_compared_and_travel_in_the_link():
    dataset = made_up(30, 12)
    app = open_page("compare", state=uploaded(dataset), tab="scenarios", alpha=0.2)
    app.text_input("pin_name").set_value("Low")
    next(button for button in app.button if button.label == "Pin").click().run()
    app.slider("alpha").set_value(0.9).run()
    low, high = (round(report_for(dataset.problem, alpha).fairness, 3) for alpha in (0.2, 0.9))
    assert app.table[0].value.set_index("Measure").Low["Fairness"].replace("\\", "") == f"{low:.3f} (−{high - low:.3f})"
    assert f"highest with the current settings ({high:.3f})" in words(app.markdown)
    again = open_page("compare", state=uploaded(dataset), tab="scenarios", pins=app.query_params["pins"])
    assert again.button("use_0").click().run().slider("alpha").value == 0.2


def test_a_policy_that_does_not_fit_changes_nothing():
    app = open_page(wait=False, methods="none", share_by="height")
    assert "Set aside: “split by height”. There is no column “height”" in words(app.warning)
    assert gain(app) == overlooked(sample("movielens").problem)
    assert "share_by" not in app.query_params


def test_pins_keep_their_own_shares():
    dataset = made_up(30, 12)
    app = press(open_page("compare", state=uploaded(dataset), tab="scenarios", share_by="equal", k=3), "Pin")
    again = open_page("compare", state=uploaded(dataset), tab="scenarios", pins=app.query_params["pins"])
    assert "split equally" in again.table[0].value.iloc[0, 2]
    assert again.button("use_0").click().run().query_params["share_by"] == "equal"


def test_the_sidebar_switches_the_model_and_the_link_follows():
    app = open_page("consumers", state={"model_fold": True})
    assert "rated" in words(app.caption)
    app.session_state.model_fold = True
    app.toggle("pick_seen").set_value(True).run()
    assert app.query_params["seen"] == "drop"
    assert not [cell for table in app.table for cell in table.value["Film and genre"] if "[rated]" in cell]


def test_compare_on_large_data_names_a_leader_among_those_that_have_run():
    app = open_page("compare", data="synthetic-marketplace", level="group")
    assert "among the methods run so far" in words(app.markdown)
    assert "VerFair is best in the first three places, and FairCo is best over the whole list" in words(app.markdown)
    assert "in revenue, against −1.7% for VerFair, though FairCo promises no quotas." in words(app.markdown)
    assert "Revenue" in app.table[0].value
    assert "Worst served" in app.table[0].value
    assert not app.table[0].value.map(lambda cell: "**" in cell).any(axis=None)


@pytest.mark.slow
def test_a_huge_catalogue_is_thinned_and_searched_on_the_server():
    pairs = synthetic_marketplace(20_000, 20_000, 300, listed=10).scores
    dataset = made_up(1, 20_000)
    dataset = replace(
        dataset, consumers=dataset.items, problem=vf.Problem.from_pairs(pairs.rows, pairs.columns, pairs.values)
    )
    app = open_page("exposure", state=uploaded(dataset), k=3)
    traces = figures(app)[-1]["data"]
    assert max(len(trace.get("text", ())) for trace in traces) <= 1_200
    assert (
        dataset.titles[vf.evaluate(dataset.problem, vf.rank(dataset.problem, "top-k", k=3)).exposure.argmax()]
        in traces[0]["text"]
    )
    app = open_page("exposure", state=uploaded(dataset), k=3, tab="one")
    assert len(app.selectbox("pick_owner").options) <= 101
    assert "i1234 gets" in words(settle(app.text_input("owner_search").set_value("i1234").run()).markdown)


@pytest.mark.slow
@pytest.mark.parametrize(("page", "tab"), TABS)
def test_no_page_builds_a_matrix_from_candidates(page, tab, tmp_path, monkeypatch):
    write_market(tmp_path, shoppers=30, products=40, sellers=5, listed=8)
    dataset = load(tmp_path / "scores.csv", items=tmp_path / "items.csv")
    monkeypatch.setattr("verfair_core.problem.MOST_MATRIX_CELLS", 0)
    app = open_page(page, state=uploaded(dataset), k=3, new_items="include", **({"tab": tab} if tab else {}))
    assert app.title
    assert not app.error, words(app.error)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "cost", "label", "value", "beside", "goal"),
    [
        ({}, "costs 6.3% of relevance.", "Relevance", "−6.3%", "replay: likes −29%", "relevance"),
        ({"target": "hits:0.9"}, "costs 29% of likes", "Replayed likes", "−29%", "model: relevance −6.3%", "hits"),
    ],
)
def test_the_headline_stays_as_first_drawn_with_the_other_figure_beside_it(query, cost, label, value, beside, goal):
    app = open_page(wait=False, methods="none", tab="scenarios", pins='{"Pin":"alpha=0"}', **query)
    first = [each.value for each in app.markdown if "Giving overlooked films" in each.value]
    assert first or query  # a replay that leads is waited for
    last = [each.value for each in settle(app).markdown if "Giving overlooked films" in each.value]
    assert first in ([], last)
    assert cost in last[0].replace("\\", "")
    assert (figure(app, label), app.metric[1].delta.replace("\\", "")) == (value, beside)
    assert app.selectbox("goal").value == goal
    assert "favours whatever was shown before" in words(app.caption)
    assert f"{label} against Top\\-k" in app.table[0].value.Measure.tolist()


@pytest.mark.slow
def test_where_no_method_keeps_the_items_quotas_the_groups_are_offered():
    app = open_page(data="groceries", methods="none")
    assert "Promise less: with a quota per manufacturer" in words(app.info)
    press(app, "Switch")
    assert (app.query_params["level"], app.query_params["method"]) == ("group", "least-cost")
    problem = sample("groceries").problem
    assert (report_for(problem, method="least-cost", level="group").status == vf.MISSED).mean() < 0.01
