import re
from urllib.parse import parse_qs, urlparse

import pytest
from playwright.sync_api import expect

import verfair_core as vf
from tests.support import driving
from tests.support.gains import overlooked
from tests.support.visitor import Visitor
from verfair_app.data.cache import sample

NUMBERS_OUTSIDE_CHARTS = """() => {
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), found = [];
    const isShown = element => element.checkVisibility({opacityProperty: true, visibilityProperty: true})
        && element.getBoundingClientRect().top < innerHeight && !element.closest('.js-plotly-plot');
    const take = text => found.push(...text.match(/\\d+([.,]\\d+)*/g) ?? []);
    while (walker.nextNode()) if (isShown(walker.currentNode.parentElement)) take(walker.currentNode.textContent);
    document.querySelectorAll('input[type=number]').forEach(input => isShown(input) && take(input.value));
    return found;
}"""
CURVE = "document.querySelector('.st-key-curve .js-plotly-plot')"


def expected_gain(name="movielens", alpha=0.7, **options):
    return overlooked(sample(name).problem, alpha, **options)


def headline(page):
    return driving.gain(page)


def query(page):
    return {name: values[-1] for name, values in parse_qs(urlparse(page.url).query).items()}


def go_to(page, name):
    page.get_by_test_id("stTopNavLink").filter(has_text=name).first.click()
    expect(page).to_have_title(f"{name} · VerFair")  # until then the old page would pass for a settled one
    driving.settle(page)


def test_the_first_screen_holds_the_result_and_follows_the_slider(visit):
    page = visit(width=1280, height=720)
    expect(headline(page)).to_have_text(expected_gain())
    expect(page.get_by_text(re.compile(r"costs [\d.]+% of relevance"))).to_be_visible()
    expect(page.get_by_role("button", name="Use Least cost")).to_be_visible()
    assert len(page.evaluate(NUMBERS_OUTSIDE_CHARTS)) <= 16
    assert [page.get_by_test_id(name).count() for name in ("stMetric", "stAlert", "stTab")] == [4, 1, 3]
    for part in (".st-key-curve", ".st-key-who_gains", ".st-key-goal"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= 720
    driving.slider(page, "alpha").press("ArrowLeft")
    expect(headline(page)).to_have_text(expected_gain(alpha=0.69))
    assert query(page) == {"alpha": "0.69"}
    assert page.get_by_text("Deploy").count() == 0


def test_a_deep_link_as_a_cold_servers_first_visit(visit):
    with driving.server() as cold:
        page = visit("/consumers?data=insteval&alpha=0.4&consumer=77", url=cold.url)
        expect(page.get_by_text("Student 77 keeps")).to_be_visible()
        assert query(page) == {"data": "insteval", "alpha": "0.4", "consumer": "77"}
        go_to(page, "Tradeoff")
        expect(headline(page)).to_have_text(expected_gain("insteval", 0.4))


def test_settings_hold_across_every_page_and_a_reload(visit):
    settings = {"data": "synthetic-groups", "alpha": "0.35", "eta": "1.37", "level": "group"}
    page = visit("/exposure?" + "&".join(f"{name}={value}" for name, value in settings.items()))
    for name in ("Consumers", "Learn", "Data", "Tradeoff"):
        go_to(page, name)
    expected = expected_gain("synthetic-groups", 0.35, eta=1.37, level="group")
    expect(headline(page)).to_have_text(expected)
    assert query(page) == settings
    page.reload()
    expect(headline(page)).to_have_text(expected)


def test_a_reload_on_learn_and_a_copied_link_keep_the_view(visit):
    page = visit("/?data=synthetic-groups&alpha=0.35&level=group&share_by=equal&methods=none")
    expected = headline(page).inner_text()
    go_to(page, "Learn")
    page.reload()
    driving.settle(page)
    link = page.get_by_test_id("stTopNavLink").filter(has_text="Tradeoff").first
    expect(link).to_have_attribute("href", re.compile("share_by=equal"))
    copied = visit("/?" + link.get_attribute("href").partition("?")[2] + "&methods=none")
    go_to(page, "Tradeoff")
    for each in (page, copied):
        expect(headline(each)).to_have_text(expected)


def test_find_alpha_moves_the_slider_and_nothing_else(visit):
    page = visit("/?data=synthetic-groups&level=group&methods=none", width=1280, height=720)
    parts = [page.locator(part) for part in (".st-key-curve", ".st-key-who_gains", ".st-key-find_alpha")]
    before = [part.bounding_box() for part in parts]
    page.get_by_role("button", name="Find alpha").click()
    expect(page.get_by_text("is the fairest setting")).to_be_in_viewport()
    driving.settle(page)
    assert [part.bounding_box() for part in parts] == before
    assert float(driving.slider(page, "alpha").input_value()) == float(query(page)["alpha"]) != 0.7
    page.get_by_role("button", name="Undo").click()
    expect(headline(page)).to_have_text(expected_gain("synthetic-groups", level="group"))


@pytest.mark.parametrize(
    ("tab", "path", "words"),
    [
        ("boosts", "/launch", "A live ranker can use"),
        ("share", "/launch", "Link to this view"),
        ("today", "/data", "Today's lists: a row per slot"),
        ("eta", "/", "Estimate eta from your click rates"),
    ],
)
def test_old_tab_links_land_on_what_they_named(visit, tab, path, words):
    page = visit(f"/?data=insteval&alpha=0.2&k=3&methods=none&tab={tab}")
    expect(page.get_by_text(words)).to_be_visible()
    assert (urlparse(page.url).path, query(page)["data"], query(page)["alpha"]) == (path, "insteval", "0.2")


def test_bad_values_in_the_link(visit):
    page = visit("/?alpha=0.555&k=500&eta=x&seed=-4")
    expect(page.get_by_text("The link has")).to_have_count(4)
    expect(headline(page)).to_have_text(expected_gain())
    assert query(page) == {}


def test_clicking_the_curve_sets_alpha(visit):
    page = visit("/?methods=none")
    alpha = page.evaluate(f"{CURVE}.data.find(trace => trace.customdata).customdata[5][1]")
    box = page.locator(".st-key-curve .point").nth(5).bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(page.locator(".st-key-curve .hovertext")).to_contain_text(
        re.compile(rf"alpha {alpha:.2f}Overlooked films .*Relevance -")
    )
    # Plotly drops a click that comes within moments of a second move, and `mouse.click` would move again.
    page.mouse.down()
    page.mouse.up()
    expect(headline(page)).to_have_text(expected_gain(alpha=alpha))
    expect(page).to_have_url(re.compile(f"alpha={alpha}"))


def test_a_click_between_two_points_sets_an_alpha_between_theirs(visit):
    page = visit("/?methods=none")
    low, high = (page.evaluate(f"{CURVE}.data[0].customdata[{at}][1]") for at in (7, 8))
    first, second = (page.locator(".st-key-curve .point").nth(at).bounding_box() for at in (7, 8))
    x, y = ((first[each] + second[each] + first["width"]) / 2 for each in "xy")
    page.mouse.click(x, y, delay=100)
    expect(page).to_have_url(re.compile("alpha="))
    assert low < float(query(page)["alpha"]) < high


def test_each_worked_question_is_one_click_and_undo_takes_it_back(visit):
    page = visit("/?data=synthetic-marketplace&alpha=0.33&share_by=equal&methods=none")
    for question, answer in (
        ("What do small sellers cost?", "Giving small sellers 16.6%"),
        ("Undo", "Giving overlooked products"),
        ("Can we show the long tail?", "Giving the manufacturers of the long tail"),
        ("Is the top spared", "Relevance, first three places"),
    ):
        page.get_by_role("button", name=question).click()
        expect(page.get_by_text(answer).first).to_be_visible(timeout=60_000)
        driving.settle(page)
        assert question != "Undo" or (query(page)["alpha"], query(page)["share_by"]) == ("0.33", "equal")


def test_from_the_histogram_to_a_consumers_lists(visit):
    page = visit("/consumers", height=1900)
    dataset = sample("movielens")
    worst = dataset.consumers[vf.evaluate(dataset.problem, vf.rank(dataset.problem)).ndcg_per_consumer().argmin()]
    lowest_bar = page.evaluate(
        "document.querySelector('.st-key-histogram .js-plotly-plot').calcdata[0].findIndex(bar => bar.s > 0)"
    )
    box = page.locator(".st-key-histogram .point").nth(lowest_bar).bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=100)
    expect(page.get_by_text(re.compile(r"viewers? from 0\."))).to_be_visible()
    driving.settle(page)
    page.get_by_test_id("stDataFrame").click(position={"x": 16, "y": 50})
    expect(page.get_by_text(f"Viewer {worst} keeps")).to_be_visible()


