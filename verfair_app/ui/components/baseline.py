"""The method set beside VerFair on the Exposure and Consumers pages."""

import streamlit as st

import verfair_core as vf

from ...analysis.methods import TOP_K
from ...analysis.run import TODAY, Run, method_label
from ...analysis.view import View
from ...analysis.wording import caveats
from ..runtime import waiting
from ..state import link, session
from . import widgets


def choose(view: View) -> Run:
    """Draw the controls and return the run, held to VerFair's quotas. The baseline stands in until it is ready."""
    baseline, state = view.top_k(), st.session_state
    methods = list(dict.fromkeys([TOP_K, *([TODAY] if view.today() else []), *filter(view.can_run, vf.METHODS)]))
    link.restore("beside", "", lambda written: methods[methods.index(written)], "one of " + ", ".join(methods))
    method = state.beside if state.beside in methods else baseline.method
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        widgets.pick(
            "Compare with",
            "beside",
            {name: method_label(name) for name in methods},
            method,
            lambda name: session.assign("beside", "" if name == methods[0] else name),
            "The method to compare with. The Compare page says what each one does.",
            width=200,
        )
        link.keep("beside", method, default=baseline.method)
        if method in (TOP_K, TODAY):
            return (view.today() if method == TODAY else None) or baseline
        tradeoff = _choose_tradeoff(view, method)
        exact = vf.METHODS[method].approximate and _choose_exact()
    run = waiting.request(view.run_task(method, tradeoff, exact))
    if run and not vf.METHODS[method].keeps_to_candidates:
        widgets.notes([caveats.unlisted(view, run) or ""])
    return run.held_to(view.quota) if run else baseline


def _choose_tradeoff(view: View, method: str) -> float:
    tradeoff = vf.METHODS[method].tradeoff
    if tradeoff is None:
        return 0.0
    grid = vf.tradeoff_grid(view.problem, method)
    link.restore(method, tradeoff.default, lambda written: grid[grid.index(float(written))], "a value of its slider")
    if (value := st.session_state[method]) not in grid:  # the grid follows the data set
        st.session_state[method] = min(grid, key=lambda step: abs(step - value))
    value = st.select_slider(
        tradeoff.label,
        grid,
        format_func="{:g}".format,
        key=method,
        persist_state="session",
        width=260,
        help="This method's own tradeoff. Further right is fairer and less relevant.",
    )
    link.keep(method, value, default=tradeoff.default)
    return value


def _choose_exact() -> bool:
    link.restore("exact", False, lambda written: bool(["false", "true"].index(written)), "true or false")
    help = "Solve each list exactly. It can take minutes for a thousand consumers."
    exact = st.toggle("Exact solver", key="exact", persist_state="session", help=help)
    link.keep("exact", str(exact).lower(), default="false")
    return exact
