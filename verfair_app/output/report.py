"""The decision as one HTML file that needs no network. Its first page stands alone, and the rest is an appendix."""

import datetime
from collections.abc import Sequence

import pandas as pd

import verfair_core as vf
from verfair_core.request import Progress, no_progress, part_of

from ..analysis import consumers, methods, offer, owner, providers, visits, who_pays
from ..analysis.launch import decision, experiment
from ..analysis.run import TODAY
from ..analysis.settings import Settings
from ..analysis.summary import Summary, assess
from ..analysis.targets import Target
from ..analysis.uncertainty.reality import Status
from ..analysis.view import View
from ..analysis.wording import caveats, headlines, names, sentences
from ..base.messages import Message, for_page
from ..base.text import capitalised, change, count, percent, shortened
from ..data.dataset import Dataset
from ..figures.consumers import ndcg_histogram, payers_chart
from ..figures.cost import steps_chart
from ..figures.exposure import exposure_against_quota, lorenz_curves, thinning_note
from ..figures.reality import cost_by_alpha
from ..figures.style import now_at
from ..figures.tradeoff import ChartData, axes_for, ndcg_measure, tradeoff_figures
from . import recipes
from . import report_page as page

_ALPHAS = [step / 20 for step in range(21)]
_MOST_MISSED, _MOST_COLUMNS = 25, 4


def build_report(
    dataset: Dataset,
    settings: Settings,
    progress: Progress = no_progress,
    target: Target | None = None,
    card_for: str | None = None,
    traffic: int | None = None,
    set_aside: Sequence[str] = (),
) -> str:
    """Write the report.

    `target` is what alpha was chosen for, `card_for` an owner to give a section to, and `traffic` the consumers a day.
    `set_aside` says what the author chose that these lists do without.
    """
    settings, notes = settings.fitted_to(dataset)
    view = View(dataset, settings)
    card = "" if card_for is None else _card(view, owner.find(view, card_for))
    view.run(lambda done: progress(0))
    alphas = sorted({*(_ALPHAS[::4] if view.is_slow else _ALPHAS), settings.alpha})
    panels, costs = {}, {}
    for done, alpha in enumerate(alphas):
        step = part_of(part_of(progress, 0, 2), done, len(alphas))
        step(0)
        summary = assess(view.changed(alpha=alpha), target, progress=step)
        other_method = _offer(summary) if alpha == settings.alpha else ""
        panels[alpha], costs[alpha] = _panel(summary, [other_method, dataset.sampling, *notes]), summary.cost
    nouns, summary = dataset.nouns, assess(view, target)
    who = view.owners if view.segment is None else names.segment(view)
    opening = (
        f"{dataset.name}: {count(view.problem.n_consumers, nouns.consumer)}, "
        f"{count(view.problem.n_items, nouns.item)}, lists of {settings.k}. Made on "
        f"{datetime.date.today().isoformat()}."
    )
    by_alpha = cost_by_alpha(summary, costs, 190).update_layout(now_at(settings.alpha))
    body = [
        page.paragraph(opening, "help"),
        page.paragraph(_recommendation(summary), "recommendation"),
        *(page.paragraph(for_page(each), "recommendation") for each in set_aside),
        page.explorer(panels, settings.alpha, page.chart(by_alpha, "by-alpha")),
        '<section class="appendix">',
        page.heading(f"Appendix: the detail at alpha {settings.alpha:.2f}"),
        card,
        _steps(summary),
        _tradeoff(view, part_of(progress, 1, 2)),
        _providers(summary),
        _consumers(summary),
        _test(summary, traffic),
        _facts(summary),
        "</section>",
    ]
    return page.document(f"How much exposure should be reserved for {who}?", "".join(body))


def _offer(summary: Summary) -> str:
    found = offer.offer_task(summary).run_now() if offer.is_needed(summary) else []
    return offer.sentence(summary, found[0]) if found else ""


def _recommendation(summary: Summary) -> str:
    chosen = "" if summary.target else " No target was set, so this is the setting that the report's author chose."
    return f"Recommended: alpha {summary.view.settings.alpha:.2f}. {for_page(decision.paragraph(summary))}{chosen}"


def _test(summary: Summary, traffic: int | None) -> str:
    view = summary.view
    size = for_page(experiment.sentence(view, summary.run, summary.cost, summary.replay, traffic))
    return page.together(
        page.heading("The test that would settle the cost", 3),
        page.paragraph(f"{size} {experiment.design(view, summary.run)} Watch these:"),
        page.bullets(experiment.what_to_watch(view)),
        page.paragraph(experiment.limits(view)),
    )


def _panel(summary: Summary, notes: list[str]) -> str:
    view, baseline = summary.view, summary.view.top_k()
    risks = [*summary.cautions, _how_sure(summary), *notes, sentences.other_steps(summary), *summary.notes]
    risks.append(sentences.unscored(view))
    table = providers.exposure_table(view, baseline)
    ends = [
        f"{what} most: "
        + ", ".join(
            f"{shortened(str(row.name), 40)} ({change(row.exposure, row.baseline_exposure)})"
            for row in side.itertuples()
        )
        + "."
        for what, side in zip(("Gain", "Lose"), providers.winners_and_losers(table, 3), strict=True)
        if len(side)
    ]
    return "".join(
        [
            page.paragraph(f"At alpha {view.settings.alpha:.2f}: {sentences.headline(summary)}", "decision"),
            page.table(headlines.table(summary)),
            page.paragraph(sentences.quota_classes(summary) if view.settings.alpha else ""),
            page.paragraph(" ".join([*sentences.rule_results(summary), sentences.least_possible(summary)]).strip()),
            page.heading("Who gains and who loses"),
            page.table(providers.movers(view, baseline, providers.size_bands(view, table), "Share of exposure")),
            page.paragraph(" ".join(ends)),
            page.heading("Risks"),
            page.bullets([for_page(risk) for risk in risks if risk]),
        ]
    )


