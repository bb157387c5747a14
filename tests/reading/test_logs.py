"""Logs as people have them: each gives the plain log's figures, a stated assumption, or a clear message."""

import numpy as np
import pandas as pd
import pytest

from tests.support import logs
from verfair_app import audit, load
from verfair_app.base.errors import InputError
from verfair_app.base.messages import code_of

LOG, ITEMS = logs.shown(120, 300), logs.catalogue(300, 30)


def figures(log, **options):
    found = audit(log, items=ITEMS, **options)
    return found.summary["arms"], found.summary["change"], found.days.to_dict()


def said(found):
    return {each["code"]: each["text"] for each in (*found.summary["cautions"], *found.summary["notes"])}


@pytest.mark.parametrize(
    "changed",
    [
        LOG.rename(columns={"position": "Slot Index", "variant": "ab_group", "clicked": "is_clicked"}),
        LOG.rename(columns={"variant": "cell", "product_id": "sku", "user_id": "visitorId"}),
        LOG.assign(clicked=LOG.clicked > 0, click_probability=0.5),
        LOG.assign(clicked=np.where(LOG.clicked, "yes", "no")),
        LOG.assign(clicked=LOG.clicked.where(LOG.clicked > 0)),
        LOG.assign(variant=LOG.variant.astype(str).mask(LOG.index % 7 == 0, LOG.variant.astype(str).str.upper())),
        LOG.assign(shown_at=LOG.shown_at.astype("int64")),
        LOG.assign(shown_at=LOG.shown_at.astype("int64") * 1_000),
        LOG.assign(shown_at=LOG.shown_at.dt.strftime("%Y%m%d").astype(int)),
        LOG.assign(shown_at=LOG.shown_at.dt.strftime("%d/%m/%Y %H:%M")),
        LOG.assign(shown_at=LOG.shown_at.dt.date),
        LOG.assign(request_id=LOG.groupby("user_id").request_id.rank(method="dense")),
        LOG.assign(product_id=LOG.product_id.astype(float)),
    ],
)
@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_other_spellings_give_the_same_figures(changed, ending, tmp_path):
    path = tmp_path / f"log.{ending}"
    getattr(changed, f"to_{ending}")(path, index=False)
    assert figures(path) == figures(LOG)


def test_the_readers_corrections_apply(tmp_path):
    log = LOG.assign(revenue=LOG.clicked * 1.5, page="home")
    path, other_page = tmp_path / "log.csv", log.assign(page="basket", product_id=1_000)
    both = pd.concat([log, other_page]).rename(columns={"position": "wo", "product_id": "was"})
    both.to_csv(path, sep=";", decimal=",", index=False, encoding="cp1252")
    assert figures(path, where="page=home", position_column="wo", item_column="was") == figures(log)


def test_repeated_rows_count_once_with_their_click():
    found = audit(pd.concat([LOG.assign(clicked=0)[:200], LOG]), items=ITEMS)
    assert (found.summary["arms"], found.summary["change"]) == figures(LOG)[:2]
    assert said(found)["repeated-rows"].startswith("Left out 200 repeated rows")


def test_with_no_request_a_repeated_row_is_another_visit_and_that_is_said():
    found = audit(pd.concat([LOG, LOG]).drop(columns=["request_id", "variant"]))
    assert found.summary["arms"]["all"]["slots"] == 2 * len(LOG)
    assert "every row counts as a slot shown" in said(found)["repeats-counted"]


def test_with_no_positions_slots_can_count_alike():
    found = audit(LOG.drop(columns="position"), items=ITEMS, position_column="none")
    assert found.summary["arms"] == figures(LOG, eta=0)[0]
    assert "no-positions" in said(found)


def test_one_arm_is_audited_and_compared_with_nothing():
    found = audit(LOG[LOG.variant == "treatment"])
    assert (list(found.summary["arms"]), found.summary["change"]) == (["treatment"], None)
    assert "nothing to compare" in said(found)["one-arm"]


