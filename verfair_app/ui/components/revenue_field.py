"""The field that turns the cost into money."""

import streamlit as st

from ...analysis.summary import Summary
from ...analysis.units import REVENUE
from ...base import text
from ...data.policy import MOST_REVENUE
from ..runtime import controls
from ..state import dataset_state


def draw(summary: Summary) -> None:
    """Draw it, if revenue can be predicted."""
    if revenue := summary.cost.get(REVENUE):
        now = dataset_state.work().policy.monthly_revenue
        st.number_input(
            text.markdown(f"{text.capitalised(revenue.word)} a month from these lists"),
            0.0,
            MOST_REVENUE,
            now,
            10_000.0,
            "%.0f",
            placeholder="such as 1000000",
            help="In any currency. The cost is then given in money too.",
            width=260,
            **controls.showing("monthly_revenue", now, dataset_state.setter("monthly_revenue")),
        )
