"""The lessons' pictures as HTML tables, styled by `pictures.css`. They redraw faster than a chart and read aloud."""

from collections.abc import Iterable
from html import escape
from pathlib import Path

import numpy as np

from verfair_core.allocation.trace import EMPTY, Phase, Reason
from verfair_core.metrics import TOLERANCE

from ..analysis.quotas import CANNOT_BE_SHOWN, JUST_SHORT, KEPT, MISSED, classes
from ..base import text
from .examples import ITEM_NAMES, Example
from .frames import Frame, Stage
from .narration import amount, demotions
from .sheet import GROUP_ROW

STYLESHEET = Path(__file__).with_name("pictures.css")

_STATUS = {
    KEPT: ("met", "✓"),
    JUST_SHORT: ("close", "≈"),
    MISSED: ("missed", "✗"),
    CANNOT_BE_SHOWN: ("missed", "✗"),
}
_ROOMY_ROWS, _ROOMY_RANKS = 5, 3  # beyond these a board is drawn smaller
_NAMED_RANKS = 5  # beyond this the headings are shortened


def title(question: str) -> str:
    return f'<div class="learn learn-title"><h1>{escape(question)}</h1></div>'


def definitions(words: dict[str, str]) -> str:
    entries = "".join(f"<li><b>{escape(word)}</b>: {escape(meaning)}</li>" for word, meaning in words.items())
    return f'<ul class="learn learn-words">{entries}</ul>'


def lead(sentences: str) -> str:
    return f'<p class="learn learn-lead">{escape(sentences)}</p>'


def caption(heading: str, sentences: str, stage: Stage = Stage.RESULT, *, narrow: bool = False) -> str:
    look = f"{stage.name.lower()} narrow" if narrow else stage.name.lower()
    words = f"<b>{escape(heading)}</b><p>{escape(sentences)}</p>"
    return f'<div class="learn learn-caption {look}" role="status">{words}</div>'


def try_it(suggestion: str) -> str:
    return f'<p class="learn learn-lead"><b>Try it.</b> {escape(suggestion)}</p>'


def legend(*, order: bool = True, demoted: bool = False) -> str:
    keys = [("slot allocate", "", "allocated"), ("slot append", "", "appended"), ("move", "▲▼", "re-sorted")]
    keys += [("slot allocate demoted", "", "pushed down")] if demoted else []
    entries = "".join(f'<span><i class="{look}">{sign}</i>{meaning}</span>' for look, sign, meaning in keys)
    numbers = "<span><small>1 2 3</small>order filled</span>" if order else ""
    return f'<div class="learn learn-legend">{entries}{numbers}</div>'


def board(example: Example, *tables: str) -> str:
    """Tables side by side, wrapping on a narrow screen."""
    dense = max(example.problem.n_consumers, len(example.owner_names)) > _ROOMY_ROWS or example.k > _ROOMY_RANKS
    return f'<div class="learn learn-board{" dense" if dense else ""}">{"".join(tables)}</div>'


def relevance(example: Example, frame: Frame | None = None) -> str:
    """The table of relevance. A frame marks the item just given, and the one the consumer would have liked."""
    problem, marks = example.problem, {}
    for step in frame.steps if frame else ():
        if step.favourite is not None:
            marks = {(step.consumer, step.favourite): "refused", (step.consumer, step.item): step.phase.name.lower()}
    decimals = 1 if np.allclose(problem.relevance, problem.relevance.round(1)) else 2
    rows = []
    for consumer, row in enumerate(problem.relevance):
        looks = [marks.get((consumer, item), "") for item in range(len(row))]
        cells = [f'<td class="{look}">{value:.{decimals}f}</td>' for look, value in zip(looks, row, strict=True)]
        rows.append(table_row(str(consumer + 1), cells))
    mean_decimals = decimals if np.allclose(problem.mean_relevance, problem.mean_relevance.round(decimals)) else 2
    rows.append(table_row("Mean", (f"<td>{mean:.{mean_decimals}f}</td>" for mean in problem.mean_relevance), "summary"))
    return table("relevance", "Relevance of each item", ["Consumer", *ITEM_NAMES[: problem.n_items]], rows)


def editable_relevance(cells: dict[str, list[str]]) -> str:
    """The sandbox's table, with a field in each cell."""
    items, rows = ITEM_NAMES[: len(cells["1"])], []
    for row, values in cells.items():
        fields = (_field(row, item, typed) for item, typed in zip(items, values, strict=True))
        rows.append(table_row(row, fields, "groups" if row == GROUP_ROW else ""))
    look = "sheet tall" if len(rows) > _ROOMY_ROWS else "sheet"
    drawn = table(look, "Relevance: type your own", ["Who", *items], rows)
    return f'<div class="learn learn-board">{drawn}</div>'


def _field(row: str, item: str, typed: str) -> str:
    label = f"Group of item {item}" if row == GROUP_ROW else f"Consumer {row}, item {item}"
    return f'<td><input name="{row}{item}" value="{escape(typed)}" aria-label="{label}" autocomplete="off"></td>'


def lists(example: Example, frame: Frame, title: str = "The lists", *, ndcg: bool = False) -> str:
    """The grid of consumers by ranks. With `ndcg`, a last row holds the finished lists' NDCG down to each rank."""
    shown = example.trace.lists_after(frame.done)
    rows = [
        table_row(str(consumer + 1), (_slot(example, frame, consumer, rank, item) for rank, item in enumerate(row)))
        for consumer, row in enumerate(shown.tolist())
    ]
    if ndcg:
        values = (f"{value:.3f}" if frame.stage == Stage.RESULT else "…" for value in example.report.ndcg_by_cutoff)
        rows.append(table_row("NDCG", (f"<td>{value}</td>" for value in values), "summary"))
    is_roomy = example.k <= _NAMED_RANKS
    ranks = [f"Rank {rank}" if is_roomy or rank == 1 else str(rank) for rank in range(1, example.k + 1)]
    return table("lists", title, ["Consumer" if is_roomy else "Who", *ranks], rows)


