"""The sidebar's fold in which rules are listed, with their results, and written as sentences."""

from typing import Any

import streamlit as st

from ...analysis.columns import columns_of
from ...analysis.settings import MAX_K
from ...analysis.view import View
from ...base import text
from ...data.policy import Policy
from ..components import widgets
from ..state import dataset_state


def draw(view: View) -> None:
    columns = columns_of(view.dataset.plain).for_rules
    count = len(dataset_state.work().policy.rule_values)
    fold = st.expander("Rules", key="rules_fold", icon=":material/rule:", on_change="rerun")
    if not fold.open:
        widgets.notes([f"{text.count(len(view.applied.rules), 'rule')} in force." if count else ""])
        return
    with fold:
        _list_rules(view)
        _new_rule(view, columns)


def _list_rules(view: View) -> None:
    shown, policy = view.run() if view.is_ready else view.top_k(), dataset_state.work().policy
    in_force = {(each.option, each.value): each for each in view.applied.rules}
    for index, (option, value) in enumerate(policy.rule_values):
        if rule := in_force.get((option, value)):
            words, holds, *_ = rule.result_in(shown.lists, shown.report)
            sentence, result = rule.sentence, f"{'✓' if holds else '✗'} {words}" if view.is_ready else ""
        else:
            sentence, result = text.capitalised(Policy().with_part(option, value).descriptions()[0]), "✗ set aside"
        with st.container(horizontal=True, vertical_alignment="top", gap=None, wrap=False):
            st.markdown(text.markdown(sentence) + (result and f"  \n:gray[{text.markdown(result)}]"))
            st.button(
                ":material/close:",
                key=f"remove_rule_{index}",
                type="tertiary",
                help="Remove this rule",
                on_click=dataset_state.change,
                kwargs={"policy": policy.without_part(option, value)},
            )


def _new_rule(view: View, columns: dict[str, list[str]]) -> None:
    """Draw a sentence to fill in. Nothing applies until it is complete and added."""
    nouns = view.dataset.nouns
    kinds = {"floor": "At least…", "cap": "At most…", "exclude": "Never show…"} if columns else {}
    kinds |= {"per_list": "In one list, at most…"} if view.dataset.has_groups else {}
    kinds |= {"keep_top": "Leave the first places alone…"}
    kind = st.selectbox("New rule", list(kinds), format_func=kinds.__getitem__, key="rule_kind")
    change: dict[str, Any] = {}
    if kind == "per_list":
        change = {kind: st.number_input(f"…this many {nouns.items} of one {nouns.group}", 1, value=2, key="rule_limit")}
    elif kind == "keep_top":
        change = {kind: st.number_input("…this many of them", 1, MAX_K, 3, key="rule_places")}
    elif kind:
        share, label = "", f"…{nouns.items} whose"
        if kind != "exclude":
            percent = st.number_input("…this % of exposure", 0.0, 100.0, 15.0, 1.0, "%g", key="rule_share")
            share, label = f":{percent:g}%", f"to {nouns.items} whose"
        column = st.selectbox(label, list(columns), None, key="rule_column", placeholder="Column")
        values = st.multiselect(
            "is",
            sorted(columns.get(column or "", [])),
            key=f"rule_value_{column}",
            placeholder="One or more values",
            accept_new_options=True,
            disabled=column is None,
        )
        if column and (value := ",".join(values)):
            # A new share for the same items takes the place of the old one.
            rules = dataset_state.work().policy.rules
            kept = [rule.text for rule in rules if rule.kind == kind and rule.items != f"{column}={value}"]
            change = {kind: (*kept, f"{column}={value}{share}")}
    st.button("Add rule", type="primary", disabled=not change, on_click=dataset_state.change, kwargs=change)
