"""The lesson on what fairness costs shows the core's lists and figures."""

import re

import numpy as np
import pytest

import verfair_core as vf
from verfair_app.learn import market, market_pictures

PROBLEM = vf.Problem(market.RELEVANCE)
TOP_K = vf.rank(PROBLEM, "top-k", k=3)


@pytest.mark.parametrize("alpha", market.ALPHAS)
def test_the_pictures_and_the_sentence_are_the_core_s(alpha):
    lists = vf.rank(PROBLEM, "verfair", k=3, tradeoff=alpha, shuffle=False)
    report, now = vf.evaluate(PROBLEM, lists), market.outcome(alpha)

    assert re.findall(r'"slot[^>]*>(\+?)(\w+)', market_pictures.lists(now)) == [
        ("" if dish in favourites else "+", market.DISHES[dish])
        for row, favourites in zip(lists, TOP_K, strict=True)
        for dish in row
    ]
    shares = report.exposure / report.exposure.sum()
    assert re.findall(r"<td>(\d+%)", market_pictures.exposure(now)) == [f"{share:.0%}" for share in shares]
    assert all(float(end) <= 100 for end in re.findall(r":([\d.]+)%", market_pictures.exposure(now)))

    place = re.search(r'"point" style="left:(.+?)%;bottom:(.+?)%', market_pictures.curve(now, [now]))
    x, y = (float(share) / 100 for share in place.groups())
    assert 0 <= min(x, y) <= max(x, y) <= 1
    assert (0.8 + 0.2 * x, 0.88 + 0.12 * y) == pytest.approx((report.fairness, report.ndcg()), abs=2e-4)

    said = market.conclusion(now)
    if np.array_equal(lists, TOP_K):
        assert said.endswith("lose nothing, but nobody sees Curry, Salad and Soup.")
    else:
        assert re.match(rf"(All )?{len(np.unique(lists))} ", said)
        assert f"from {vf.evaluate(PROBLEM, TOP_K).fairness:.2f} to {report.fairness:.2f}" in said
        assert f"costs diners {1 - report.ndcg():.1%}" in said


def test_the_curve_starts_at_top_k_and_never_turns_back():
    reports = [market.outcome(alpha).report for alpha in market.ALPHAS]
    assert np.array_equal(market.outcome(0.0).lists, TOP_K)
    assert (np.diff([report.fairness for report in reports]) >= 0).all()
    assert (np.diff([report.ndcg() for report in reports]) <= 0).all()
    assert len({report.fairness for report in reports[::2]}) == 6  # each press of Next adds a new point
