"""The sidebar's fold on who gets quotas, how they are split, and how consumers are counted."""

from dataclasses import replace
from functools import partial

import streamlit as st

from ...analysis import visits
from ...analysis.columns import Columns, columns_of
from ...analysis.view import View
from ...analysis.wording import names
from ...base.text import capitalised, count, plural, shortened
from ...data.applying.steps import NEW_EACH, new_item_count
from ...data.policy import EVERYONE, LONG_TAIL, NEW, SHARE_BY
from ..components import widgets
from ..runtime import controls
from ..state import dataset_state
from . import share_table

_TABLE, _COLUMN, _ONCE = "a table", "column: ", "none"


def draw(view: View) -> None:
    policy, nouns = view.policy, view.dataset.nouns
    fold = st.expander("Shares and segment", key="policy_fold", icon=":material/pie_chart:", on_change="rerun")
    if not fold.open:
        rest = replace(policy.without_rules(), only=None).descriptions()
        if chosen := ", ".join([*([f"only {names.segment(view)}"] if policy.only else []), *rest]):
            widgets.notes([f"{capitalised(chosen)}."])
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
            lambda rule: dataset_state.change(share_by=rule),
            f"Each {view.owner}'s part of the reserved exposure. By relevance, large {view.owners} stay large.",
        )
        share_table.button(view)
        _choose_segment(view, columns, new)
        if new and policy.only != NEW:
            widgets.switch(
                f"Include {count(new, nouns.item)} with no score",
                "new_items",
                policy.includes_new,
                lambda on: dataset_state.change(new_items="include" if on else None),
                f"They have no score yet. Each {nouns.consumer} gets up to {NEW_EACH} as candidates, at their lowest "
                "score.",
            )
        _choose_visits(view)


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
    dataset_state.change(group_column=None if label == own else label, level="group")


def _choose_segment(view: View, columns: Columns, new: int) -> None:
    """Draw the choice of who gets quotas. A column applies only once its value has been chosen too."""
    only, state = view.policy.only or EVERYONE, st.session_state
    in_use = next((label for label in columns.labels if only.startswith(f"{label}=")), None)
    label = state.get("segment_column") if state.get("segment_column") in columns.labels else in_use
    options = {EVERYONE: f"All {plural(view.owner)}", LONG_TAIL: "The long tail"}
    options |= {NEW: f"{view.owners.capitalize()} with no score yet"} if new else {}
    options |= {_COLUMN + each: f"Those whose {shortened(each.replace('_', ' '), 30)} is…" for each in columns.labels}
    help = (
        "A segment gets all the reserved exposure. The long tail is all but the most relevant fifth of the "
        f"{view.owners}."
    )
    shown = options if label or only in options else options | {only: only}
    widgets.pick("Quotas go to", "only", shown, _COLUMN + label if label else only, _pick_segment, help)
    if label:
        chosen = view.applied.selection
        widgets.pick_several(
            "Which",
            f"only_values_{label}",
            columns.labels[label],
            list(chosen.by_value) if chosen and label == in_use else [],
            partial(_pick_values, label),
            placeholder="Choose one or more",
        )
    if view.policy.only:
        name = view.policy.segment_name or ""
        shown_name = controls.showing("segment_name", name, lambda typed: dataset_state.change(segment_name=typed))
        st.text_input("Call them", name, max_chars=60, placeholder=names.segment(view), **shown_name)


def _pick_values(label: str, values: list[str]) -> None:
    st.session_state.segment_column = label  # so that the choice stays in view while it is empty
    policy = dataset_state.work().policy
    name = policy.segment_name if values and (policy.only or "").startswith(f"{label}=") else None
    dataset_state.change(only=f"{label}={','.join(values)}" if values else None, segment_name=name)


def _choose_visits(view: View) -> None:
    if choices := visits.choices(view):
        consumer = view.dataset.nouns.consumer
        widgets.pick(
            f"Count {view.dataset.nouns.consumers}",
            "visits",
            {_ONCE: "Once each"} | {source: capitalised(words) for source, words in choices.items()},
            view.policy.visits or _ONCE,
            dataset_state.setter("visits"),
            f"A {consumer} who comes twice as often gives twice the exposure. Counted so, the promise is about real "
            "traffic.",
        )


def _pick_segment(option: str) -> None:
    is_column = option.startswith(_COLUMN)
    st.session_state.segment_column = option.removeprefix(_COLUMN) if is_column else None
    if not is_column:
        dataset_state.change(only=option)