def test_hurrying_through_sliders_pages_and_data_ends_on_the_right_figures(visit):
    page = visit()
    # The pauses wait for nothing. They set a pace at which each action interrupts the run before it.
    for key in ("eta", "alpha") * 3:
        driving.slider(page, key).press("ArrowRight")
        page.wait_for_timeout(230)
    page.get_by_test_id("stTopNavLink").filter(has_text="Compare").first.click()
    page.wait_for_timeout(400)
    driving.choose(page, "data", "InstEval")
    page.wait_for_timeout(300)
    go_to(page, "Tradeoff")
    # A busy browser can miss a key press, so the figures are held to where the sliders ended.
    alpha, eta = (float(driving.slider(page, key).input_value()) for key in ("alpha", "eta"))
    assert alpha > 0.7
    assert eta > 1
    expected = expected_gain("insteval", alpha, eta=eta)
    expect(headline(page)).to_have_text(expected)
    assert f"{page.evaluate(CURVE + '.data.at(-1).x[0]'):.1%}" == expected


def test_back_returns_to_the_previous_page(visit):
    page = visit("/exposure?data=insteval")
    go_to(page, "Consumers")
    for name in ("Most affected", "Typical"):
        page.get_by_role("button", name=name).first.click()
        driving.settle(page)
    page.go_back()
    expect(page.get_by_role("heading", name="Does every lecturer")).to_be_visible()


def test_downloads_survive_other_visitors_runs(visit, server):
    page = visit("/?tab=share&methods=none")
    with page.expect_download() as started:
        page.get_by_role("button", name="Lists").click()
    with Visitor(server, "methods=none") as visitor:
        for alpha in (0.1, 0.2, 0.3):
            visitor.move(alpha=alpha)
    # As a slow browser would fetch it.
    lines = page.request.get(started.value.url).body().decode("utf-8-sig").splitlines()
    assert (lines[0], len(lines)) == ("consumer,rank,item,relevance,name,group", 6_701)


def test_a_note_on_a_bad_link_outlives_the_background_work(visit):
    expect(visit("/?eta=0.85&methods=none&axis=sideways").get_by_role("status").first).to_contain_text("sideways")
