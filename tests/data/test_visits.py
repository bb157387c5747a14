"""Visits, a kept top and several values, from files to figures and projects."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.data.market import write_market
from tests.ui import shop as steps
from tests.ui.harness import figure, in_fold, open_page, press, settle, uploaded, words, work
from verfair_app import load, rank
from verfair_app.analysis.launch import experiment
from verfair_app.analysis.settings import Settings
from verfair_app.analysis.view import View
from verfair_app.analysis.wording import names
from verfair_app.base.errors import InputError
from verfair_app.base.text import percent
from verfair_app.command.main import main

SEGMENT = {"items": "items.csv", "only": "size=small"}
RUN = {"k": 5, "level": "group", "alpha": 0.7, "method": "least-cost"}


@pytest.fixture(autouse=True)
def shop(tmp_path, monkeypatch):
    """Scores in which the shoppers who like small sellers least come most often, with `visits` in two places."""
    monkeypatch.chdir(tmp_path)
    scores, items = write_market(Path(), shoppers=400, products=80, sellers=20)
    pairs = scores.merge(items)
    liking = (pairs.click_probability * (pairs["size"] == "small")).groupby(pairs.shopper).sum()
    visits = (liking.rank(ascending=False, method="first") ** 3 // 1e6).astype(int).rename("visits")
    visits.to_csv("people.csv")
    scores.join(visits, on="shopper").to_csv("busy.csv", index=False)
    return pairs, visits


def share_on_visits(result, shop):
    pairs, visits = shop
    slots = result.lists.merge(pairs, left_on=["consumer", "item"], right_on=["shopper", "product"])
    attention = slots.consumer.map(visits) / np.log2(1 + slots["rank"])
    return attention[slots["size"] == "small"].sum() / attention.sum()


def cautions(result):
    return {each["code"]: each["text"] for each in result.summary["cautions"]}


@pytest.mark.parametrize("files", [{"source": "busy.csv"}, {"source": "scores.csv", "consumers": "people.csv"}])
def test_the_promise_holds_on_the_visits_only_when_asked_and_a_caution_says_so(files, shop):
    blind, aware = (rank(load(**files, **SEGMENT, visits=visits), **RUN) for visits in (None, "Visits"))
    assert blind.lists.equals(rank(load("scores.csv", **SEGMENT), **RUN).lists)
    assert share_on_visits(blind, shop) < 0.66
    assert f"small sellers {percent(share_on_visits(blind, shop), 1)} of exposure" in cautions(blind)["visits-unused"]
    assert "(--visits visits)" in cautions(blind)["visits-unused"]
    assert 0.7 <= aware.summary["segment_share"] == pytest.approx(share_on_visits(aware, shop))
    assert "visits-unused" not in cautions(aware)
    assert (shop[1] == 0).any()
    assert aware.lists.consumer.nunique() == 400


@pytest.mark.parametrize("name", ["click_probability", "score", "chance"])
def test_visits_are_never_taken_for_the_scores_beside_them(name):
    pd.read_csv("busy.csv").rename(columns={"click_probability": name}).to_csv("named.csv", index=False)
    assert np.array_equal(load("named.csv").problem.relevance, load("scores.csv").problem.relevance)


def test_visits_that_change_little_get_no_caution(shop):
    (10 + pd.Series(np.arange(400) % 2, shop[1].index, name="visits")).to_csv("people.csv")
    assert "visits-unused" not in cautions(rank(load("scores.csv", consumers="people.csv", **SEGMENT), **RUN))


def test_another_consumers_file_gives_other_lists_at_once(shop):
    (shop[1].max() - shop[1]).to_csv("others.csv")
    first, second = (
        load("scores.csv", consumers=name, visits="visits").applied.policy for name in ("people.csv", "others.csv")
    )
    plain = load("scores.csv")
    lists = [View.of(plain, Settings(policy=each)).run().lists for each in (first, second)]
    assert not np.array_equal(*lists)


@pytest.mark.parametrize("in_main_file", [True, False])
@pytest.mark.parametrize(("cell", "said"), [("-3", "“-3”"), ("", "nothing"), ("often", "“often”")])
def test_a_bad_cell_is_named(in_main_file, cell, said):
    name = "busy.csv" if in_main_file else "people.csv"
    rows = pd.read_csv(name, dtype=str)
    rows.assign(visits=rows.visits.mask(rows.shopper == "u7", cell)).to_csv(name, index=False)
    files = {"source": name} if in_main_file else {"source": "scores.csv", "consumers": name}
    with pytest.raises(InputError, match=f"“visits” has {said} for the shopper “u7”"):
        load(**files, visits="visits")
    assert said in cautions(rank(load(**files), k=3))["visits-unusable"]


def test_other_faults_are_named(shop):
    rows = pd.read_csv("busy.csv")
    rows.loc[0, "visits"] = 999
    rows.to_csv("slip.csv", index=False)
    (0 * shop[1]).to_csv("zeros.csv")
    shop[1].drop("u9").to_csv("some.csv")
    for files, wanted, said in (
        ({"source": "slip.csv"}, "visits", f"has “999 and {shop[1]['u0']}” for the shopper “u0”"),
        ({"source": "scores.csv", "consumers": "zeros.csv"}, "visits", "is 0 for every shopper"),
        ({"source": "scores.csv", "consumers": "some.csv"}, "visits", "has nothing for the shopper “u9”"),
        ({"source": "busy.csv"}, "trips", "no column “trips” with one number for each shopper. Choose from “visits”"),
        ({"source": "scores.csv"}, "activity", r"Add a file with it \(--consumers\)"),
    ):
        with pytest.raises(InputError, match=said):
            load(**files, visits=wanted)


def test_a_sample_of_the_consumers_and_shuffled_rows_keep_each_ones_visits(shop):
    pd.read_csv("busy.csv").sample(frac=1, random_state=0).to_parquet("busy.parquet")
    data = load("busy.parquet", visits="visits", sample_consumers=50)
    expected = shop[1][data.consumers]
    assert data.problem.visits == pytest.approx(expected / expected.mean())


def test_a_log_can_count_by_its_own_activity_and_launch_offers_that(shop):
    log = shop[0].sample(3_000, replace=True, weights=1 + shop[0].shopper.map(shop[1]), random_state=0)
    log[["shopper", "product"]].to_csv("log.csv", index=False)
    data = load("log.csv", visits="activity")
    rows = log.shopper.value_counts()[data.consumers]
    assert data.problem.visits == pytest.approx(rows / rows.mean())
    assert rank(data, k=3).summary["cost"]["held_out"] is not None
    app = open_page("launch", state=uploaded(data.plain), k=3)
    assert "Every shopper counts once" in words(app.markdown)
    assert "Shoppers count by how much each has used" in words(press(app, "Count shoppers by").markdown)


def test_launch_says_what_to_export():
    assert "export a column with each one's visits" in words(
        open_page("launch", state=uploaded(load("scores.csv"))).markdown
    )


def test_the_button_counts_by_visits_and_that_survives_a_reload_and_can_be_undone(shop):
    query = RUN | {"only": "size=small", "methods": "none"}
    app = open_page(state=uploaded(load("busy.csv", items="items.csv")), **query)
    assert "Every shopper counts once here" in words(app.warning)
    assert not press(app, "Count by visits").warning
    expected = rank(load("busy.csv", **SEGMENT, visits="visits"), **RUN).summary
    for page in (app, steps.reloaded(app)):
        assert figure(page, "Small sellers") == percent(expected["segment_share"], 1)
        assert page.query_params["visits"] == "visits"
    assert work(press(app, "Undo")).policy.visits is None


def test_visits_wait_for_their_consumers_file_and_return_with_it():
    app = open_page("data", state=uploaded(load("scores.csv")), visits="visits", consumers="people.csv", k=3)
    assert "Until then every shopper counts once" in words([*app.warning, *app.info])
    assert app.query_params["visits"] == "visits"
    steps.drop(app, "consumers", "people.csv", Path("people.csv").read_bytes())
    assert steps.view_of(app).problem.visits is not None
    assert not work(app).set_aside
    settle(app.button("remove_consumers").click().run())
    assert (work(app).sides, steps.view_of(app).problem.visits) == ({}, None)
    assert "Set aside: “counted by visits”" in words(app.warning)
    steps.drop(app, "consumers", "people.csv", Path("people.csv").read_bytes())
    assert steps.view_of(app).problem.visits is not None


def test_a_heavy_consumer_and_a_baseline_without_visits_are_noted(shop, capsys):
    shop[1].mask(shop[1].index == "u0", shop[1].sum() / 3).to_csv("people.csv")
    flags = ["scores.csv", "--consumers", "people.csv", "--visits", "visits", "--out", "lists.csv"]
    assert main(["rank", *flags, "--method", "fairrec"]) == 0
    said = capsys.readouterr().err
    assert "One shopper counts for 25% of all visits" in said
    assert "FairRec knows nothing of visits" in said
    assert main(["rank", *flags, "--method", "fairco"]) == 0
    assert "nothing of visits" not in capsys.readouterr().err


def test_the_size_of_a_test_allows_for_unequal_visits():
    data = load("busy.csv", visits="visits", share_by="equal")
    view, random = View(data, Settings(k=5, policy=data.applied.policy)), np.random.default_rng(0)
    (clicks,) = experiment.measures(view, view.run(), {})
    variance = 0
    for run in (view.top_k(), view.run()):
        chances = run.report.gains * run.report.attention
        # At the usual chances of a click, their number is all but Poisson.
        variance += random.poisson(chances.sum(axis=1) * data.problem.visits, (500, 400)).var()
    assert clicks.arms.variance == pytest.approx(variance, rel=0.06)


def test_the_marketplace_has_visits_that_change_no_default():
    plain, busy = (load("sample:synthetic-marketplace", visits=each).problem for each in (None, "visits"))
    assert plain.visits is None
    assert np.sort(busy.visits)[-2_000:].sum() / 20_000 > 0.35


def test_a_kept_top_that_leaves_no_room_names_the_most_that_does():
    data = {"source": "scores.csv", "items": "items.csv", "share_by": "equal"}
    run = RUN | {"alpha": 0.3}
    missed = {n: rank(load(**data, keep_top=n), **run) for n in range(6)}
    most = max(n for n, result in missed.items() if not result.summary["quotas"]["missed"])
    assert 0 < most < 3
    for n in (3, 4, 5):
        assert f"(--keep-top {most})" in cautions(missed[n])["quotas-missed"]
    assert missed[2].summary["rules"][0]["rule"] == "Leave the first 2 places alone"
    assert missed[2].summary["rules"][0]["holds"]
    assert not rank(load(**data), **run).summary["rules"]


def test_the_rule_editor_keeps_the_top():
    app = steps.keep_top(open_page(state=uploaded(load("scores.csv")), methods="none", alpha=1), 2)
    assert "Leave the first 2 places alone: kept" in words([*settle(app).success, *app.markdown])
    assert np.array_equal(steps.view_of(app).run().lists[:, :2], steps.view_of(app).top_k().lists[:, :2])


def relabelled(**columns):
    items = pd.read_csv("items.csv")
    items.assign(**{name: np.resize(cells, len(items)) for name, cells in columns.items()}).to_csv(
        "items.csv", index=False
    )
    return pd.read_csv("items.csv").set_index("product")


def test_several_values_and_each_ones_share():
    items = relabelled(tier=["small", "new", "large", "large", "huge"])
    data = load("scores.csv", items="items.csv", only="tier=small, new", cap="tier=large,huge:45%")
    result = rank(data, k=5, alpha=0.5)
    attention = (1 / np.log2(1 + result.lists["rank"])).groupby(result.lists["item"].map(items.tier)).sum()
    shares = (attention / attention.sum()).to_dict()
    assert result.summary["segment_values"] == pytest.approx({each: shares[each] for each in ("small", "new")})
    assert result.summary["rules"][0]["values"] == pytest.approx({each: shares[each] for each in ("large", "huge")})
    assert result.summary["rules"][0]["rule"] == "At most 45% to products whose tier is large or huge"
    assert result.headline.startswith("Giving small and new products")
    with pytest.raises(InputError, match="No product has “tiny” in “tier”"):
        load("scores.csv", items="items.csv", only="tier=small,tiny")


def test_a_segment_that_is_all_excluded_says_so():
    with pytest.raises(InputError, match="Your exclusions leave nothing of the segment"):
        load("scores.csv", **SEGMENT, exclude="size=small", share_by="equal")


def test_a_value_with_a_comma_is_one_value_alone_or_among_others():
    items = relabelled(maker=["Acme, Inc.", "Acme", "Zenith", "Bolt", "Cove"])
    for written, values in (("Acme, Inc.", ["Acme, Inc."]), ("Zenith,Acme, Inc.", ["Zenith", "Acme, Inc."])):
        data = load("scores.csv", items="items.csv", only=f"maker={written}")
        assert data.applied.segment["item"].tolist() == items.maker[data.items].isin(values).tolist()


@pytest.mark.parametrize(
    ("keywords", "name"),
    [
        ({"only": "small_or_new=yes"}, "the products marked small or new"),
        ({"only": "small_or_new=no"}, "the products not marked small or new"),
        ({"only": "is_local=1"}, "the products marked local"),
        ({"only": "category=c1,c2"}, "the products whose category is c1 or c2"),
        ({"only": "category=c1", "segment_name": " garden things "}, "garden things"),
    ],
)
def test_a_segments_name(keywords, name):
    relabelled(small_or_new=["yes", "no", "no"], is_local=[0, 1, 0])
    data = load("scores.csv", items="items.csv", **keywords)
    assert names.segment(View(data, Settings())) == name
    assert data.applied.policy.changed(only="size=small").segment_name is None


def test_the_sidebar_takes_several_values_and_a_name():
    app = open_page(state=uploaded(load("scores.csv", items="items.csv")), methods="none", only="category=c1")
    in_fold(app, "policy_fold").multiselect("pick_only_values_category").set_value(["c1", "c2"])
    in_fold(app, "policy_fold").text_input("segment_name").set_value("*home* things")
    assert "Giving *home* things" in words(in_fold(app, "policy_fold").markdown)
    assert "In the segment, “c1” has" in words([*settle(app).success, *app.markdown])
    assert (app.query_params["only"], app.query_params["segment_name"]) == ("category=c1,c2", "*home* things")


@pytest.mark.parametrize(
    ("flags", "version"),
    [
        ([], 1),
        (["--only", "maker=Acme, Inc."], 1),
        (["--exclude", "maker=Acme, Inc."], 2),
        (["--only", "maker=Acme,Bolt"], 3),
        (["--exclude", "maker=Acme,Bolt"], 3),
        (["--visits", "visits"], 3),
        (["--keep-top", "1"], 3),
        (["--only", "size=small", "--segment-name", "minnows"], 3),
    ],
)
def test_a_project_is_format_3_only_if_it_uses_something_new(flags, version):
    relabelled(maker=["Acme, Inc.", "Acme", "Zenith", "Bolt", "Cove"])
    assert main(["save", "busy.csv", "--items", "items.csv", *flags, "--out", "shop.verfair"]) == 0
    with zipfile.ZipFile("shop.verfair") as archive:
        assert json.loads(archive.read("verfair-project.json"))["version"] == version
    # Visits that were not in use are saved all the same.
    kept, read = (load(name, visits="visits").problem.visits for name in ("shop.verfair", "busy.csv"))
    assert np.array_equal(kept, read)