def _slot(example: Example, frame: Frame, consumer: int, rank: int, item: int) -> str:
    allocation, steps = example.trace.allocation, example.trace.steps[: frame.done]
    looks, inside = ["slot"], ""
    if item == EMPTY:
        looks.append("reserved" if allocation.allocated[consumer, rank] else "empty")
    else:
        # The first step for this item filled a slot. A second, if there is one, moved it.
        (order, fill), *moves = [
            (at, step) for at, step in enumerate(steps, 1) if (step.consumer, step.item) == (consumer, item)
        ]
        looks.append(fill.phase.name.lower())
        inside = f"<small>{order}</small><b>{ITEM_NAMES[item]}</b>"
        for _, move in moves:
            arrow = "▲" if move.reason == Reason.MOVED_UP else "▼"
            inside += f'<i class="move">{arrow}</i>'
            looks += ["demoted"] if move in demotions(example) else []
    if allocation.stretches and allocation.stretches[0][:2] == (rank, consumer):
        inside += f"<em>{'origin' if example.from_origin else 'anchor'}</em>"
        looks += ["now"] if frame.stage == Stage.ANCHOR else []
    looks += ["now"] if any((step.consumer, step.rank) == (consumer, rank) for step in frame.steps) else []
    return f'<td><div class="{" ".join(looks)}">{inside}</div></td>'


def quotas(example: Example, frame: Frame) -> str:
    """The quota left while the lists are built, and exposure against quota once they are finished."""
    if frame.stage == Stage.RESULT:
        return _outcome(example)
    trace = example.trace
    quota, left = trace.allocation.quota, trace.quota_left_after(frame.done).clip(0)
    charged = {trace.owners.of_item[step.item] for step in frame.steps if step.phase == Phase.ALLOCATE}
    scale, rows = max(quota.max(), TOLERANCE), []
    for owner, name in enumerate(example.owner_names):
        gauge = bar(left[owner] / scale, track=quota[owner] / scale)
        figures = f"<td><b>{amount(left[owner])}</b> of {amount(quota[owner])}</td>"
        rows.append(table_row(name, [gauge, figures], "now" if owner in charged else ""))
    return table("bars", "Quota left", [], rows)


def _outcome(example: Example) -> str:
    report, rows = example.report, []
    scale = max(report.exposure.max(), report.quota.max())
    for owner, (name, verdict) in enumerate(zip(example.owner_names, classes(report), strict=True)):
        exposure, quota = report.exposure[owner], report.quota[owner]
        look, sign = _STATUS[verdict]
        figures = f'<td><b>{amount(exposure)}</b> / {amount(quota)}</td><td class="verdict">{sign} {verdict}</td>'
        rows.append(table_row(name, [bar(exposure / scale, mark=quota / scale), figures], look))
    return table("bars", "Exposure / quota", [], rows)


def unequal_exposure(example: Example) -> str:
    """Each item's relevance, its share of exposure under Top-k, and its fair share."""
    report = example.top_k_report
    total, rows = report.exposure.sum(), []
    longest = max(0.75 * total, report.exposure.max())  # steady, so that the bars grow with eta
    for owner, name in enumerate(example.owner_names):
        mean, exposure, quota = report.merit[owner], report.exposure[owner], report.quota[owner]
        fair, given = text.percent(quota / total), text.percent(exposure / total)
        figures = f"<td>{mean:.2f}</td><td>{fair}</td><td><b>{given}</b></td>"
        rows.append(table_row(name, [figures, bar(exposure / longest, mark=quota / longest)]))
    columns = ["Item", "Relevance", "Fair", "Top-k", "┃ marks the fair share"]
    return table("bars wide", "Share of exposure", columns, rows)


def attention(example: Example) -> str:
    rows = [
        table_row(f"Rank {rank}", [bar(share), f"<td><b>{text.percent(share)}</b></td>"])
        for rank, share in enumerate(example.top_k_report.attention, 1)
    ]
    return table("bars plain", "Attention at each rank", [], rows)


def bar(length: float, *, track: float = 0.0, mark: float | None = None) -> str:
    """A cell with a bar in it. Lengths are shares of the cell's width."""
    parts = f'<i class="track" style="width:{track:.1%}"></i><i class="fill" style="width:{length:.1%}"></i>'
    tick = "" if mark is None else f'<i class="mark" style="left:{mark:.1%}"></i>'
    return f'<td class="bar"><div>{parts}{tick}</div></td>'


def table_row(heading: str, cells: Iterable[str], look: str = "") -> str:
    return f'<tr class="{look}"><th scope="row">{escape(heading)}</th>{"".join(cells)}</tr>'


def table(look: str, title: str, columns: list[str], rows: list[str], key: str = "") -> str:
    """Draw a titled table. A `key` explains its signs, under the title."""
    headings = "".join(f'<th scope="col">{escape(column)}</th>' for column in columns)
    head = f"<thead><tr>{headings}</tr></thead>" if columns else ""
    body = f"<tbody>{''.join(rows)}</tbody>"
    above = f"{escape(title)}<small>{escape(key)}</small>" if key else escape(title)
    return f'<div class="{look}"><table><caption>{above}</caption>{head}{body}</table></div>'
