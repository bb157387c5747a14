"""The decision as one HTML file that needs no network."""

from html import escape

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

import verfair_core as vf
from verfair_core.request import Progress, no_progress, part_of

from ..analysis import consumers, providers, sentences
from ..analysis.settings import Settings
from ..analysis.view import DEFAULT_BASELINES, View
from ..base.text import count
from ..data.dataset import Dataset
from ..figures.consumers import ndcg_histogram
from ..figures.exposure import exposure_against_quota, lorenz_curves
from ..figures.tradeoff import Scene, ndcg_measure, tradeoff_figures
from . import recipes

_WIDTH = 680  # fits A4 and Letter, so that charts print as they show
_MOST_MISSED = 25
_POLICY = "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data: blob:"
_STYLE = f"""
body {{ font: 15px/1.5 system-ui, sans-serif; color: #1d2329; background: white; max-width: {_WIDTH}px;
       margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere; }}
h1, h2, h3 {{ line-height: 1.2; break-after: avoid; }}
h2 {{ margin-top: 1.6em; }}
table {{ border-collapse: collapse; width: 100%; font-size: 14px; font-variant-numeric: tabular-nums; }}
th, td {{ border-bottom: 1px solid #d8dce1; padding: 3px 8px; text-align: right; }}
th:first-child, td:first-child, .facts td, .facts th {{ text-align: left; vertical-align: top; }}
th {{ white-space: nowrap; }}
figure {{ margin: 1em 0; }}
figure, tr, .together {{ break-inside: avoid; }}
.decision {{ font-size: 17px; }}
.caution {{ border-left: 4px solid #e69f00; padding-left: 0.8em; }}
.help {{ color: #59616b; font-size: 13px; }}
pre {{ white-space: pre-wrap; background: #f2f4f6; padding: 0.7em; font-size: 13px; }}
@page {{ margin: 14mm; }}
@media print {{ body {{ margin: 0 auto; padding: 0; font-size: 13px; }} table {{ font-size: 12px; }} }}
"""


def build_report(dataset: Dataset, settings: Settings, progress: Progress = no_progress) -> str:
    settings, notes = settings.fitted_to(dataset)
    view = View(dataset, settings)
    title = escape(f"Fair exposure on {dataset.name}: alpha {settings.alpha:.2f}")
    sections = [_decision(view, notes), _tradeoff(view, progress), _providers(view), _consumers(view), _facts(view)]
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f'<meta name="viewport" content="width={_WIDTH + 40}"><title>{title}</title><style>{_STYLE}</style>'
        f"<script>{get_plotlyjs()}</script></head>\n<body><h1>{title}</h1>\n{''.join(sections)}</body></html>\n"
    )


def _decision(view: View, notes: list[str]) -> str:
    share = (
        f"{view.verfair().label} reserves {view.settings.alpha:.0%} of all exposure and gives each {view.owner} a "
        "quota of it in proportion to its relevance."
    )
    rows = [(line.label, line.value, line.reference, line.change) for line in sentences.headlines(view)]
    cautions = filter(None, [view.dataset.sampling, *notes, *sentences.cautions(view)])
    return (
        _paragraph(f"{share} {sentences.tradeoff(view)}", "decision")
        + _table(pd.DataFrame(rows, columns=["Measure", "VerFair", "Top-k", "Change"]))
        + _paragraph(
            f"Fairness: {sentences.FAIRNESS_HELP} {sentences.NDCG_HELP} Quotas met: {sentences.QUOTAS_HELP}", "help"
        )
        + "".join(_paragraph(caution, "caution") for caution in cautions)
    )


def _tradeoff(view: View, progress: Progress) -> str:
    settings = view.settings
    methods = [settings.method, *DEFAULT_BASELINES]
    curves = {
        name: view.curve_task(name).run_now(part_of(progress, done, len(methods))) for done, name in enumerate(methods)
    }
    measures = [ndcg_measure(cutoff, settings.k, settings.eta) for cutoff in sorted({settings.cutoff, settings.k})]
    figures = tradeoff_figures(Scene(curves, view.verfair()), measures, height=330)
    return _section("What fairness costs", "Higher and further right is better.", figures[0]) + "".join(
        map(_chart, figures[1:])
    )


