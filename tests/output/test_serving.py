import duckdb
import numpy as np
import pandas as pd
import pytest

import verfair_core as vf
from verfair_app.base.paths import SITE
from verfair_app.command.main import main
from verfair_app.loading import load
from verfair_app.output import serving

ITEMS = [
    *(f"p{n}" for n in range(1, 23)),
    "7",
    "007",
    "10",
    "O'Brien",
    'say "hi"',
    "Ä1",
    "a b",
    "A",
    "a",
    "=1+1",
    "x; DROP TABLE scores",
    "日本2",
]
SELLERS = ["R&D", "O'Neil", "null", "@home", "1", "01", "Ünï"]


def awkward_scores():
    """Few distinct scores, so that ties are everywhere, in lists of unequal length."""
    random = np.random.default_rng(0)
    rows = [
        (f"u{user}", ITEMS[item], SELLERS[item % 7], (random.integers(1, 5) + (item % 7 < 2)) / 8)
        for user in range(150)
        for item in random.choice(len(ITEMS), random.integers(6, 20), replace=False)
    ]
    return pd.DataFrame(rows, columns=["consumer", "item", "seller", "score"])


def ours_and_the_tables(folder, level):
    scores = awkward_scores()
    scores.to_csv(folder / "scores.csv", index=False)
    options = ["--kind", "top-n", "-k", "5", "--alpha", "0.8", "--level", level, "--share-by", "equal"]
    assert not main(["boosts", str(folder / "scores.csv"), *options, "--out", str(folder / "boosts.parquet")])
    data = load(folder / "scores.csv", kind="top-n", share_by="equal")
    lists = data.items[vf.rank(data.problem, "boost", k=5, tradeoff=0.8, level=level)]
    ours = dict(zip(data.consumers, lists.tolist(), strict=True))
    return (
        ours,
        scores.assign(owner=scores.seller if level == "group" else scores["item"]),
        pd.read_parquet(folder / "boosts.parquet"),
    )


@pytest.mark.parametrize("level", ["item", "group"])
def test_the_query_and_the_python_give_exactly_our_lists(tmp_path, level):
    ours, scores, boosts = ours_and_the_tables(tmp_path, level)
    assert list(boosts) == ["owner", "boost"]
    assert boosts.boost.max() > 0
    with duckdb.connect() as database:
        database.register("scores", scores)
        database.register("boosts", boosts)
        served = database.sql(serving.sql(5)).df().sort_values("place")
    assert served.groupby("consumer")["item"].agg(list).to_dict() == ours

    names, table = {}, dict(zip(boosts.owner, boosts.boost, strict=True))
    exec(serving.python(5), names)
    candidates = {
        consumer: list(zip(rows["item"], rows.owner, rows.score, strict=True))
        for consumer, rows in scores.groupby("consumer")
    }
    assert {consumer: names["serve"](own, table) for consumer, own in candidates.items()} == ours


def test_the_manual_has_that_query():
    assert serving.sql(10) in (SITE / "docs" / "boosts.md").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_poor_check_and_unreachable_owners_are_named(capsys):
    assert not main(["boosts", "sample:movielens"])
    assert "give quotas to each genre" in capsys.readouterr().err
    assert not main(["boosts", "sample:synthetic-marketplace", "--level", "group", "--share-by", "equal"])
    assert "No boost can bring" in capsys.readouterr().err


def test_boosts_for_distances_say_to_negate_them(tmp_path, capsys):
    awkward_scores().rename(columns={"score": "distance"}).to_csv(tmp_path / "near.csv", index=False)
    assert not main(["boosts", str(tmp_path / "near.csv"), "--kind", "top-n", "--best", "lowest", "-k", "5"])
    assert "minus that value" in capsys.readouterr().err
