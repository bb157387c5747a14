"""The report's first sheet, for someone who will never open the dashboard. It has a limit on its words."""

import datetime
import re
from collections.abc import Mapping, Sequence

import numpy as np

from ..analysis.launch import decision, experiment
from ..analysis.methods import TOP_K
from ..analysis.summary import Summary
from ..analysis.units import REVENUE
from ..analysis.wording import headlines, names, sentences
from ..base.messages import code_of, for_page
from ..base.text import count, in_whole_words, percent, signed
from ..figures.tradeoff import ChartData, tradeoff_figure
from ..figures.tradeoff_axes import gain_axis, limit_for, measure_of
from . import report_page as page

_MOST_WORDS = 200  # the headings, the chart's labels and the slider's take the rest of 250
_RISKS, _MOST_RULES = 3, 4
_SHORT_LINE, _LONG_LINE = 15, 34  # words
_JARGON = re.compile(r"\b([Aa]lpha|Top-k|NDCG)\b")
_SENTENCE_END = re.compile(r"(?<=[.?]) (?=[A-Z“])")


def title(summary: Summary) -> str:
    view, gain, now = summary.view, summary.gain, summary.point
    if np.array_equal(summary.run.lists, view.top_k().lists):
        return "Adopt these rules?" if view.applied.cuts else "Keep ranking by relevance alone?"
    if not gain.who or (gain.of(now) > gain.of(summary.top_k_point)) == gain.should_fall:
        return f"Share exposure out more fairly among {view.owners}?" if view.settings.alpha else "Adopt these rules?"
    who, share = in_whole_words(gain.who, 70), percent(gain.of(now), 1).replace(".0%", "%")
    return f"Hold {who} to {share} of exposure?" if gain.should_fall else f"Give {who} {share} of exposure?"


