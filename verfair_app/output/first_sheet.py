"""The report's first sheet, for someone who will never open the dashboard. It has a limit on its words."""

import datetime
import re
from collections.abc import Mapping, Sequence

import numpy as np

from ..analysis.launch import decision, experiment
from ..analysis.summary import Summary
from ..analysis.wording import headlines, sentences
from ..base.messages import for_page
from ..base.text import count, in_whole_words, percent, signed
from ..figures.tradeoff import ChartData, tradeoff_figure
from ..figures.tradeoff_axes import axes_for, limit_for, measure_of
from . import report_page as page

_MOST_WORDS = 205  # the chart's labels and the slider's take the rest of 250
_RISKS, _MOST_RULES, _LINE = 3, 4, 26  # the last is the words in a line of a list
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
    view, nouns = summary.view, summary.view.dataset.nouns
    source = (
        f"{in_whole_words(view.dataset.name, 60)}, {count(view.problem.n_consumers, nouns.consumer)}, "
        f"{datetime.date.today().isoformat()}. Changes are against ranking by relevance alone. {summary.gain.meaning}"
    ).strip()
    proposal, next_step, told = _proposal(summary), _next_step(summary, traffic), [_brief(each) for each in risks]
    named = [brief for brief in told if brief][:_RISKS]
    used = [title(summary), source, proposal, next_step, *named, *(part for card in _cards(summary) for part in card)]
    rules = _rules(summary, _MOST_WORDS - sum(len(part.split()) for part in used))
    panels = {
        alpha: page.cards(_cards(each)) + ("" if each is summary else page.paragraph(decision.target_sentence(each)))
        for alpha, each in others.items()
    }
    chart, places = _chart(summary, others)
    body = [
        page.paragraph(source, "help"),
        page.paragraph(proposal, "recommendation"),
        page.explorer(panels, places, view.settings.alpha, chart),
        page.heading("Rules") + page.bullets(rules) if rules else "",
        page.heading("Risks") + page.bullets(named),
        page.paragraph(next_step, "recommendation"),
    ]
    return "".join(body), [for_page(risk) for risk in risks if for_page(risk) not in named]


def _proposal(summary: Summary) -> str:
    start = {True: "Proposed: yes.", False: "Proposed: not as it stands.", None: ""}[summary.meets_target]
    cost = f"It {sentences.price(summary.cost, summary.unit)}."
    if summary.view.applied.cuts:
        in_all, alone = (sentences.price(each, summary.unit) for each in (summary.total, summary.cost))
        cost = f"In all it {in_all}, and fairness alone {alone}."
    budget = decision.target_sentence(summary) or "No budget was set, so you decide whether that is worth it."
    return f"{start} {cost} {budget}".strip()


def _cards(summary: Summary) -> list[tuple[str, str, str]]:
    """Give the page's cards. What the segment gains in money takes the place of the top ranks."""
    found = [(card.label, card.value, card.under) for card in headlines.cards(summary)]
    if summary.replayed and not summary.unit.is_replayed and not summary.monthly:
        found[1] = (*found[1][:2], "predicted")  # the replay is among the risks, where it is explained
    if summary.monthly and summary.monthly.segment_revenue is not None:
        found[2] = ("Their sales", signed(summary.monthly.segment_revenue), "a month")
    return [(label, value, under.replace("; replay to come", "")) for label, value, under in found]


def _chart(summary: Summary, others: Mapping[float, Summary]) -> tuple[str, dict[float, tuple[float, float]]]:
    """Chart the chosen method's cost against the gain, and give each alpha's place on it."""
    view, across = summary.view, next(iter(axes_for(summary.view).values()))
    measure, points = measure_of(view, summary.predicted.unit), {alpha: each.point for alpha, each in others.items()}
    curve = list(points.values())
    limit = limit_for(view, summary.target, curve, across, measure) if summary.target else None
    data = ChartData({summary.run.method: curve}, summary.point, across=across, limit=limit, is_zoomed=True)
    figure = tradeoff_figure(data, [measure], measure, height=250).update_layout(showlegend=False, margin={"t": 10})
    figure.data[-1].text = ["This choice"]
    return page.chart(figure, "choice"), {
        alpha: (across.of(point), measure.of(point)) for alpha, point in points.items()
    }


def _rules(summary: Summary, words: int) -> list[str]:
    """Give a line for each rule, as far as so many words allow."""
    lines, found = [in_whole_words(line, 130) for line in sentences.rule_results(summary)], list[str]()
    for line in lines[:_MOST_RULES]:
        words -= len(line.split())
        if words < (0 if line is lines[-1] else 8):
            break
        found.append(line)
    rest = len(lines) - len(found)
    return [*found, f"The appendix has {f'{rest} more' if found else count(rest, 'rule')}."] if rest else found


def _brief(message: str, words: int = _LINE) -> str:
    """Keep the first sentences, as far as they fit in a line and need no knowledge of the dashboard."""
    kept: list[str] = []
    for sentence in _SENTENCE_END.split(for_page(message)):
        if _JARGON.search(sentence) or (kept and len(" ".join([*kept, sentence]).split()) > words):
            break
        kept.append(sentence)
    brief = " ".join(kept).split()
    return " ".join(brief) if len(brief) <= words + 8 else " ".join(brief[: words + 8]) + "…"


def _next_step(summary: Summary, traffic: int | None) -> str:
    view = summary.view
    if summary.meets_target is False:
        return "Next: choose a setting that meets the target, or change the target."
    size = experiment.sentence(view, summary.run, summary.cost, summary.replay, traffic)
    if size.code == "nothing-to-test" and not view.applied.cuts:
        return "Next: there is nothing to test, since no list changes."
    start = f"Next: test it, with {view.dataset.nouns.consumers} split at random into two arms."
    return f"{start} {_brief(size, 30)}" if size.code == "test-size" else start
