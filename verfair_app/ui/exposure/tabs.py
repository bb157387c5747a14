"""The Exposure page's tabs."""

from functools import partial

import pandas as pd
import streamlit as st

from ...analysis import owner, providers
from ...analysis.run import Run
from ...analysis.summary import Summary
from ...analysis.view import View
from ...analysis.wording import sentences
from ...base import text
from ...data.applying.shares import owner_ids
from ...figures import exposure as figures
from ..components import notice, widgets
from ..runtime import waiting
from ..state import link, session

_MOST_ROWS, _MOST_OFFERED, _MOVERS = 1_000, 100, 5
_ORDERS = {"change": "Most exposure moved", "relative_change": "Largest change in per cent"}


def winners_tab(summary: Summary, other: Run) -> None:
    view = summary.view
    chart = figures.exposure_against_quota(view, other)
    widgets.chart(chart, "exposure_chart", f"Each {view.owner}'s exposure and quota")
    notices = notice.of_cautions(summary)
    notice.draw(notices)
    with st.container(key="chart_controls"):
        widgets.notes([sentences.delivery_details(summary), figures.thinning_note(view)])
    notice.draw_the_rest(notices)
    table = providers.owners_table(view, other)
    order = widgets.linked_choice("Rank by", "order", _ORDERS)
    grid = st.grid(1 if view.today() else 2, min_column_width=380, gap="medium")
    for heading, rows in zip(
        ("Gain most", "Lose most"), providers.winners_and_losers(table, _MOVERS, order), strict=True
    ):
        with grid.container(gap=None):
            st.header(heading, anchor=False)
            if rows.empty:
                st.caption("None.")
            else:
                widgets.table(providers.movers(view, other, rows))
    st.caption(text.markdown(f"The figures are shares of all exposure. {providers.about_responses(view)}"))
    if len(table) > 6:
        st.header("By size", anchor=False)
        widgets.table(
            providers.movers(view, other, providers.size_bands(view, table), f"{view.owners}, by total relevance")
        )
    widgets.notes(summary.notes)


def table_tab(view: View, other: Run) -> None:
    table = providers.owners_table(view, other)
    found = _search(view, table, "search", "Part of a name, a group or a status, such as “missed”.")
    if found.empty:
        return
    number, words = st.column_config.NumberColumn, st.column_config.TextColumn
    total = view.run().report.exposure.sum()
    share = partial(number, format="%.3f%%", help="As a share of all exposure.")
    columns = {
        "name": words(view.owner.capitalize(), width="medium"),
        "group": words(view.dataset.nouns.group.capitalize()),
        **{label: words(label) for label in providers.traits(view)},
        "baseline_share": share(other.label),
        "share": share(view.run().short_label),
        "relative_change": number("Change", format="%+,.0f%%", help="Empty where it had next to no exposure before."),
        **{
            name: number(
                label, format="%+,.0f" if name.startswith("monthly") else "%+,.1f", help=providers.about_responses(view)
            )
            for name, label in providers.response_columns(view).items()
        },
        "quota": share("Quota"),
        "status": words("Quota status", help="“Just short” is short by less than the last rank's attention."),
    }
    rows = found.head(_MOST_ROWS)
    rows = rows.assign(
        quota=rows.quota / total, relative_change=rows.relative_change.mask(providers.from_next_to_nothing(rows))
    )
    rows = rows.assign(**100 * rows[["baseline_share", "share", "relative_change", "quota"]])
    shown = rows[[name for name in columns if name in rows]]
    st.dataframe(shown, column_config=columns, hide_index=True, alt=f"Every {view.owner}'s exposure")
    if len(found) > _MOST_ROWS:
        st.caption(
            f"The {_MOST_ROWS:,} most relevant of {len(found):,}. Search for others, or download all from the "
            "Launch page."
        )


def _search(view: View, table: pd.DataFrame, key: str, help: str) -> pd.DataFrame:
    words = st.text_input(
        f"Search the {view.owners}", key=key, type="search", live=True, persist_state="session", width=300, help=help
    )
    found = providers.search(table, words, providers.traits(view))
    if found.empty:
        st.info(f"No {view.owner} matches that. Try fewer letters.")
    return found


def owner_tab(view: View, other: Run) -> None:
    row = _choose_owner(view, other)
    card = owner.card(view, row, other)
    st.markdown(f"**{text.markdown(card.sentence)}** {text.markdown(card.why)}")
    with st.container(horizontal=True, gap="xsmall"):
        widgets.figures(card.figures, other)
    grid = st.grid(1 if card.items is None else 2, min_column_width=380, gap="medium")
    if card.items is not None:
        with grid.container(gap=None):
            st.header(f"Its {view.dataset.nouns.items} that moved most", anchor=False)
            if len(card.items):
                widgets.table(card.items)
            st.caption("The figures are shares of all exposure." if len(card.items) else "None moved.")
    with grid.container(gap=None):
        st.header("At other alphas", anchor=False)
        if across := waiting.request(providers.across_alpha_task(view)):
            exposure, quota = (values[:, row] / across[0][0].sum() for values in across)
            widgets.chart(
                figures.owner_across_alpha(view, providers.ALPHAS, exposure, quota), "owner_chart", "Exposure by alpha"
            )


def _choose_owner(view: View, other: Run) -> int:
    """Draw the choice of an owner. A long list is searched on the server, and only its best matches are offered."""
    ids, names, state = (
        owner_ids(view.dataset, view.settings.level),
        view.dataset.owner_names(view.settings.level),
        st.session_state,
    )
    link.restore("owner", "", lambda written: ids[ids.index(written)], f"the id of one of the {view.owners}")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        is_long = len(ids) > _MOST_ROWS
        found = providers.exposure_table(view, other)
        found = _search(view, found, "owner_search", "Part of a name or an id.") if is_long else found
        rows = found.index[: _MOST_OFFERED if is_long else None].tolist()
        words = state.get("owner_search", "") if is_long else ""
        if rows and (state.owner not in ids or words != state.get("owner_searched", "")):
            exact = [
                row
                for row in found.index[:_MOST_ROWS]
                if words.strip().casefold() in (ids[row].casefold(), str(names[row]).casefold())
            ]
            state.owner = ids[(exact or rows)[0]]
        state.owner_searched = words
        chosen = ids.index(state.owner) if state.owner in ids else 0
        labels = {ids[row]: str(names[row]) for row in [*rows, chosen]}
        if len(set(labels.values())) < len(labels):
            labels = {key: f"{name} [{key}]" for key, name in labels.items()}
        widgets.pick(
            view.owner.capitalize(), "owner", labels, ids[chosen], lambda key: session.assign("owner", key), width=380
        )
    link.keep("owner", ids[chosen])
    return chosen