def sheet(
    summary: Summary, others: Mapping[float, Summary], risks: Sequence[str], traffic: int | None
) -> tuple[str, list[str]]:
    """Write the sheet, whose slider shows the `others` by alpha. Also give the risks that it does not tell whole."""
    view, source, proposal, next_step = summary.view, _source(summary), _proposal(summary), _next_step(summary, traffic)
    chosen = [risk for risk in risks if _brief(risk, _LONG_LINE)][:_RISKS]
    cards = _cards(summary, are_misses_told=any(code_of(risk) == "quotas-missed" for risk in chosen))
    room = _MOST_WORDS - _words(
        [title(summary), source, proposal, next_step, *(part for card in cards for part in card)]
    )
    rules = _rules(summary, room - _SHORT_LINE * len(chosen))
    room, named = room - _words(rules), list[str]()
    for risk in chosen:  # the gravest may take what the others can spare
        spare = room - _words(named) - _SHORT_LINE * (len(chosen) - len(named) - 1)
        named.append(_brief(risk, min(max(spare, _SHORT_LINE // 2), _LONG_LINE)))
    panels = {
        alpha: page.cards(_cards(each)) + page.paragraph(decision.target_sentence(each))
        for alpha, each in others.items()
    }
    panels[view.settings.alpha] = page.cards(cards)
    chart, places = _chart(summary, others)
    slider = "Quotas on top of the rules" if view.applied.bounds else "Exposure reserved for quotas"
    body = [
        page.paragraph(source, "help"),
        page.paragraph(proposal, "recommendation"),
        page.explorer(panels, places, view.settings.alpha, chart, slider),
        page.heading("Rules") + page.bullets(rules) if rules else "",
        page.heading("Risks") + page.bullets(named),
        page.paragraph(next_step, "recommendation"),
    ]
    return "".join(body), [for_page(risk) for risk in risks if for_page(risk) not in named]


def _words(lines: Sequence[str]) -> int:
    return sum(len(line.split()) for line in lines)


def _source(summary: Summary) -> str:
    view = summary.view
    size, after = (
        count(view.problem.n_consumers, view.dataset.nouns.consumer),
        f", after {names.cuts(view)}" if view.applied.cuts else "",
    )
    return (
        f"{in_whole_words(view.dataset.name, 50)}, {size}, {datetime.date.today().isoformat()}. Changes are against "
        f"ranking by relevance alone{after}. {summary.gain.meaning}"
    ).strip()


def _proposal(summary: Summary) -> str:
    start = {True: "Proposed: yes.", False: "Proposed: not as it stands.", None: ""}[summary.meets_target]
    cost = f"It {sentences.price(summary.cost, summary.unit)}."
    if summary.view.applied.cuts:
        in_all, alone = (sentences.price(each, summary.unit) for each in (summary.total, summary.cost))
        money = f", about {signed(summary.monthly.revenue)} a month" if summary.monthly else ""
        cost = f"In all it {in_all}{money}. After {names.cuts(summary.view)}, the rest {alone}."
    budget = decision.target_sentence(summary) or "No budget was set, so you decide whether that is worth it."
    return f"{start} {cost} {budget}".strip()


def _cards(summary: Summary, are_misses_told: bool = False) -> list[tuple[str, str, str]]:
    """Give the page's cards. What the segment gains in money takes the place of the top ranks."""
    found = [(card.label, card.value, card.under) for card in headlines.cards(summary)]
    if summary.replayed and not summary.unit.is_replayed and not summary.monthly:
        found[1] = (*found[1][:2], "predicted")  # the replay is among the risks, where it is explained
    if summary.monthly and summary.monthly.segment_revenue is not None:
        found[2] = (
            f"Their {summary.cost[REVENUE].word}",
            signed(summary.monthly.segment_revenue),
            "a month, counted in the total",
        )
    if are_misses_told:
        found[3] = (*found[3][:2], "of the promised exposure")
    return [(label, value, under.replace("; replay to come", "")) for label, value, under in found]


def _chart(summary: Summary, others: Mapping[float, Summary]) -> tuple[str, dict[float, tuple[float, float]]]:
    """Chart the chosen method's cost against the gain, and give each alpha's place on it."""
    view, across = summary.view, gain_axis(summary.view)
    measure, points = measure_of(view, summary.predicted.unit), {alpha: each.point for alpha, each in others.items()}
    curve = list(points.values())
    limit = limit_for(view, summary.target, curve, across, measure) if summary.target else None
    data = ChartData(
        {summary.run.method: curve, TOP_K: [summary.top_k_point]},
        summary.point,
        across=across,
        limit=limit,
        is_zoomed=True,
    )
    figure = tradeoff_figure(data, [measure], measure, height=250).update_layout(showlegend=False, margin={"t": 10})
    figure.data[0].update(mode="markers+text", text=["Before"], textposition="middle right")
    figure.data[-1].text = ["This choice"]
    return page.chart(figure, "choice"), {
        alpha: (across.of(point), measure.of(point)) for alpha, point in points.items()
    }


def _rules(summary: Summary, words: int) -> list[str]:
    """Give a line for each rule, as far as so many words allow."""
    lines, found = [in_whole_words(line, 130) for line in sentences.rule_results(summary)], list[str]()
    for line in lines[:_MOST_RULES]:
        words -= len(line.split())
        if words < (0 if line is lines[-1] else _words(["The appendix has 2 more."])):
            break
        found.append(line)
    rest = len(lines) - len(found)
    return [*found, f"The appendix has {f'{rest} more' if found else count(rest, 'rule')}."] if rest else found


def _brief(message: str, words: int) -> str:
    """Keep the first sentences, as far as they fit in so many words and need no knowledge of the dashboard."""
    kept: list[str] = []
    for sentence in _SENTENCE_END.split(for_page(message)):
        if _JARGON.search(sentence) or (kept and len(" ".join([*kept, sentence]).split()) > words):
            break
        kept.append(sentence)
    brief = " ".join(kept).split()
    return " ".join(brief) if len(brief) <= words else " ".join(brief[:words]) + "…"


def _next_step(summary: Summary, traffic: int | None) -> str:
    view = summary.view
    if summary.meets_target is False:
        return "Next: choose a setting that meets the target, or change the target."
    if np.array_equal(summary.run.lists, view.uncut.top_k().lists):
        return "Next: there is nothing to test, since no list changes."
    size = experiment.in_brief(view, summary.run, summary.cost, summary.cost[summary.unit].word, traffic)
    return f"Next: run an A/B test. {size}".strip()