def _how_sure(summary: Summary) -> str:
    if summary.replay.status is Status.DONE:
        return f"{sentences.costs(summary.view, summary.cost)} {caveats.UNSETTLED}"
    is_news = summary.replay.status is Status.NO_FIGURE and summary.replay.why not in summary.cautions
    return Message(caveats.UNCHECKED, " ", summary.replay.why) if is_news else caveats.UNCHECKED


def _card(view: View, row: int) -> str:
    card = owner.card(view, row, view.top_k())
    title = page.heading(str(view.dataset.owner_names(view.settings.level)[row]), 3)
    return page.together(
        title, page.paragraph(f"{card.sentence} {card.why}"), "" if card.items is None else page.table(card.items)
    )


def _steps(summary: Summary) -> str:
    if len(summary.steps) == 1:
        return ""
    title = page.heading("Where the change comes from", 3)
    return page.together(title, page.paragraph(sentences.other_steps(summary)), page.chart(steps_chart(summary)))


def _tradeoff(view: View, progress: Progress) -> str:
    settings, today = view.settings, view.today()
    shown = view.with_rivals(methods.quick_baselines())
    curves = {
        name: view.curve_task(name).run_now(part_of(progress, done, len(shown))) for done, name in enumerate(shown)
    }
    curves |= {TODAY: [today.point]} if today else {}
    measures = [ndcg_measure(cutoff, settings.k, settings.eta) for cutoff in sorted({settings.cutoff, settings.k})]
    data = ChartData(curves, view.run(), across=next(iter(axes_for(view).values())))
    first, *rest = map(page.chart, tradeoff_figures(data, measures, height=310))
    rivals = sentences.rivals_without_rules(view, shown)
    words = f"Higher and further right is better. {sentences.nearly_fair(view)} {rivals}"
    return page.together(
        page.heading(f"{view.run().short_label} and other methods", 3), page.paragraph(words), first
    ) + "".join(rest)


def _providers(summary: Summary) -> str:
    view, baseline = summary.view, summary.view.top_k()
    table = providers.exposure_table(view, baseline)
    winners, losers = providers.winners_and_losers(table)
    missed = providers.missed_quotas(table)
    short = missed.head(_MOST_MISSED)
    reached = {
        view.owner.capitalize(): short.name,
        "Part of its quota delivered": (short.exposure / short.quota).map(percent),
    }
    part = f": the {_MOST_MISSED} largest of {len(missed):,}" if len(missed) > _MOST_MISSED else ""
    tables = {
        "Largest winners, by share of all exposure": providers.movers(view, baseline, winners),
        "Largest losers": providers.movers(view, baseline, losers),
        f"Missed quotas{part}": pd.DataFrame(reached),
    }
    delivered = f"{sentences.delivery(summary, baseline)} {sentences.delivery_details(summary)}".strip()
    answer = f"{delivered} An exposure of 1 is one showing at rank 1. {thinning_note(view)}"
    return (
        page.together(
            page.heading("Who gets the exposure", 3),
            page.paragraph(answer),
            page.chart(exposure_against_quota(view, baseline)),
        )
        + page.chart(lorenz_curves(view, [view.run(), baseline]))
        + "".join(page.together(page.heading(title, 3), page.table(rows)) for title, rows in tables.items())
    )


def _consumers(summary: Summary) -> str:
    view, payers = summary.view, []
    for column in list(who_pays.columns(view))[:_MOST_COLUMNS]:
        unit, found = summary.predicted, summary.payers(column)
        words = page.paragraph(who_pays.sentence(view, found, unit, column))
        payers.append(page.together(words, page.chart(payers_chart(view, found, unit))))
    histogram = ndcg_histogram(view, consumers.bin_edges(view.run().report.ndcg_per_consumer()))
    title = page.heading(f"What {view.dataset.nouns.consumers} give up", 3)
    return page.together(title, page.paragraph(consumers.spread_sentence(view)), page.chart(histogram)) + "".join(
        payers
    )


def _facts(summary: Summary) -> str:
    view, dataset, settings = summary.view, summary.view.dataset, summary.view.settings
    last_rank = vf.attention(settings.k, settings.eta)[-1]
    facts = [
        ("Method", f"{view.run().label}. VerFair and its quotas are from Yang, Xu and Ai (SIGIR-AP 2023)"),
        ("Settings", f"{capitalised(settings.describe())}, with a quota per {view.owner}"),
        (
            "Attention",
            f"Eta {settings.eta:g} assumes that rank {settings.k} gets {last_rank:.0%} of rank 1's attention",
        ),
        *((line.label, line.help) for line in headlines.measures(summary)),
        ("Visits", for_page(visits.counting(view))),
        ("The replay", summary.replay.how),
        ("Data", f"{dataset.name}. {dataset.about}"),
        ("Source", dataset.source),
        ("Licence", dataset.licence),
        ("Relevance", for_page(dataset.treatment)),
        *(("Note", for_page(note)) for note in dataset.notes),
    ]
    only = ", which cover only the sample" if dataset.sampling else ""
    commands = [
        page.paragraph(f"{f'In {shell}, this' if shell else 'This'} gives the same lists{only}:") + page.code(command)
        for shell, command in recipes.commands(view).items()
    ]
    return page.heading("Settings, data and assumptions", 3) + page.facts(facts) + page.together(*commands)
