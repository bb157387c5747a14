import hashlib
import io
import json
import shlex
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

import verfair_core as vf
from tests.data.market import write_market
from tests.reading.files import CASES, zipped
from tests.support.marks import slow
from tests.support.strategies import hundredths
from verfair_app.analysis import scenarios
from verfair_app.analysis.settings import MAX_ETA, MAX_SEED, Settings
from verfair_app.analysis.uncertainty import reality
from verfair_app.analysis.view import View
from verfair_app.command.main import main
from verfair_app.data.policy import Policy
from verfair_app.data.projects.archive import MANIFEST, SEAL
from verfair_app.data.projects.contents import read_project
from verfair_app.loading import InputError, load
from verfair_app.output import recipes
from verfair_app.reading import limits
from verfair_app.reading.files.archives import File

VERSION_1 = Path(__file__).parent / "projects" / "version-1.verfair"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_market(tmp_path)


def output(capsys, *arguments):
    status = main(list(map(str, arguments)))
    out, err = capsys.readouterr()
    assert status == 0, err
    return out


@pytest.mark.parametrize(
    "source",
    [
        ["scores.csv", "--items", "items.csv", "--level", "group", "--only", "size=small", "--new-items", "include"],
        slow(["scores.csv", "--unlisted", "zero", "--method", "verfair-strict"]),
        slow([CASES / "clean.csv"]),
        slow([CASES / "special" / "negative_scores.csv"]),
        slow([CASES / "special" / "purchases.csv", "--min-ratings", "3"]),
        slow(["sample:movielens", "--seen", "drop", "--group-column", "none"]),
    ],
)
def test_a_project_gives_the_same_lists_with_no_refit(source, capsys, monkeypatch):
    settings = ["--alpha", 0.35, "--eta", 2, "-k", 4, "--seed", 3]
    expected = output(capsys, "rank", *source, *settings)
    output(capsys, "save", *source, *settings, "--out", "saved.verfair")
    monkeypatch.setattr("verfair_app.data.building.to_relevance", lambda *_: pytest.fail("It was fitted again."))
    assert output(capsys, "rank", "saved.verfair") == expected
    assert output(capsys, "rank", "saved.verfair", "--alpha", 0.9, "-k", 3) != expected
    assert output(capsys, "sweep", "saved.verfair", "--points", 2).splitlines()[0].count("ndcg@") == 4
    assert output(capsys, "boosts", "saved.verfair").startswith("owner,boost")
    output(capsys, "report", "saved.verfair", "--out", "report.html")
    assert "35% (proposed)" in Path("report.html").read_text(encoding="utf-8")
    assert all(
        name.endswith((".json", ".sha256", ".npy", ".parquet")) for name in zipfile.ZipFile("saved.verfair").namelist()
    )


@pytest.mark.slow
@hypothesis_settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(
    flags=st.fixed_dictionaries(
        {
            "--alpha": hundredths(1),
            "--eta": hundredths(MAX_ETA),
            "-k": st.integers(1, 12),
            "--seed": st.integers(0, MAX_SEED),
            "--level": st.sampled_from(["item", "group"]),
            "--method": st.sampled_from(["verfair", "verfair-strict"]),
            "--share-by": st.sampled_from(["relevance", "equal", "items", "price"]),
            "--only": st.sampled_from(["all", "long-tail", "size=small", "category=c1,c2"]),
            "--visits": st.sampled_from(["none", "visits"]),
            "--keep-top": st.sampled_from(["none", 1, 3]),
            "--new-items": st.sampled_from(["ignore", "include"]),
        }
    )
)
def test_a_project_gives_the_same_lists_under_any_settings_and_policy(flags, capsys):
    scores = pd.read_csv("scores.csv")
    scores.assign(visits=scores.shopper.str[1:].astype(int) % 9).to_csv("scores.csv", index=False)
    source = ["scores.csv", "--items", "items.csv", *(part for pair in flags.items() for part in pair)]
    expected = output(capsys, "rank", *source)
    output(capsys, "save", *source, "--out", "saved.verfair")
    assert output(capsys, "rank", "saved.verfair") == expected


def test_the_command_for_a_project_undoes_what_the_view_has_dropped(capsys):
    output(
        capsys,
        "save",
        "scores.csv",
        "--items",
        "items.csv",
        "--only",
        "long-tail",
        "--share-by",
        "equal",
        "--out",
        "saved.verfair",
    )
    view = View.of(load("saved.verfair").plain, Settings(policy=Policy(new_items="include")))
    output(capsys, *shlex.split(recipes.command(view))[1:])
    assert pd.read_csv("lists.csv")["item"].tolist() == view.dataset.items[view.run().lists].ravel().tolist()


