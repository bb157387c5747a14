"""Ways in which a visitor's work was once lost."""

import gc

import pytest

from tests.ui import shop
from tests.ui.harness import gain, in_fold, open_page, press, settle, words, work
from verfair_app.analysis.scenarios import Scenario
from verfair_app.base import store
from verfair_app.data.dataset import Dataset
from verfair_app.data.policy import ShareTable, SideFile
from verfair_app.reading.files.archives import File
from verfair_app.reading.reader import Reading

pytestmark = pytest.mark.slow
POLICY = {"only": "size=small", "exclude": "category=c0", "target": "revenue:0.9", "pins": '{"Mine":"alpha=0.2"}'}


@pytest.fixture
def files(tmp_path):
    return shop.shop_files(tmp_path)


@pytest.fixture
def app(files):
    """A visitor with a policy, a target, a pin and today's lists."""
    app = shop.use(
        open_page("data", data="upload", alpha=0.4, **shop.START, **POLICY), files, "scores.csv", "items.csv"
    )
    return shop.drop(app, "current", "today.csv", files["today.csv"])


def labels(app):
    return [each for each in app.selectbox("data").options if each.startswith("Your file")]


@pytest.mark.parametrize("reloads", [False, True])
def test_next_weeks_scores_keep_everything_and_are_compared_with_the_last(app, files, reloads):
    before, old = work(app).to_query(), shop.view_of(app)
    app = shop.drop(shop.reloaded(app, "data") if reloads else app, "main", "next.csv", files["next.csv"])
    assert "never category=c0; today.csv; the target; 1 pin; the items file items.csv" in words(app.info)
    new = shop.view_of(press(app, "Use this data"))
    assert (work(app).to_query(), new.dataset.name, new.today() is not None) == (before, "next.csv", True)

    page = in_fold(shop.reloaded(app), "what_if")
    table = page.table[0].value.map(lambda cell: cell.replace("\\", "")).set_index("Measure")
    shares = [f"{view.top_k().report.segment_share:.1%}" for view in (new, old)]
    assert table.loc["Segment's share, by relevance alone"].tolist() == shares
    assert "each by that model's own scores" in words(page.caption)


def test_a_fresh_start_keeps_nothing(app, files):
    press(press(shop.drop(app, "main", "next.csv", files["next.csv"]), "Start afresh"), "Use this data")
    assert (work(app).to_query(), shop.view_of(app).dataset.has_groups) == ({}, False)


@pytest.mark.parametrize("reloads", [False, True])
def test_the_items_file_is_replaced_alone_and_a_rule_waits_for_its_column(app, files, reloads):
    before = shop.shown(app)
    app = shop.use(shop.reloaded(app, "data") if reloads else app, files, items="plain_items.csv")
    assert "Set aside: “never category=c0”. There is no column “category”" in words(app.warning)
    assert (labels(app), work(app).policy.only, "exclude" in app.query_params) == (
        ["Your file: scores.csv"],
        "size=small",
        False,
    )
    assert shop.shown(shop.use(shop.reloaded(app, "data"), files, items="items.csv")) == before


def test_a_correction_replaces_its_data_and_goes_on_to_the_next_file_if_it_applies(app, files):
    before = work(app).to_query()
    next(box for box in app.selectbox if box.label == "Values").set_value("none")
    next(box for box in settle(app).selectbox if box.label == "Values").set_value("score")
    press(settle(app), "Use this data")
    assert (labels(app), work(app).to_query()) == (["Your file: scores.csv"], before)
    assert "--value-column" in shop.view_of(shop.use(shop.reloaded(app, "data"), files, "next.csv")).dataset.arguments
    shop.drop(app, "main", "renamed.csv", files["next.csv"].replace(b"score", b"chance", 1))
    assert "Set aside: “value column score”" in words(app.warning)
    assert "--value-column" not in shop.view_of(press(app, "Use this data")).dataset.arguments


@pytest.mark.parametrize("slot", ["main", "items"])
def test_a_refused_file_changes_nothing(app, files, slot):
    before = shop.shown(app)
    assert shop.drop(app, slot, "broken.xlsx", b"PK\3\4" + bytes(1_000)).error
    assert shop.shown(app) == before
    shop.go_to(app, "data").button(f"remove_{slot}").click()
    assert shop.shown(shop.use(settle(app), files, "scores.csv")) == before


