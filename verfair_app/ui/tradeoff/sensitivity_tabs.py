"""The Tradeoff page's tabs that test how much rests on eta and on the seed."""

import streamlit as st

from ...analysis.settings import MAX_ETA
from ...analysis.uncertainty import click_rates, sensitivity
from ...analysis.view import View
from ...analysis.wording import headlines
from ...base import text
from ...base.errors import InputError
from ...figures.attention import attention_by_rank, under_true_eta
from ..components import widgets
from ..runtime import waiting
from ..state import dataset_state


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
    st.caption(click_rates.OVERSTATED)
    rates = None
    if pasted.strip():
        try:
            rates = click_rates.parse(pasted)
            offer_eta(click_rates.estimate_eta(rates), len(rates))
        except InputError as error:
            st.error(text.markdown(error))
    with charts:
        widgets.chart(attention_by_rank(settings.k, settings.eta, rates), "attention", "Attention by rank")
        if table is not None:
            widgets.chart(
                under_true_eta(table, settings.eta, sensitivity.aim_name(view)),
                "true_eta",
                "Fairness and quotas under other etas",
            )
            answer.markdown(text.markdown(sensitivity.wrong_eta_sentence(view, table)))


def offer_eta(estimate: float, ranks: int) -> None:
    eta = round(min(max(estimate, 0.0), MAX_ETA), 2)
    outside = (
        f" That is outside 0 to {MAX_ETA:g}, so check that rank 1 comes first." if abs(eta - estimate) > 0.01 else ""
    )
    st.markdown(f"These {ranks} rates fit an eta of **{estimate:z.2f}**.{outside}")
    st.button(f"Apply eta {eta:.2f}", key="apply_eta", on_click=dataset_state.change, kwargs={"eta": eta})


def seed_tab(view: View) -> None:
    if not view.method.uses_seed:
        st.markdown(f"{view.run().short_label} draws nothing at random, so the seed changes no list.")
        return
    table = waiting.request(sensitivity.seeds_task(view))
    if table is None:
        return
    st.markdown(text.markdown(sensitivity.seeds_sentence(table, sensitivity.aim_name(view).lower())))
    summary = table.agg(["min", "mean", "max"]).T.set_axis(["Lowest", "Average", "Highest"], axis=1)
    names = [
        sensitivity.aim_name(view),
        headlines.top_ranks(view.settings.cutoff),
        headlines.WHOLE_LIST,
        "Quota delivered",
    ]
    widgets.table(summary.map("{:.4f}".format).assign(Measure=names)[["Measure", *summary]])
