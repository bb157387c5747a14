"""The Launch page's tab on serving the policy live."""

import pandas as pd
import streamlit as st

from ...analysis import serving
from ...analysis.summary import summarise
from ...analysis.view import View
from ...analysis.wording import headlines, sentences
from ...base import text
from ...output import exports, recipes
from ...output import serving as handed_over
from ..components import downloads, sharing, widgets
from ..runtime import waiting


def tab(view: View) -> None:
    st.markdown(
        "The other methods need everyone's lists at once. A live ranker can use **boosts**, this project's own "
        "method: one "
        f"number per {view.dataset.nouns.owner(serving.table_level(view))}. {text.markdown(serving.rule(view))}"
    )
    with st.container():
        made = waiting.request(serving.boosts_task(view))
    if made is None:
        return
    widgets.answer(serving.sentence(view, made))
    boosted = summarise(view, made.run)
    st.markdown(text.markdown(sentences.costs(view, boosted.cost)))
    lines = headlines.measures(summarise(view), boosted.figures)
    rows = {
        "Measure": [line.label for line in lines],
        view.run().short_label: [line.value for line in lines],
        "Boosts": [line.reference for line in lines],
    }
    if view.settings.method != "boost":
        widgets.table(pd.DataFrame(rows))
    widgets.cautions(serving.cautions(view, made))
    with st.container(horizontal=True):
        for form, build in (("CSV", _as_csv), ("Parquet", _as_parquet)):
            name = sharing.file_name(view, "boosts", form.lower())
            downloads.button(f"Boosts ({form})", build, name, sharing.FORMATS[form], icon=":material/download:")
    st.caption(
        text.markdown(
            "In the CSV, a name that a spreadsheet would run as a formula starts with an apostrophe. Parquet has "
            "every name as it is."
        )
    )
    with st.expander("The rule in Python and SQL, and the command for this table"):
        st.code(handed_over.python(view.settings.k), language="python")
        st.code(handed_over.sql(view.settings.k), language="sql")
        sharing.show_commands(recipes.commands(view, name="boosts"))


def _table(view: View) -> pd.DataFrame:
    return handed_over.boosts_table(view, serving.boosts_task(view).run_now().boosts)


def _as_csv(view: View) -> bytes:
    return exports.to_csv(exports.without_formulas(_table(view)), spreadsheet=False)


def _as_parquet(view: View) -> bytes:
    return exports.to_parquet(_table(view))
