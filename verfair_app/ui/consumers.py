"""The Consumers page's finder, lists and distribution."""

import secrets
from functools import partial

import pandas as pd
import streamlit as st

from ..analysis import consumers
from ..analysis import who_pays as paying
from ..analysis.run import Run
from ..analysis.summary import Summary
from ..analysis.view import View
from ..analysis.wording import caveats, headlines
from ..base import text
from ..figures.consumers import ndcg_histogram, payers_chart
from .components import widgets
from .runtime import navigation
from .state import link, session

_MOST_LISTED = 500


def choose(view: View) -> int:
    """Draw the finder and give the chosen consumer's row. They stay chosen while the settings move, and in new data."""
    dataset, state, noun = view.dataset, st.session_state, view.dataset.nouns.consumer
    ndcg = view.run().report.ndcg_per_consumer()
    ids = dataset.consumers
    typical = ids[consumers.typical(ndcg)]
    if state.get("consumers_of") != dataset.plain.key and state.get("last_consumer") not in ids:
        state.consumer = state.last_consumer = typical
    state.consumers_of = dataset.plain.key
    link.restore("consumer", state.last_consumer, str, "an id")
    jumps = {
        "Most affected": (consumers.most_affected(ndcg), "The one who loses the most relevance."),
        "Typical": (consumers.typical(ndcg), "Half lose more relevance than this one, and half less."),
        "Random": (secrets.randbelow(len(ids)), "Anyone."),
    }
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        help = "An id, or enough of one to tell it apart."
        typed = st.text_input(f"Find a {noun}", key="consumer", persist_state="session", width=130, help=help)
        for label, (row, help) in jumps.items():
            st.button(label, help=help, on_click=session.assign, args=("consumer", ids[row]))
    found, near = consumers.find(dataset, typed or state.last_consumer)
    if found is None:
        message = f"No single {noun} matches “{typed}”. Try an id such as {', '.join(near)}."
        st.warning(text.markdown(f"{message} Showing {state.last_consumer}."))
        found = consumers.find(dataset, state.last_consumer)[0] or 0
    state.last_consumer = ids[found]
    link.keep("consumer", ids[found], default=typical)
    return found


def lists_side_by_side(view: View, consumer: int, other: Run) -> None:
    ours, nouns = view.run(), view.dataset.nouns
    grid = st.grid(2, min_column_width=380, gap="medium")
    for run, compared, is_ours in ((other, ours, False), (ours, other, True)):
        rows = consumers.list_table(view, consumer, run, compared)
        best = view.problem.ideal_gains(1)[consumer, 0]
        shown = {
            "Rank": rows["rank"],
            f"{nouns.item} and {nouns.group}".capitalize() if view.dataset.has_groups else nouns.item.capitalize(): [
                _item_cell(row.title, row.group, nouns.had if row.rated else "") for row in rows.itertuples()
            ],
            "Relevance": [
                text.number_like(value, best) if scored else "no score"
                for value, scored in zip(rows.relevance, rows.scored, strict=True)
            ],
            "Change": [_movement(row.rank, row.other_rank, is_ours, row.quota) for row in rows.itertuples()],
        }
        with grid.container(gap=None):
            st.header(text.markdown(run.label), anchor=False)
            st.table(pd.DataFrame(shown), border="horizontal", hide_index=True)
    legend = f":blue-badge[quota] marks a reserved slot, filled by the best {nouns.item} with quota left."
    rated = f" :gray-badge[{nouns.had}] marks one that this {nouns.consumer} has already {nouns.had}."
    key = ("" if ours.charged is None else legend) + (rated if caveats.repeats(view, ours) else "")
    if key:
        st.caption(key)


def _item_cell(title: str, group: str, badge: str) -> str:
    cell = f"{text.markdown(title)} :gray-badge[{badge}]" if badge else text.markdown(title)
    return f"{cell} :gray[:small[{text.markdown(group)}]]" if group else cell