def test_unknown_items_count_in_the_whole_and_for_no_owner():
    found = audit(LOG.drop(columns="variant"), items=ITEMS[ITEMS["product"] != 1_009])
    attention = 1 / np.log2(1 + LOG.position)
    share = attention[LOG.product_id == 1_009].sum() / attention.sum()
    assert said(found)["unknown-items"].startswith(f"{share:.1%} of exposure went to 1 unknown product, such as “1009”")
    assert found.exposure.iloc[-1][["owner", "share"]].tolist() == ["(unknown items)", pytest.approx(share)]


def test_days_that_could_be_read_two_ways_are_left_out():
    found = audit(LOG.assign(shown_at=np.where(LOG.request_id % 2, "01/02/2025", "01/03/2025")))
    assert found.days is None and "bad-time" in said(found)


def test_the_control_can_be_named_and_a_bad_row_skipped():
    log = LOG.assign(variant=LOG.variant.map({"control": "B", "treatment": "A"}).astype(str))
    broken = pd.concat([log[:1].assign(position=-1), log])
    assert figures(broken, control="b", skip_bad_rows=True)[1] == figures(LOG)[1]


@pytest.mark.parametrize(
    ("log", "options", "message"),
    [
        (LOG.drop(columns="position"), {}, r"No column is named for the position.*--position-column none"),
        (LOG.rename(columns={"product_id": "x"}), {}, r"No column is named for the items.*--item-column x"),
        (LOG.assign(position=LOG.position / 4), {}, r"Row 1 has “0.25” in “position”.*--position-column"),
        (LOG.assign(clicked=LOG.clicked.mask(LOG.index == 4, -1)), {}, r"Row 5 has “-1” in “clicked”.*--skip-bad-rows"),
        (LOG.assign(variant=np.where(LOG.user_id % 2, "A", "B")), {}, r"Which arm in “variant”.*--control A"),
        (LOG.assign(variant=np.array(["control", "x", "y"])[LOG.user_id % 3]), {}, r"3 arms.*variant=control,x"),
        (LOG.assign(variant=np.where(LOG.position % 2, "control", "x")), {}, r"both arms.*--consumer-column none"),
        (LOG.assign(event=np.where(LOG.clicked, "click", "impression")), {}, r"--where event=impression"),
        (LOG.groupby("user_id").product_id.agg(list).reset_index(), {}, "holds lists. Export a row for each slot"),
        (LOG, {"control": "old"}, r"No row has “old” in “variant”"),
        (LOG, {"level": "group"}, r"who owns each item.*--items"),
        (LOG, {"only": "long-tail"}, r"Only scores tell.*--policy"),
        (LOG, {"segment_share": 0.15}, r"needs a segment.*--only"),
        (LOG, {"max_loss": 2}, r"--max-loss"),
        (LOG, {"alpha": 0.5}, "no option “alpha”"),
        (LOG, {"policy": __file__}, r"is not a project.*--policy"),
    ],
)
def test_what_cannot_be_used_gets_its_cause_and_remedy(log, options, message):
    with pytest.raises(InputError, match=message):
        audit(log, **options)


def test_a_log_given_as_the_data_gets_a_note_and_a_models_ranked_lists_do_not():
    def has_note(table):
        return "impression-log" in map(code_of, load(table).notes)

    lists = LOG.drop_duplicates(["user_id", "position"]).drop_duplicates(["user_id", "product_id"])
    scores = lists[["user_id", "product_id", "position", "shown_at"]].assign(score=1 / lists.position)
    assert has_note(LOG.drop(columns="variant"))
    assert not has_note(scores)


def test_a_column_of_visits_is_not_taken_for_the_scores_beside_it():
    pairs = LOG.drop_duplicates(["user_id", "product_id"])[["user_id", "product_id"]]
    table = pairs.assign(visits=1 + pairs.user_id % 7, click_probability=(1 + pairs.index % 97) / 1_000)
    assert load(table).reading.value_label == "click_probability"
    rare_clicks = pairs.assign(clicks=(pairs.index % 50 == 0).astype(int), dwell=pairs.index % 97)
    assert load(rare_clicks).reading.value_label == "clicks"
