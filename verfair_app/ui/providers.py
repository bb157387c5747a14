"""The Exposure page's tabs."""

import pandas as pd
import streamlit as st

from ..analysis import providers
from ..analysis.view import Run, View
from ..base import text
from ..figures import exposure as figures
from . import link, waiting, widgets

_EXPOSURE_HELP = "Attention summed over every list. One showing at rank 1 counts 1."
_SHOWN_ALPHAS = (0.3, 0.7, 1.0)


def table_tab(view: View, other: Run) -> None:
    words = st.text_input(
        f"Search the {view.owner}s",
        key="search",
        type="search",
        live=True,
        persist_state="session",
        width=380,
        help="Part of a name, a group or a status, such as “missed”.",
    )
    found = providers.search(providers.exposure_table(view, other), words)
    if found.empty:
        st.info(f"No {view.owner} matches that. Try fewer letters.")
    else:
        shown = ["name", "group", "relevance", "quota", "exposure", "status", "baseline_exposure", "change"]
        _table(view, other, found[[name for name in shown if name in found]])


def winners_tab(view: View, other: Run) -> None:
    sides = providers.winners_and_losers(providers.exposure_table(view, other))
    grid = st.grid(2, min_column_width=400)
    for heading, rows in zip(("Gain most", "Lose most"), sides, strict=True):
        with grid.container():
            st.subheader(f"{heading} against {other.label}", anchor=False)
            if rows.empty:
                st.caption("None: every exposure is the same.")
            else:
                _table(view, other, rows[["name", "baseline_exposure", "exposure", "change"]])


def _table(view: View, other: Run, rows: pd.DataFrame) -> None:
    number, words = st.column_config.NumberColumn, st.column_config.TextColumn
    columns = {
        "name": words(view.owner.capitalize(), width="medium"),
        "group": words(view.dataset.nouns.group.capitalize()),
        "relevance": number("Relevance", format="%.3f", help="Averaged over consumers, and summed within a group."),
        "quota": number("Quota", format="%,.1f", help="Its part of the reserved exposure."),
        "exposure": number("VerFair", format="%,.1f", help=_EXPOSURE_HELP),
        "status": words("Quota status", help="“Within one slot” is short by less than the last rank's attention."),
        "baseline_exposure": number(other.label, format="%,.1f", help=_EXPOSURE_HELP),
        "change": number("Change", format="%+,.1f", help=f"Exposure under VerFair minus that under {other.label}."),
    }
    st.dataframe(rows, column_config=columns, hide_index=True)


def concentration_tab(view: View, other: Run) -> None:
    ours, item = view.verfair(), view.dataset.nouns.item
    owners, share = providers.share_of_top_tenth(ours.report.exposure)
    other_share = providers.share_of_top_tenth(other.report.exposure)[1]
    st.markdown(
        f"The {text.count(owners, f'most exposed {view.owner}')} take{'s' * (owners == 1)} {share:.0%} of all "
        f"exposure, against {other_share:.0%} under {other.label}."
    )
    with st.container(horizontal=True):
        gini_help = "Inequality of exposure: 0 when all get the same, near 1 when one gets it all."
        for name, help, form, values in (
            ("Gini", gini_help, "{:.3f}".format, (ours.report.gini, other.report.gini)),
            (
                f"{item.capitalize()}s ever shown",
                "The share that are in any list.",
                text.percent,
                (ours.point.coverage, other.point.coverage),
            ),
        ):
            contrast = f"{other.label}: {form(values[1])}"
            st.metric(name, form(values[0]), contrast, "off", help=help, delta_arrow="off", border=True)
    widgets.chart(figures.lorenz_curves(view, [ours, other]), "lorenz", "Lorenz curves of exposure")


def owner_tab(view: View) -> None:
    level, dataset = view.settings.level, view.dataset
    ids = list(map(str, dataset.items if level == "item" else dataset.owner_names(level)))
    titles = map(str, dataset.owner_names(level))
    labels = dict(zip(ids, titles, strict=True))
    if len(set(labels.values())) < len(labels):
        labels = {name: f"{title} [{name}]" for name, title in labels.items()}
    most_relevant = ids[int(view.verfair().report.merit.argmax())]
    link.restore("owner", most_relevant, lambda written: ids[ids.index(written)], f"the id of one of the {view.owner}s")
    if st.session_state.owner not in labels:
        st.session_state.owner = most_relevant
    help = "Whose exposure and quota to follow. Type to search."
    chosen = st.selectbox(
        view.owner.capitalize(), ids, format_func=labels.__getitem__, key="owner", width=420, help=help
    )
    link.keep("owner", chosen)
    if across := waiting.request(providers.across_alpha_task(view)):
        exposure, quota = (values[:, ids.index(chosen)] for values in across)
        st.markdown(
            f"{text.markdown(labels[chosen])} gets an exposure of {exposure[0]:,.1f} at alpha 0, "
            f"{view.verfair().report.exposure[ids.index(chosen)]:,.1f} now and {exposure[-1]:,.1f} at alpha 1."
        )
        widgets.chart(
            figures.owner_across_alpha(view, providers.ALPHAS, exposure, quota), "owner_chart", "Exposure by alpha"
        )


def distributions_tab(view: View, other: Run) -> None:
    st.markdown("Exposure is fair when its distribution matches that of relevance. PR-k aims at that and nothing else.")
    fairest = waiting.request(view.run_task("pr-k", 0.0))
    runs = list({run.label: run for run in (view.verfair(), view.top_k(), fairest, other) if run}.values())
    widgets.chart(figures.distributions(view, runs), "distributions", "Distributions of exposure and relevance")


def alphas_tab(view: View) -> None:
    st.markdown("A higher alpha lifts the quota line, and leaves less for the favourites above it.")
    if across := waiting.request(providers.across_alpha_task(view)):
        exposure, quota = ({alpha: rows[providers.ALPHAS.index(alpha)] for alpha in _SHOWN_ALPHAS} for rows in across)
        widgets.chart(figures.several_alphas(view, exposure, quota), "alphas", "Exposure and quotas at three alphas")


def niche_tab(view: View, other: Run) -> None:
    nouns, ours = view.dataset.nouns, view.verfair()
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
        f"{means.max():.3g}). A wide spread means that some {nouns.consumer}s like one far more than others do; under "
        f"VerFair {finding}."
    )
    figure = figures.exposure_against_spread(view, items, spread, [other, ours])
    widgets.chart(figure, "niche", "Exposure against the spread of personal relevance")