@pytest.mark.parametrize("reloads", [False, True])
def test_delete_asks_and_then_leaves_no_byte(app, files, reloads):
    key = work(shop.go_to(app, "tradeoff")).data
    app = shop.reloaded(app, "data") if reloads else shop.go_to(app, "data")
    assert "This cannot be undone" in words(app.markdown)
    app.button(f"forget_{key[:8]}").click().run()
    assert "scores.csv with the items file items.csv, today.csv and your settings" in words(app.info)
    assert (labels(settle(app)), len(app.dataframe), "Use this data" in words(app.markdown)) == ([], 0, False)
    assert app.session_state.visit.history == []
    assert store.PENDING.nbytes == 0
    gc.collect()
    left = [each for each in gc.get_objects() if isinstance(each, Dataset | File | SideFile | Reading)]
    ours = [each for each in left if getattr(each, "name", getattr(each, "file_name", "")) in files]
    assert ours == []


def test_a_project_opens_as_saved_in_a_tab_that_waits_for_other_data(app):
    waiting = open_page("data", data="upload", file="scores.csv", alpha=0.9, **shop.QUICK)
    assert shop.shown(shop.use(waiting, {"shop.verfair": shop.saved(app)}, "shop.verfair")) == shop.shown(app)


def test_a_link_to_a_changed_project_gives_the_senders_view(app):
    project = {"shop.verfair": shop.saved(app)}
    sender = shop.use(open_page("data", data="synthetic-groups", **shop.QUICK), project, "shop.verfair")
    in_fold(sender).button("remove_rule_0").click()
    receiver = open_page("data", **settle(sender).query_params)
    assert "today.csv" not in words(receiver.info)
    assert "today.csv" not in words(shop.use(receiver, project, "shop.verfair").info)
    assert shop.shown(receiver) == shop.shown(sender) != shop.shown(app)


def test_a_links_work_waits_for_its_files_and_notices_other_ones(app, files):
    link = dict(app.query_params)
    receiver = shop.reloaded(shop.go_to(open_page(**link), "data"), "data")
    assert dict(receiver.query_params) == link
    shop.drop(shop.drop(receiver, "items", "items.csv", files["dearer.csv"]), "main", "scores.csv", files["scores.csv"])
    next(button for button in receiver.button if button.label == "Use this data").click().run()
    assert "not the data that the link was made on (scores.csv with" in words(receiver.info)
    assert "(today.csv) are not here" in words(shop.reloaded(receiver).info)
    uploader = next(each for each in settle(receiver).file_uploader if "current" in each.key)
    uploader.upload("today.csv", files["other_today.csv"]).run()
    assert "not the data that the link was made on (today.csv)" in words(receiver.info)


def test_only_the_floor_that_is_out_of_reach_is_set_aside_and_only_while_it_is(files):
    rules = {"floor": '["size=large:45%","category=c1:10%"]', "cap": "category=c2:40%", "alpha": 0}
    app = shop.use(open_page("data", data="upload", **shop.START, **rules), files, "scores.csv", "items.csv")
    in_fold(shop.go_to(app, "tradeoff"), "lists_fold").number_input("k").set_value(12)
    for each in (settle(app), shop.reloaded(app)):
        assert words(each.error).startswith("Set aside: “at least 45% to size=large”")
        assert (len(each.error), words([*each.success, *each.markdown]).count(": kept")) == (1, 2)
    reopened = shop.use(open_page("data", data="upload", **shop.QUICK), {"x.verfair": shop.saved(app)}, "x.verfair")
    assert work(reopened).policy == work(app).policy
    in_fold(app, "lists_fold").number_input("k").set_value(3)
    assert (len(settle(app).error), words([*app.success, *app.markdown]).count(": kept")) == (0, 3)


def test_the_same_consumer_stays_after_a_move_a_reload_and_a_limit_per_list(app):
    consumer = shop.go_to(app, "consumers").text_input("consumer").value
    settle(app.slider("alpha").set_value(0.9).run())
    in_fold(app).selectbox("rule_kind").set_value("per_list")
    next(button for button in in_fold(app).button if button.label == "Add rule").click()
    assert settle(app).text_input("consumer").value == consumer
    assert shop.reloaded(app, "consumers").text_input("consumer").value == consumer


def test_undo_goes_back_a_step_at_a_time(app):
    steps = [work(shop.go_to(app, "tradeoff"))]
    app.selectbox("goal").set_value("relevance").run()
    for budget in (1.0, 0.3):
        app.number_input("budget_relevance").set_value(budget)
        steps.append(work(press(app, "Find alpha")))
    assert len({each.settings.alpha for each in steps}) == 3
    in_fold(app, "lists_fold").selectbox("pick_method").set_value("least-cost")
    settle(app)
    assert [work(press(app, "Undo")) for _ in steps] == steps[::-1]


def test_compare_with_before_follows_a_move_of_alpha(app):
    app = shop.reloaded(app)
    before = gain(app)
    settle(app.slider("alpha").set_value(0.9).run())
    table = in_fold(app, "what_if").table[0].value.map(lambda cell: cell.replace("\\", "")).set_index("Measure")
    assert table.Before["Segment's share"].startswith(before)


