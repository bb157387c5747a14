"""The report's first sheet on paper, and legends on a phone."""

import re
from pathlib import Path

import pandas as pd
import pytest

from tests.data.market import write_market
from verfair_app.command.main import main

LONG = "a very long label that someone typed"
POLICIES = {
    "plain": [],
    "everything": [
        *("--only", "size=small", "--segment-name", f"{LONG} for the small sellers of this shop", "--method", "boost"),
        *("--floor", f"line={LONG} 1:22%", "--floor", f"line={LONG} 2:10%", "--cap", f"line={LONG} 3,{LONG} 4:45%"),
        *("--cap", "seller=s00:40%", "--exclude", "seller=s03", "--per-list", "3", "--keep-top", "1"),
        *("--max-revenue-loss", "0.4", "--monthly-revenue", "1e6", "--traffic", "100", "--new-items", "include"),
    ],
}
WORDS = """() => {
    const appendix = document.querySelector('.appendix');
    appendix.hidden = true;
    const words = document.body.innerText.trim().split(/\\s+/).length;
    appendix.hidden = false;
    return words;
}"""
OVERLAPS = """() => [...document.querySelectorAll('.js-plotly-plot')].filter(chart => {
    const legend = chart.querySelector('.legend')?.getBoundingClientRect();
    return legend && [...chart.querySelectorAll('.gtitle, .xtitle, .nsewdrag')].some(part => {
        const box = part.getBoundingClientRect();
        return Math.min(legend.right, box.right) - Math.max(legend.left, box.left) > 2
            && Math.min(legend.bottom, box.bottom) - Math.max(legend.top, box.top) > 2;
    });
}).map(chart => chart.querySelector('.xtitle').textContent)"""


@pytest.mark.parametrize("policy", POLICIES)
def test_the_first_sheet_fits_a4_and_letter_in_250_words(policy, browser, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _, items = write_market(Path())
    items.assign(line=[f"{LONG} {n % 5}" for n in items.index]).to_csv("items.csv", index=False)
    pd.read_csv("scores.csv").to_csv(name := f"{LONG} {LONG}.csv", index=False)
    flags = ["--items", "items.csv", "--group-column", "seller", "--level", "group", "-k", "5", *POLICIES[policy]]
    assert main(["report", name, *flags, "--out", "report.html"]) == 0
    page = browser.new_page()
    page.goto((tmp_path / "report.html").as_uri())
    page.locator("#choice .xtitle").wait_for()
    assert 100 < page.evaluate(WORDS) <= 250
    page.evaluate("document.querySelector('.appendix').remove()")
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1
    page.close()


@pytest.mark.parametrize("address", ["/?data=synthetic-groups", "/compare?data=insteval&k=5"])
@pytest.mark.parametrize("width", [390, 1280])
def test_legends_stay_off_titles_and_data(visit, address, width):
    page = visit(address, width=width, height=2400)
    page.locator(".js-plotly-plot .legend").first.wait_for()
    page.wait_for_timeout(1_000)  # Plotly draws after Streamlit is done
    assert page.evaluate(OVERLAPS) == []
