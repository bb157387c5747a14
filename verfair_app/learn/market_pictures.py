"""The food app's lists, exposure and tradeoff curve as HTML, styled by `pictures.css`."""

from collections.abc import Sequence
from urllib.parse import quote

from ..base import text
from ..figures import style
from . import market
from .examples import Example
from .pictures import bar, table, table_row

# The axes' ticks, which span every alpha's point.
_FAIRNESS = (0.8, 0.85, 0.9, 0.95, 1.0)
_RELEVANCE = (0.88, 0.92, 0.96, 1.0)


def board(now: Example, visited: Sequence[Example]) -> str:
    """Draw the three pictures side by side."""
    return f'<div class="learn learn-board market">{lists(now)}{exposure(now)}{curve(now, visited)}</div>'


def lists(now: Example) -> str:
    """Draw each diner's list, marking the dishes that Top-k would not have put in it."""
    rows = []
    for diner, dishes, favourites in zip(market.DINERS, now.lists, market.outcome(0.0).lists, strict=True):
        cells = [
            f'<td><div class="slot">{market.DISHES[dish]}</div></td>'
            if dish in favourites
            else f'<td><div class="slot allocate">+{market.DISHES[dish]}</div></td>'
            for dish in dishes
        ]
        rows.append(table_row(diner, cells))
    ranks = [f"Rank {rank + 1}" for rank in range(market.LIST_LENGTH)]
    return table("lists", "What a food app shows", ["Diner", *ranks], rows, "+ is shown in place of a favourite")


def exposure(now: Example) -> str:
    """Draw each dish's share of exposure against its fair share, on a scale that no alpha outgrows."""
    report, longest = now.report, market.outcome(0.0).report.exposure.max()
    total = report.exposure.sum()
    rows = [
        table_row(dish, [bar(seen / longest, mark=fair / longest), f"<td>{text.percent(seen / total)}</td>"])
        for dish, seen, fair in zip(
            market.DISHES, report.exposure, total * report.merit / report.merit.sum(), strict=True
        )
    ]
    return table("bars", "Who gets the exposure", [], rows, "┃ is the fair share, by relevance")


def curve(now: Example, visited: Sequence[Example]) -> str:
    """Draw a point for each visited alpha, joined in the order given, and label the current one."""
    ticks = [f'<span class="x" style="left:{_along(_FAIRNESS, at):.1%}">{at:.2f}</span>' for at in _FAIRNESS]
    ticks += [f'<span class="y" style="bottom:{_along(_RELEVANCE, at):.1%}">{at:.0%}</span>' for at in _RELEVANCE]
    points = [f'<i class="point" style="{_placed(each)}"></i>' for each in visited]
    side = "right" if _place(now)[0] < 0.5 else "left"
    current = f'<b class="current {side}" style="{_placed(now)}"><span>α {now.alpha:g}</span></b>'
    spoken = "; ".join(
        f"alpha {each.alpha:g}: fairness {each.report.fairness:.2f}, relevance {each.report.ndcg():.1%}"
        for each in visited
    )
    plot = "".join([*ticks, _line(visited), *points, current])
    return (
        '<div class="curve"><b>Relevance that diners keep</b><small>a point for each alpha tried</small>'
        f'<div class="plot" role="img" aria-label="{spoken}">{plot}</div><p>Fairness (1 is fairest)</p></div>'
    )


def _along(ticks: Sequence[float], value: float) -> float:
    return (value - ticks[0]) / (ticks[-1] - ticks[0])


def _place(outcome: Example) -> tuple[float, float]:
    return _along(_FAIRNESS, outcome.report.fairness), _along(_RELEVANCE, outcome.report.ndcg())


def _placed(outcome: Example) -> str:
    return "left:{:.1%};bottom:{:.1%}".format(*_place(outcome))


def _line(visited: Sequence[Example]) -> str:
    """Join the points with an image, since Streamlit strips inline SVG."""
    corners = " ".join(f"{x:.3f},{1 - y:.3f}" for x, y in map(_place, visited))
    drawing = (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1 1" preserveAspectRatio="none">'
        f'<polyline points="{corners}" fill="none" stroke="{style.style_of("verfair").colour}" stroke-width="4" '
        'vector-effect="non-scaling-stroke"/></svg>'
    )
    return f'<img alt="" src="data:image/svg+xml,{quote(drawing)}">'
