"""The Tradeoff page's tabs that help to settle alpha and eta."""

import streamlit as st

from ..analysis import click_rates, sensitivity, sentences, targets
from ..analysis.settings import MAX_ETA
from ..analysis.view import View
from ..base import text
from ..base.errors import InputError
from ..figures.attention import attention_by_rank, under_true_eta
from . import session, waiting, widgets

_GOALS = ("whole", "top", "fairness")


def target_tab(view: View) -> None:
    settings = view.settings
    labels = {
        "whole": f"Relevance of the whole list (NDCG@{settings.k})",
        "top": f"Relevance of the top {settings.cutoff} (NDCG@{settings.cutoff})",
        "fairness": "Fairness",
    }
    with st.form("target", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        goal = st.selectbox(
            "Keep this",
            _GOALS,
            format_func=labels.__getitem__,
            key="goal",
            persist_state="session",
            width=330,
            help="Name a floor for relevance to get the fairest alpha, or for fairness to get the most relevant.",
        )
        minimum = st.number_input(
            "at least",
            *(0.0, 1.0, 0.98, 0.005),
            format="%.3f",
            key="minimum",
            persist_state="session",
            width=170,
            help="From 0 to 1. To give up at most 2% of relevance, keep it at 0.98.",
        )
        st.form_submit_button("Find alpha", type="primary", on_click=session.assign, args=("target_set", True))
    if not st.session_state.get("target_set"):
        st.caption("0.98 means giving up at most 2% of relevance. You can also click a point on VerFair's curve.")
        return
    target = targets.Target(round(minimum, 6), goal == "fairness", settings.cutoff if goal == "top" else settings.k)
    if found := waiting.request(targets.target_task(view, target)):
        alpha = found.point.tradeoff
        (st.success if found.reached else st.warning)(text.markdown(targets.target_sentence(view, target, found)))
        in_use = alpha == settings.alpha
        label = f"Alpha {alpha:.2f} is in use" if in_use else f"Apply alpha {alpha:.2f}"
        st.button(label, key="apply_alpha", disabled=in_use, on_click=session.assign, args=("alpha", alpha))


def eta_tab(view: View) -> None:
    settings = view.settings
    table = waiting.request(sensitivity.wrong_eta_task(view))
    answer, charts = st.container(), st.grid(2, min_column_width=340)
    pasted = st.text_area(
        "Estimate eta from your click rates, rank 1 first",
        key="click_rates",
        persist_state="session",
        placeholder="12%, 7.5%, 6%, 5.1%",
        help="A row or a column, pasted from a spreadsheet or typed. Percentages, fractions and counts all work.",
    )
    st.caption(
        "Click rates overstate position bias unless the order was randomised, because better items also sit higher."
    )
    rates = None
    if pasted.strip():
        try:
            rates = click_rates.parse(pasted)
            _offer_eta(click_rates.estimate_eta(rates), len(rates))
        except InputError as error:
            st.error(text.markdown(error))
    with charts:
        widgets.chart(attention_by_rank(settings.k, settings.eta, rates), "attention", "Attention by rank")
        if table is not None:
            widgets.chart(under_true_eta(table, settings.eta), "true_eta", "Fairness and quotas under other etas")
            answer.markdown(text.markdown(sensitivity.wrong_eta_sentence(view, table)))


def _offer_eta(estimate: float, ranks: int) -> None:
    eta = round(min(max(estimate, 0.0), MAX_ETA), 2)
    outside = f" That is outside 0 to {MAX_ETA:g}, so check that rank 1 comes first." * (abs(eta - estimate) > 0.01)
    st.markdown(f"These {ranks} rates fit an eta of **{estimate:z.2f}**.{outside}")
    st.button(f"Apply eta {eta:.2f}", key="apply_eta", on_click=session.assign, args=("eta", eta))


def seed_tab(view: View) -> None:
    table = waiting.request(sensitivity.seeds_task(view))
    if table is None:
        return
    st.markdown(text.markdown(sensitivity.seeds_sentence(table)))
    summary = table.agg(["min", "mean", "max"]).T.set_axis(["Lowest", "Average", "Highest"], axis=1)
    names = ["Fairness", sentences.top_ranks(view.settings.cutoff), sentences.whole_list(view.settings.k), "Quotas met"]
    st.table(summary.set_axis(list(map(text.markdown, names))).map("{:.4f}".format), border="horizontal", width=620)