def test_the_traffic_is_kept_on_every_page(app):
    app = open_page("launch", state={"held_keys": app.session_state.held_keys}, tab="test", **app.query_params)
    settle(app.number_input("traffic").set_value(1234).run())
    assert work(shop.reloaded(shop.go_to(app, "exposure"))).traffic == 1234


def test_the_same_files_uploaded_from_a_sample_find_their_work_again(app, files):
    before = shop.shown(app)
    settle(app.selectbox("data").set_value("synthetic-groups").run())
    assert shop.shown(shop.use(app, files, "scores.csv", "items.csv")) == before
    assert labels(app) == ["Your file: scores.csv"]


def test_a_side_file_stays_until_the_last_data_that_uses_it_is_deleted(app, files):
    keys = [work(app).data, work(shop.use(app, files, "next.csv")).data]
    for key, said in zip(
        keys, ["Other data of yours still uses today.csv", "today.csv and your settings"], strict=True
    ):
        settle(app).button(f"forget_{key[:8]}").click().run()
        assert said in words(app.info)


def other_tab(app, page="tradeoff", **query):
    return open_page(page, state={"held_keys": app.session_state.held_keys}, **shop.QUICK | query)


def test_a_pin_with_a_long_table_of_shares_survives_a_reload(app, monkeypatch):
    monkeypatch.setattr("verfair_app.analysis.settings._LONGEST_TABLE", 10)
    table = ShareTable(tuple((f"s{n:02}", n + 1.0) for n in range(6)))
    pins = (Scenario("Long", work(app).changed(shares=table).settings),)
    app.session_state.visit.work = work(app).changed(shares=table, pins=pins)
    again = work(shop.reloaded(settle(app)))
    assert (again.pins, again.policy.shares) == (pins, table)


def test_delete_also_takes_the_side_files_of_another_tab(app, files):
    other = shop.drop(shop.reloaded(app, "data"), "outcomes", "later.csv", files["other_today.csv"])
    assert "outcomes" in work(other).sides
    app.button(f"forget_{work(app).data[:8]}").click().run()
    assert not [key for key in other.session_state.held_keys if isinstance(store.UPLOADS.get(key), SideFile)]


def test_coming_back_by_the_plain_address_finds_the_work_and_carries_it_on(app, files):
    before = work(app)
    assert (
        work(settle(other_tab(app, data="synthetic-groups").selectbox("data").set_value(before.data).run())) == before
    )
    after = work(shop.use(other_tab(app, "data", data="synthetic-groups"), files, "next.csv"))
    assert (after.to_query(), after.earlier) == (before.to_query(), before.data)


def test_a_tab_that_only_looks_erases_no_pins(app):
    key = work(app).data
    mine = other_tab(app, data="synthetic-groups", pins='{"Mine":"alpha=0.2"}')
    settle(mine.selectbox("data").set_value(key).run())
    other_tab(mine, data="synthetic-groups").selectbox("data").set_value(key).run()
    assert work(shop.reloaded(mine).selectbox("data").set_value("synthetic-groups").run()).pins


def test_removing_a_refused_items_file_brings_the_kept_one_back(app, files):
    shop.drop(shop.drop(app, "main", "next.csv", files["next.csv"]), "items", "bad.csv", b"a,b\nx,y\n")
    app.button("remove_items").click()
    assert work(press(settle(app), "Use this data")).policy.only == "size=small"


def test_products_are_not_compared_with_sellers(app, files):
    shop.drop(app, "main", "next.csv", files["next.csv"]).button("remove_items").click()
    page = in_fold(shop.go_to(press(settle(app), "Use this data"), "tradeoff"), "what_if")
    rows = page.table[0].value
    assert not rows.Measure.str.contains("eller").any()
    assert "–" not in rows[rows.Measure.str.contains("roducts")].to_numpy()


def test_a_later_save_of_the_linked_project_opens_as_saved(app):
    first = shop.use(open_page("data", data="upload", **shop.QUICK), {"shop.verfair": shop.saved(app)}, "shop.verfair")
    settle(app.slider("alpha").set_value(0.9).run())
    later = shop.use(open_page("data", **first.query_params), {"shop.verfair": shop.saved(app)}, "shop.verfair")
    assert work(later).settings.alpha == 0.9


def test_a_correction_after_a_reload_replaces_its_data_too(app, files):
    app = shop.drop(shop.reloaded(app, "data"), "main", "scores.csv", files["scores.csv"])
    next(box for box in app.selectbox if box.label == "Best value").set_value("lowest")
    assert labels(press(settle(app), "Use this data")) == ["Your file: scores.csv"]