def _movement(rank: int, other_rank: int, is_ours: bool, is_quota: bool) -> str:
    if not is_ours:
        return "kept" if other_rank else ":orange-badge[dropped]"
    mark = f"▲&nbsp;{other_rank - rank}" if rank < other_rank else f"▼&nbsp;{rank - other_rank}"
    mark = {0: ":green-badge[new]", rank: "kept"}.get(other_rank, mark)
    return f"{mark}&nbsp;:blue-badge[quota]" if is_quota else mark


def who_pays(summary: Summary, other: Run) -> None:
    """Draw the cost by sort of consumer beside its spread over all, and a table that leads to single lists."""
    view, state = summary.view, st.session_state
    columns, noun = paying.columns(view), view.dataset.nouns.consumer
    link.restore("by", next(iter(columns)), str, "a column")
    column = (
        state.by if state.by in columns and state.get("by_for") in (None, view.cost_inputs) else next(iter(columns))
    )
    state.by, state.by_for = column, view.cost_inputs
    link.keep("by", column, default=next(iter(columns)))
    unit, payers = summary.predicted, summary.payers(column)
    widgets.answer(
        paying.sentence(view, payers, unit, column), paying.advice(view, payers, column) if unit.change else ""
    )
    others = [] if other.is_top_k or other.scored is not None else [other]
    ndcg = view.run().report.ndcg_per_consumer()
    edges = consumers.bin_edges(ndcg, *(run.report.ndcg_per_consumer() for run in others))
    grid = st.grid(2, min_column_width=380, gap="medium")
    with grid.container():
        widgets.chart(payers_chart(view, payers, unit), "payers", f"The cost for each sort of {noun}")
        if len(columns) > 1:
            widgets.pick(
                f"Sort {text.plural(noun)} by", "by", columns, column, partial(session.assign, "by"), width=260
            )
        else:
            label = f"To split by your own segments, add a file of {text.plural(noun)}"
            st.page_link(navigation.page("data"), label=label, query_params={"add": "consumers"})
    with grid.container():
        figure = ndcg_histogram(view, edges, others)
        picked = widgets.chart(
            figure, "histogram", "Relevance kept per consumer", on_select="rerun", selection_mode="points"
        )
        widgets.notes([consumers.spread_sentence(view), "Click a bar to list them."])
    with st.expander(
        f"The {text.plural(noun)} who lose most. Tick one to see their lists",
        bool(picked),
        key=f"listed_fold_{bool(picked)}",
    ):
        bars = [point["customdata"][0] for point in picked if point.get("customdata")]
        if bars:
            rows = consumers.in_bin(ndcg, edges, bars[0])
            st.markdown(f"{text.count(len(rows), noun)} from {edges[bars[0]]:.3f} to {edges[bars[0] + 1]:.3f}")
        else:
            share = st.segmented_control(
                "Worst-off",
                [0.01, 0.05],
                default=0.01,
                required=True,
                format_func="{:.0%}".format,
                help="Those who lose the most relevance.",
            )
            rows = consumers.worst_off(ndcg, share)
        table = consumers.consumer_table(view, rows[:_MOST_LISTED])
        state.listed_consumers = table.consumer.tolist()
        number = st.column_config.NumberColumn
        config = {
            "consumer": st.column_config.TextColumn(noun.capitalize()),
            "whole": number("Whole list", format="%.3f", help=headlines.NDCG_HELP),
            "top": number(f"Top {view.settings.cutoff}", format="%.3f", help=headlines.NDCG_HELP),
        }
        st.dataframe(
            table,
            column_config=config,
            hide_index=True,
            alt="Those who keep the least relevance",
            height=min(300, 35 * len(table) + 36),
            key=(key := f"listed_{hash(tuple(state.listed_consumers))}"),
            on_select=partial(_open_listed, key),
            selection_mode="single-row",
        )
        if len(rows) > len(table):
            st.caption(f"The lowest {len(table)} of {len(rows):,}.")


def _open_listed(key: str) -> None:
    for row in st.session_state[key].selection.rows:
        st.session_state.consumer = st.session_state.listed_consumers[row]
