"""Where Surprise is not installed, only predicted ratings are missing, and whatever needs them says how to get it."""

import sys

import pytest

from tests.support.marks import slow
from tests.ui.harness import gain, open_page, press, uploaded, words
from tests.ui.test_upload import upload
from verfair_app.base.errors import InputError
from verfair_app.command.main import main
from verfair_app.data.samples.building import load_sample
from verfair_app.loading import load
from verfair_app.ui.runtime.navigation import PAGES

REMEDY = "-m pip install scikit-surprise"
WITH_DATA = [name for name in PAGES if name != "learn"]


@pytest.fixture(autouse=True)
def no_surprise(monkeypatch):
    monkeypatch.setitem(sys.modules, "surprise", None)
    for module in ("cache", "loading"):  # other tests' fitted samples must not stand in
        monkeypatch.setattr(f"verfair_app.data.{module}.load_sample", load_sample)


@pytest.fixture
def ratings(tmp_path):
    rows = [
        f"u{user},i{item},{1 + user * item % 5}" for user in range(60) for item in range(40) if (user + item) % 3 == 0
    ]
    (path := tmp_path / "ratings.csv").write_text("\n".join(["user,item,rating", *rows]))
    return path


@pytest.fixture
def project(ratings, monkeypatch):
    """A project of ratings, saved on a machine that has Surprise."""
    path = ratings.with_suffix(".verfair")
    with monkeypatch.context() as elsewhere:
        elsewhere.delitem(sys.modules, "surprise")
        assert main(["save", str(ratings), "--out", str(path)]) == 0
    return path


@pytest.mark.slow
def test_the_dashboard_opens_on_a_result_whose_link_names_its_data():
    app = open_page()
    assert float(gain(app).rstrip("%")) > 0
    assert not app.error
    assert "Surprise" not in words([*app.info, *app.warning])
    assert app.query_params["data"] in ("synthetic-groups", ["synthetic-groups"])


@pytest.mark.slow
def test_a_link_made_on_the_usual_sample_says_that_the_data_is_other():
    assert "This is Five sellers (synthetic) in place of MovieLens films" in words(
        open_page(alpha=0.4, wait=False).info
    )


@pytest.mark.parametrize("page", [WITH_DATA[0], *map(slow, WITH_DATA[1:])])
def test_a_sample_of_ratings_says_how_to_get_it(page):
    app = open_page(page, data="movielens")
    assert REMEDY in words(app.warning)
    assert not app.metric
    assert not app.get("page_link")


def test_the_lesson_on_real_ratings_says_how_to_get_it():
    assert REMEDY in words(open_page("learn", lesson="vertical", part="sample").info)


@pytest.mark.slow
def test_uploaded_ratings_say_how_to_get_it(ratings):
    app = upload(open_page("data", data="synthetic-groups"), ratings.name, ratings.read_bytes())
    assert REMEDY in words(press(app, "Use this data").error)


@pytest.mark.parametrize("model", ["paper", "tuned"])
def test_the_command_and_python_say_how_to_get_it(model, ratings, capsys):
    assert main(["rank", str(ratings), "--model", model]) == 2
    printed = capsys.readouterr()
    assert (printed.out, REMEDY in printed.err) == ("", True)
    with pytest.raises(InputError) as refusal:
        load("sample:movielens", model=model)
    assert refusal.value.code == "no-surprise"


def test_another_model_works_when_it_is_asked_for(ratings, capsys):
    assert main(["rank", str(ratings), "--model", "log"]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 1 + 60 * 10


@pytest.mark.slow
def test_a_project_of_ratings_opens_and_lacks_only_the_held_out_check(project, tmp_path, capsys):
    assert main(["report", str(project), "--out", str(tmp_path / "report.html")]) == 0
    assert REMEDY in capsys.readouterr().err
    pages = {name: open_page(name, state=uploaded(load(project))) for name in WITH_DATA}
    assert float(gain(pages["tradeoff"]).rstrip("%")) > 0
    assert {name: words(app.error) for name, app in pages.items() if app.error} == {}
    assert REMEDY in words(pages["data"].caption)
