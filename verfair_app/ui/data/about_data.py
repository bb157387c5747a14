"""The Data page's account of the data set in use, its model, and the visitor's uploads."""

import pandas as pd
import streamlit as st

from ...analysis.uncertainty import reality
from ...analysis.view import View
from ...base import text
from ...base.messages import for_page
from ...base.store import UPLOADS
from ...relevance.modelling import MODELS, models_for
from ..components import widgets
from ..launch import sharing
from ..runtime import waiting
from ..state import dataset_state, session, upload_link
from . import upload

_QUICK_VALUES = 200_000


def describe(view: View) -> None:
    dataset, problem, nouns = view.dataset, view.problem, view.dataset.nouns
    widgets.answer(
        f"{dataset.name}: {text.count(problem.n_consumers, nouns.consumer)} and "
        f"{text.count(problem.n_items, nouns.item)}. {dataset.about}"
    )
    groups = len(problem.owners("group")) if dataset.has_groups else 0
    names = [text.plural(noun).capitalize() for noun in (nouns.consumer, nouns.item, nouns.group)]
    upload.figures(names, (problem.n_consumers, problem.n_items, groups), dataset.values_given, dataset.density)
    facts = (("Relevance", dataset.treatment), ("Source", dataset.source), ("Licence", dataset.licence))
    st.markdown("  \n".join(f"**{name}.** {text.markdown(for_page(fact))}" for name, fact in facts if fact))
    upload.notes(dataset.notes)
    sharing.save_button(view)


def models(view: View) -> None:
    """Draw each model's held-out result, beside popularity."""
    plain, nouns, k = view.dataset.plain, view.dataset.nouns, view.settings.k
    names = models_for(plain.kind)
    if not names:
        return
    st.header("Which model is worth ranking on?", anchor=False)
    st.markdown(
        f"Each is fitted without a fifth of the data. A hit is one of its top {k} that the {nouns.consumer} "
        f"{'liked' if plain.kind == 'ratings' else nouns.had} in that fifth. Choose one under **Relevance** in the "
        "sidebar."
    )
    if plain.values_given > _QUICK_VALUES and st.session_state.get("models_for") != plain.key:
        st.button("Compare the models", on_click=session.assign, args=("models_for", plain.key))
        return
    tasks = [reality.precision_task(plain, name, k) for name in names]
    pending, in_use = waiting.start(tasks), plain.modelling.for_kind(plain.kind).model
    if error := next((task.error for task in tasks if task.error), None):
        st.caption(text.markdown(for_page(error)))
        names = [name for name, task in zip(names, tasks, strict=True) if not task.error]
        tasks = [task for task in tasks if not task.error]
        if "popularity" not in names:
            return
    results, popular = [task.result for task in tasks], tasks[names.index("popularity")].result
    rows = {
        "Model": [f"{MODELS[name]} (in use)" if name == in_use else MODELS[name] for name in names],
        "Slots that are hits": [str(result or "…") for result in results],
        "Against popularity": [text.change(each.share, popular.share) if each and popular else "…" for each in results],
    }
    widgets.table(pd.DataFrame(rows))
    waiting.show_progress(tasks, pending)


def held_uploads() -> None:
    if deleted := st.session_state.get("deleted"):
        st.info(text.markdown(deleted), icon=":material/delete:")
    for key, described in upload_link.uploads().items():
        if key in UPLOADS:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f":material/database: {text.markdown(described.label)}", width="content")
                if key != dataset_state.work().data:
                    st.button("Use", f"use_{key[:8]}", type="tertiary", on_click=dataset_state.switch, args=(key,))
                with st.popover("Delete from the server", type="tertiary", key=f"delete_{key[:8]}"):
                    what = f"{described.files}, its side files and your settings for it"
                    st.markdown(text.markdown(f"Delete {what}? This cannot be undone."))
                    st.button("Delete", f"forget_{key[:8]}", type="primary", on_click=_delete, args=(key,))


def _delete(key: str) -> None:
    st.session_state.just_deleted = upload_link.delete(key)
