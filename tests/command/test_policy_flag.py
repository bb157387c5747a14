"""`--policy`: a project's policy on other data."""

import json
from pathlib import Path

import pandas as pd
import pytest

from tests.data.test_project import VERSION_1
from tests.ui.shop import shop_files
from verfair_app import load, rank
from verfair_app.command.main import main
from verfair_app.loading import InputError

POLICY = ["--level", "group", "-k", "3", "--only", "size=small", "--exclude", "category=c0", "--value-column", "score"]
FILES = ["--items", "items.csv", "--current", "today.csv"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in shop_files(tmp_path).items():
        Path(name).write_bytes(content)


def ranked(*words):
    assert main(["rank", *words, "--out", "lists.csv", "--summary", "summary.json"]) == 0
    return Path("lists.csv").read_text(encoding="utf-8"), json.loads(Path("summary.json").read_text(encoding="utf-8"))


def set_aside(summary):
    return [each["text"] for each in summary["cautions"] if each["code"] == "set-aside"]


@pytest.mark.parametrize("alpha", [["--alpha", "0.4"], ["--max-revenue-loss", "0.01"]], ids=["alpha", "target"])
def test_it_gives_what_the_same_flags_give_on_the_new_file(alpha):
    assert main(["save", "scores.csv", *POLICY, *FILES, *alpha, "--out", "shop.verfair"]) == 0
    expected = ranked("next.csv", *POLICY, *FILES, *alpha)
    assert ranked("next.csv", "--policy", "shop.verfair") == expected != ranked("shop.verfair")
    data = load("next.csv", policy="shop.verfair")
    assert rank(data).summary == rank(eval(data.load_call)).summary == expected[1]
    assert main(["save", *data.arguments, "--out", "next.verfair"]) == 0
    assert ranked("next.verfair") == expected
    assert ranked("scores.csv", "--policy", "next.verfair") == ranked("shop.verfair")


def test_flags_come_first_and_what_does_not_apply_is_a_caution():
    assert main(["save", "scores.csv", *POLICY, *FILES, "--out", "shop.verfair"]) == 0
    pd.read_csv("next.csv").rename(columns={"score": "chance"}).to_csv("renamed.csv", index=False)
    lists, summary = ranked("renamed.csv", "--policy", "shop.verfair", "--items", "plain_items.csv", "--alpha", "0.3")
    assert lists == ranked("next.csv", *POLICY[:6], "--items", "plain_items.csv", "--alpha", "0.3")[0]
    assert [text.split("”")[0] for text in set_aside(summary)] == [
        "Set aside: “value column score",
        "Set aside: “never category=c0",
    ]
    with pytest.raises(InputError, match="height"):
        load("next.csv", policy="shop.verfair", share_by="height")


def test_what_the_main_file_says_of_the_items_comes_from_the_new_one():
    items = pd.read_csv("items.csv")
    items.drop(columns="price").to_csv("sellers.csv", index=False)
    for name, factor in (("scores.csv", 1), ("next.csv", 2)):
        pd.read_csv(name).merge(items[["product", "price"]].assign(price=factor * items.price)).to_csv(
            name, index=False
        )
    assert main(["save", "scores.csv", "--items", "sellers.csv", "-k", "3", "--out", "shop.verfair"]) == 0
    tables = [load("next.csv", **more).item_table for more in ({"policy": "shop.verfair"}, {"items": "sellers.csv"})]
    assert tables[0].digest == tables[1].digest != load("shop.verfair").item_table.digest


def test_a_first_format_project_lends_its_policy_and_says_what_it_lacks():
    project = load(VERSION_1)
    pairs = project.reading.observed.pairs
    ids = {
        "customer": project.consumers[pairs.rows],
        "product": pd.Series(project.reading.item_table.ids)[pairs.columns],
    }
    pd.DataFrame({name: list(cells) for name, cells in ids.items()}).assign(quantity=pairs.values).to_csv(
        "log.csv", index=False
    )
    data = load("log.csv", policy=VERSION_1)
    assert (data.applied.policy, data.modelling) == (project.applied.policy, project.modelling)
    assert set_aside(rank(data).summary) == [
        "The project is too old to say how its file was corrected. Give any corrections again."
    ]


def test_only_a_project_will_do(capsys):
    assert main(["rank", "next.csv", "--policy", "scores.csv"]) == 2
    assert "“scores.csv” is not a project" in capsys.readouterr().err
