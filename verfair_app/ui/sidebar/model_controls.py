"""The sidebar's fold on how values become relevance."""

import streamlit as st

from ...analysis.view import View
from ...base.text import plural
from ...relevance.modelling import MODELS, SCALES, SCORE_KINDS, UNLISTED, models_for
from ..components import widgets
from ..runtime import controls
from ..state import dataset_state


def draw(view: View) -> None:
    dataset, nouns = view.dataset, view.dataset.nouns
    now = dataset.modelling.for_kind(dataset.kind)
    if not now.given() and not (dataset.reading and dataset.kind in SCORE_KINDS):
        return
    fold = st.expander("Relevance", key="model_fold", icon=":material/model_training:", on_change="rerun")
    if not fold.open:
        return
    with fold:
        if dataset.kind in SCORE_KINDS:
            help = "Clicks and revenue can be predicted only from chances. Logits are turned into chances."
            widgets.pick("The scores are", "scale", SCALES, dataset.scale, dataset_state.setter("scale"), help)
        if now.unlisted:
            help = (
                f"Any {nouns.item} outside a {nouns.consumer}'s list of scores. Counting it as 0 lets it into their "
                "list."
            )
            label = f"{plural(nouns.item).capitalize()} with no score"
            widgets.pick(label, "unlisted", UNLISTED, now.unlisted, dataset_state.setter("unlisted"), help)
        if now.model:
            models = {name: MODELS[name] for name in models_for(dataset.kind)}
            st.radio(
                "Rank by",
                list(models),
                list(models).index(now.model),
                format_func=models.__getitem__,
                help="The Data page shows how well each finds held-out hits.",
                **controls.showing("pick_model", now.model, dataset_state.setter("model")),
            )
            widgets.switch(
                f"Leave out what they already {nouns.had}",
                "seen",
                now.seen == "drop",
                lambda on: dataset_state.change(seen="drop" if on else "keep"),
                f"Otherwise a {nouns.consumer}'s list can repeat their own history.",
            )
            st.number_input(
                f"Fewest {nouns.consumers} per {nouns.item}",
                min_value=1,
                value=now.min_ratings,
                help=f"{nouns.items.capitalize()} that fewer have {nouns.had} are left out, since their relevance "
                "is a guess.",
                **controls.showing("pick_min_ratings", now.min_ratings, dataset_state.setter("min_ratings")),
            )