def _providers(view: View) -> str:
    top_k, owner = view.top_k(), view.owner.capitalize()
    table = providers.exposure_table(view, top_k)
    winners, losers = providers.winners_and_losers(table)
    missed = providers.missed_quotas(table)
    moved = {"name": owner, "baseline_exposure": "Top-k", "exposure": "VerFair", "change": "Change"}
    short = {"name": owner, "quota": "Quota", "exposure": "Exposure", "shortfall": "Short by"}
    part = f": the {_MOST_MISSED} largest of {len(missed):,}" * (len(missed) > _MOST_MISSED)
    tables = [
        ("Largest winners", winners, moved),
        ("Largest losers", losers, moved),
        (f"Missed quotas{part}", missed, short),
    ]
    answer = f"{sentences.quotas(view, top_k)} An exposure of 1 is one showing at rank 1."
    return (
        _section("Who gets the exposure", answer, exposure_against_quota(view, top_k))
        + _chart(lorenz_curves(view, [view.verfair(), top_k]))
        + "".join(_named_table(heading, rows, names) for heading, rows, names in tables)
    )


def _named_table(heading: str, rows: pd.DataFrame, names: dict[str, str]) -> str:
    table = rows.head(_MOST_MISSED)[list(names)].rename(columns=names)
    return f'<div class="together"><h3>{heading}</h3>{_table(table)}</div>'


def _consumers(view: View) -> str:
    histogram = ndcg_histogram(view, consumers.bin_edges(view.verfair().report.ndcg_per_consumer()))
    return _section(f"What {view.dataset.nouns.consumer}s give up", consumers.spread_sentence(view), histogram)


def _facts(view: View) -> str:
    dataset, settings, nouns = view.dataset, view.settings, view.dataset.nouns
    size = f"{count(view.problem.n_consumers, nouns.consumer)} and {count(view.problem.n_items, nouns.item)}"
    last_rank = vf.attention(settings.k, settings.eta)[-1]
    facts = [
        ("Method", f"{view.verfair().label}, after Yang, Xu and Ai (SIGIR-AP 2023)"),
        ("Alpha", f"{settings.alpha:.2f}"),
        ("Eta", f"{settings.eta:g}, which assumes that rank {settings.k} gets {last_rank:.0%} of rank 1's attention"),
        ("Lists", f"{count(settings.k, nouns.item)}, with a quota per {view.owner} and shuffle seed {settings.seed}"),
        ("Data", f"{dataset.name}: {size}. {dataset.about}"),
        ("Source", dataset.source),
        ("Licence", dataset.licence),
        ("Relevance", dataset.treatment),
        *(("Note", note) for note in dataset.notes),
    ]
    rows = "".join(f"<tr><th>{name}</th><td>{escape(value)}</td></tr>" for name, value in facts if value)
    return (
        f'<h2>Settings, data and assumptions</h2><table class="facts">{rows}</table>'
        f'<div class="together"><p>This gives the same lists:</p><pre>{escape(recipes.command(view))}</pre></div>'
    )


def _section(heading: str, answer: str, figure: go.Figure) -> str:
    return f'<div class="together"><h2>{escape(heading)}</h2>{_paragraph(answer)}{_chart(figure)}</div>'


def _paragraph(words: str, kind: str = "") -> str:
    return f'<p class="{kind}">{escape(words)}</p>\n'


def _table(table: pd.DataFrame) -> str:
    return table.to_html(index=False, border=0, float_format="{:,.1f}".format) if len(table) else "<p>None.</p>"


def _chart(figure: go.Figure) -> str:
    styled = go.Figure(figure.to_dict()).update_layout(template="plotly_white", width=_WIDTH)
    drawn = styled.to_html(full_html=False, include_plotlyjs=False, config={"displayModeBar": False})
    return f"<figure>{drawn}</figure>\n"
