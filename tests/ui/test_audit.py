"""The Audit page under AppTest."""

import io

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

from tests.support import logs
from tests.ui.harness import figure, made_up, open_page, press, settle, uploaded, words, work
from tests.ui.test_pages import AWKWARD
from verfair_app import audit, load
from verfair_app.analysis.audit import breakdown, simulation
from verfair_app.analysis.settings import Settings
from verfair_app.analysis.view import View
from verfair_app.base.store import PENDING, UPLOADS
from verfair_app.figures import audit as figures
from verfair_app.output.audits import audit_files
from verfair_app.ui.audit.log_state import Attempt
from verfair_core.request import no_progress

LOG, ITEMS = logs.shown(400, 300), logs.catalogue(300, 30)


def upload(app, table, name="shown.csv", slot=0):
    app.file_uploader[slot].upload(name, table.to_csv(index=False).encode())
    return settle(app)


def with_log(log=LOG, items=ITEMS, **link):
    app = open_page("audit", **link)
    return upload(app if items is None else upload(app, items, "items.csv", 1), log)


def reloaded(app):
    return open_page("audit", state={"held_keys": app.session_state.held_keys}, **app.query_params)


def logs_held():
    return sum(isinstance(entry.value, Attempt) for entry in UPLOADS._entries.values())


def test_the_page_says_what_python_does_and_keeps_the_log_until_it_is_removed():
    before, app, found = logs_held(), with_log(), audit(LOG, items=ITEMS)
    app.switch_page("pages/exposure.py")
    settle(settle(app).switch_page("pages/audit.py"))
    for each in (app, reloaded(app)):
        assert found.headline in words(each.markdown)
        assert figure(each, "Top tenth of sellers") == f"{found.summary['arms']['treatment']['concentration']:.1%}"
    assert logs_held() == before + 1
    assert not press(app, "shown").metric and not app.info
    assert logs_held() == before


def test_a_log_with_no_catalogue_asks_for_one_beside_its_answer():
    app = with_log(items=None)
    assert "top tenth of products" in words(app.markdown)
    assert "top tenth of sellers" in words(upload(app, ITEMS, "items.csv").markdown)


def test_a_log_that_has_gone_is_asked_for_again():
    app = with_log()
    assert "The log (shown.csv) is not in the server's memory" in words(open_page("audit", **app.query_params).info)
    app = with_log(LOG.drop(columns="position"), None)
    PENDING.drop_where(lambda key: True)
    assert "shown.csv is no longer in the server's memory" in words(press(app, "Count all alike").error)
    assert "every slot counts alike" in words(upload(app, LOG.drop(columns="position")).warning)


def test_a_question_has_buttons_and_the_budget_changes_the_verdict():
    app = with_log(LOG.assign(variant=LOG.variant.map({"control": "A", "treatment": "B"})))
    assert "Which arm in “variant” got the old lists?" in words(app.warning)
    assert "Cannot tell yet whether the cost is within an assumed budget of 2%" in words(press(app, "“A”").markdown)
    app.number_input("audit_budget").set_value(90.0)
    assert "The cost is within the budget of 90%" in words(settle(app).markdown)


def test_the_fitted_eta_comes_with_its_caution_and_can_be_applied():
    app, eta = with_log(), round(audit(LOG).summary["fitted_eta"], 2)
    assert "Click rates overstate position bias" in words(app.caption)
    assert work(press(app, "Apply eta")).settings.eta == eta != 1
    assert audit(LOG, items=ITEMS, eta=eta).headline in words(app.markdown)


def test_a_samples_policy_is_not_held_against_a_log_that_shares_its_numbers_by_chance():
    app = with_log(LOG.drop(columns="variant"), None, data="synthetic-marketplace")
    assert "The top tenth of products got" in words(app.markdown) and "The promise" not in words(app.markdown)
    app.toggle("pick_against").set_value(True)
    assert "The promise was broken" in words(settle(app).markdown)


def test_a_policy_on_other_items_is_said_not_to_be_checked():
    app = with_log(state=uploaded(made_up(20, 12)), alpha=0.3)
    assert "not checked, since the log's items are not those of made-up.csv" in words(app.info)


def test_names_stay_text():
    items = ITEMS.assign(seller="<b>" + ITEMS.seller.str[-1] + "</b>")
    app = with_log(
        LOG.assign(variant=LOG.variant.map({"control": "control", "treatment": "*new*"})), items, tab="owners"
    )
    charts = " ".join(chart.proto.spec for chart in app.get("plotly_chart")).encode().decode("unicode_escape")
    assert "&lt;b&gt;0" in charts and "<b>0" not in charts
    assert any(r"\*new\*" in each.value for each in app.markdown)


def test_a_log_on_the_data_page_can_be_taken_to_the_audit():
    app = upload(upload(open_page("data"), ITEMS, "items.csv", 1), LOG)
    assert "looks like a log of what was shown" in words(app.warning)
    press(app, "Audit it").switch_page("pages/audit.py")  # which AppTest does not follow by itself
    assert audit(LOG, items=ITEMS).headline in words(settle(app).markdown)


def test_the_simulated_test_is_labelled_and_keeps_the_promise():
    app = press(open_page("audit"), "Simulate a test")
    for each in (app, open_page("audit", **app.query_params)):
        assert "Synthetic test" in words(each.markdown) and "The promise was kept" in words(each.markdown)
        assert not each.warning


@pytest.mark.slow
@pytest.mark.parametrize(("dataset", "link"), AWKWARD.values(), ids=AWKWARD)
def test_the_simulated_test_on_awkward_data(dataset, link):
    app = open_page("audit", state=uploaded(dataset), log="synthetic", tab="owners", **link)
    assert app.metric and not app.error


@pytest.mark.slow
def test_simulated_visitors_come_by_the_policys_visits_and_click_as_the_model_predicts():
    def simulated(**policy):
        view = View(load("sample:synthetic-marketplace", **policy), Settings(alpha=0))
        log = pd.read_parquet(io.BytesIO(simulation.as_parquet(view)))
        visits, weights = np.sort(log.groupby("visitor").request.nunique()), view.problem.visits
        clicks = np.average(view.top_k().report.gains @ view.top_k().report.attention, weights=weights)
        assert log.clicks.sum() / log.request.nunique() == pytest.approx(clicks, rel=0.03)
        return visits[-len(visits) // 10 :].sum() / visits.sum()

    assert simulated() < 0.25 and simulated(visits="visits") > 0.35


def test_plotly_takes_every_chart():
    options = {"floor": "tier=small:15%", "cap": "category=c1:10%"}
    for log, given in ((LOG, options), (LOG.drop(columns="variant"), {})):
        result = audit_files(log, ITEMS, None, given, no_progress)
        charts = [figures.shares(result, breakdown.leading(result)), figures.by_day(result)]
        for chart in (*charts, *([figures.intervals(result)] if result.changes else [])):
            assert go.Figure(chart.to_dict()).data  # which validates it
