"""The sidebar's fold on who gets quotas and how they are split."""

from functools import partial

import streamlit as st

from ...analysis.columns import Columns, columns_of
from ...analysis.view import View
from ...base.text import count, plural, shortened
from ...data.applying.steps import NEW_EACH, new_item_count
from ...data.policy import EVERYONE, LONG_TAIL, NEW, SHARE_BY
from ..components import widgets
from ..state import dataset_state
from . import share_table

_TABLE, _COLUMN = "a table", "column "


def draw(view: View) -> None:
    policy, nouns = view.policy, view.dataset.nouns
    fold = st.expander("Shares and segment", key="policy_fold", icon=":material/pie_chart:", on_change="rerun")
    if not fold.open:
        if chosen := ", ".join(policy.descriptions()):
            widgets.notes([f"{chosen[0].upper()}{chosen[1:]}."])
        return
    columns, new = columns_of(view.dataset.plain), new_item_count(view.dataset)
    with fold:
        _choose_groups(view, columns)
        rules = {
            name: label
            for name, label in SHARE_BY.items()
            if name != "items" or view.settings.level == "group" or policy.share_by == name
        }
        rules |= {"items": f"By number of {nouns.items}"} if "items" in rules else {}
        rules |= {
            label: f"By {label}" for label in [*columns.amounts, policy.share_by] if label and label not in SHARE_BY
        }
        widgets.pick(
            "Split the quotas",
            "share_by",
            rules | ({_TABLE: "By your table"} if policy.shares else {}),
            _TABLE if policy.shares else policy.share_by or "relevance",
            lambda rule: dataset_state.propose(share_by=rule),
            f"Each {view.owner}'s part of the reserved exposure. By relevance, large {view.owners} stay large.",
        )
        share_table.button(view)
        _choose_segment(view, columns, new)
        if new and policy.only != NEW:
            widgets.switch(
                f"Include {count(new, f'new {nouns.item}')}",
                "new_items",
                policy.includes_new,
                lambda on: dataset_state.propose(new_items="include" if on else None),
                f"They have no score yet. Each {nouns.consumer} gets up to {NEW_EACH} as candidates, at their lowest "
                "score.",
            )


def _choose_groups(view: View, columns: Columns) -> None:
    table = view.dataset.item_table
    own = table.group_column if table else None
    in_use = view.policy.group_column or own or "none"
    options = {label: shortened(label, 40) for label in [in_use, *columns.labels]}
    if len(options) > 1:
        help = "The column that says who else can hold a quota, such as a seller or a category."
        widgets.pick(
            f"Group {view.dataset.nouns.items} by",
            "group_column",
            dict(sorted(options.items())),
            in_use,
            partial(_regroup, own),
            help,
        )


def _regroup(own: str | None, label: str) -> None:
    dataset_state.propose(group_column=None if label == own else label)
    st.session_state.level = "group"


def _choose_segment(view: View, columns: Columns, new: int) -> None:
    only = view.policy.only or EVERYONE
    label = next((label for label in columns.labels if only.startswith(f"{label}=")), None)
    options = {EVERYONE: f"All {plural(view.owner)}", LONG_TAIL: "The long tail"} | (
        {NEW: f"New {view.owners}"} if new else {}
    )
    options |= {_COLUMN + each: f"One {shortened(each, 30)}…" for each in columns.labels}
    first_values = {_COLUMN + each: f"{each}={values[0]}" for each, values in columns.labels.items()}
    widgets.pick(
        "Quotas go to",
        "only",
        options if label or only in options else options | {only: only},
        _COLUMN + label if label else only,
        lambda option: dataset_state.propose(only=first_values.get(option, option)),
        "A segment gets all the reserved exposure. The long tail is all but the most relevant fifth of the "
        f"{view.owners}.",
    )
    if label:
        value = only[len(label) + 1 :]
        values = {each: each for each in sorted({value, *columns.labels[label]})}
        widgets.pick(
            "Which",
            "only_value",
            values,
            value,
            lambda each: dataset_state.propose(only=f"{label}={each}"),
            accept_new_options=True,
        )