def test_the_first_format_opens_whole(capsys):
    """The file is synthetic, and was written by the first release with project files. It must never be remade."""
    assert output(capsys, "rank", VERSION_1) == VERSION_1.with_suffix(".csv").read_text(encoding="utf-8")
    data = load(VERSION_1)
    settings, policy = Settings.from_query(data.saved.settings)[0], data.terms.policy
    assert (data.name, data.kind, data.nouns.consumer, data.nouns.had) == ("orders.csv", "counts", "customer", "bought")
    assert (settings.alpha, settings.eta, settings.k, settings.level, settings.strict, settings.seed) == (
        0.4,
        1.5,
        3,
        "group",
        True,
        7,
    )
    assert (policy.only, policy.new_items, policy.worth_column, data.modelling.min_ratings) == (
        "long-tail",
        "include",
        "price",
        2,
    )
    assert dict(policy.shares.weights) == {"North": 1, "South": 2, "Åre & Co": 3, "Newcomer": 1}
    assert [
        (pin.name, pin.settings.alpha, pin.settings.policy.share_by) for pin in scenarios.from_link(data.saved.pins)
    ] == [("Even", 0.9, "equal")]
    assert data.items[data.terms.today[0]].tolist() == ["p1", "p2", "p3"]
    assert len(data.terms.later) == 40
    assert data.reading.observed.by_time is not None
    assert "latest fifth" in reality.held_out_test(View(data.plain, replace(settings, policy=Policy()))).how
    assert not np.array_equal(vf.rank(load(VERSION_1, model="popularity").problem, k=3), vf.rank(data.problem, k=3))


def test_the_second_format_opens_whole(capsys):
    """The file is synthetic, and was written by the first release with rules. It must never be remade."""
    path = VERSION_1.with_name("version-2.verfair")
    assert output(capsys, "rank", path, "--method", "verfair", "--floor", "none", "--cap", "none") == path.with_suffix(
        ".csv"
    ).read_text(encoding="utf-8")
    data = load(path)
    assert (Settings.from_query(data.saved.settings)[0].method, data.scale) == ("least-cost", "logit")
    assert data.terms.policy.given_options() == {
        "floor": ("size=small:60%",),
        "cap": ("seller=s00:20%",),
        "exclude": ("category=c0",),
        "per_list": 2,
    }
    assert data.terms.consumers.columns["plan"][:2].tolist() == ["free", "paid"]


def members():
    with zipfile.ZipFile(VERSION_1) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def resealed(files, **changes):
    """As someone would who knew the format."""
    manifest = json.loads(files[MANIFEST]) | changes
    manifest["members"] = {name: hashlib.sha256(files[name]).hexdigest() for name in manifest["members"]}
    text = json.dumps(manifest).encode()
    return zipped(files | {MANIFEST: text, SEAL: hashlib.sha256(text).hexdigest()})


def npy(array):
    np.save(buffer := io.BytesIO(), array, allow_pickle=True)
    return buffer.getvalue()


def test_a_cut_or_altered_file_is_refused():
    whole, files = VERSION_1.read_bytes(), members()
    rows = np.load(io.BytesIO(files["values/rows.npy"]))
    bad = [
        *(whole[:length] for length in (0, 10, 60, len(whole) // 2, len(whole) - 5)),
        zipped(files | {MANIFEST: files[MANIFEST].replace(b'"0.4"', b'"0.5"')}),
        zipped(files | {"relevance/values.npy": files["relevance/values.npy"][:-1] + b"1"}),
        zipped({name: data for name, data in files.items() if name != "current/rows.npy"}),
        zipped(files | {"extra.txt": "x"}),
        resealed(files | {"values/rows.npy": npy(rows + 1_000)}),
        resealed(files | {"values/rows.npy": npy(rows.astype(object))}),
        resealed(files, story=None),
    ]
    assert read_project(File("a.verfair", resealed(files)), limits.DASHBOARD).name == "orders.csv"
    for data in bad:
        Path("bad.verfair").write_bytes(data)
        with pytest.raises(InputError, match="cut short or has been altered"):
            load("bad.verfair")


def test_a_newer_file_is_refused():
    with pytest.raises(InputError, match="format 4, from a newer VerFair"):
        read_project(File("a.verfair", resealed(members(), version=4)), limits.DASHBOARD)


def test_a_project_is_read_under_the_limits_of_any_upload():
    for bounds, words in (
        (replace(limits.DASHBOARD, file_bytes=100), "larger than"),
        (replace(limits.DASHBOARD, cells=10, pairs=10), "the limit in the dashboard"),
    ):
        with pytest.raises(InputError, match=words):
            read_project(File("a.verfair", VERSION_1.read_bytes()), bounds)
