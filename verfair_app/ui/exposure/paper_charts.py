"""The Exposure page's further charts: concentration, and the paper's own figures."""

import streamlit as st

from ...analysis import providers
from ...analysis.run import Run
from ...analysis.view import View
from ...analysis.wording import names
from ...base import text
from ...figures import exposure as figures
from ..components import widgets
from ..runtime import waiting

CHARTS = {
    "concentration": "Concentration",
    "alphas": "Three alphas",
    "distributions": "Distributions",
    "niche": "Niche appeal",
}
_SHOWN_ALPHAS = (0.3, 0.7, 1.0)


def tab(view: View, other: Run) -> None:
    draw = {"concentration": _concentration, "alphas": _alphas, "distributions": _distributions, "niche": _niche}
    draw[widgets.linked_choice("Chart", "chart", CHARTS)](view, other)


def _concentration(view: View, other: Run) -> None:
    ours = view.run()
    st.markdown(
        f"{text.percent(ours.point.concentration)} of all exposure goes to the {names.largest(view)}, against "
        f"{text.percent(other.point.concentration)} under {text.markdown(other.name)}. The Gini index, which is 0 "
        f"when all get the same and near 1 when one gets it all, is {ours.report.gini:.3f} against "
        f"{other.report.gini:.3f}."
    )
    widgets.chart(figures.lorenz_curves(view, [ours, other]), "lorenz", "Lorenz curves of exposure")


def _distributions(view: View, other: Run) -> None:
    st.markdown(
        "Exposure is fair when its distribution matches that of the fair shares. PR-k aims at that and nothing else."
    )
    fairest = waiting.request(view.run_task("pr-k", 0.0))
    runs = list({run.label: run for run in (view.run(), view.top_k(), fairest, other) if run}.values())
    widgets.chart(figures.distributions(view, runs), "distributions", "Distributions of exposure and relevance")


def _alphas(view: View, other: Run) -> None:
    st.markdown("A higher alpha lifts the quota line, and leaves less for the favourites above it.")
    if across := waiting.request(providers.across_alpha_task(view)):
        exposure, quota = ({alpha: rows[providers.ALPHAS.index(alpha)] for alpha in _SHOWN_ALPHAS} for rows in across)
        widgets.chart(figures.several_alphas(view, exposure, quota), "alphas", "Exposure and quotas at three alphas")
        widgets.notes([figures.thinning_note(view)])


def _niche(view: View, other: Run) -> None:
    nouns, ours = view.dataset.nouns, view.run()
    items, spread = providers.similar_items(view.problem)
    means = view.problem.mean_relevance[items]
    correlation = providers.correlation(spread, ours.report.item_exposure[items])
    finding = (
        "there is no variation to compare"
        if correlation is None
        else f"its correlation with exposure is {correlation:.2f}"
    )
    st.markdown(
        f"These {text.count(len(items), nouns.item)} have a similar average relevance ({means.min():.3g} to "
        f"{means.max():.3g}). A wide spread means that some {nouns.consumers} like one far more than others do; under "
        f"{ours.short_label} {finding}."
    )
    figure = figures.exposure_against_spread(view, items, spread, [other, ours])
    widgets.chart(figure, "niche", "Exposure against the spread of personal relevance")
