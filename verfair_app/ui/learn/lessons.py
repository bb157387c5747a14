"""The lessons on fixed examples. Each is a few sentences, a picture, and one thing to try."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import streamlit as st

from ...base import text
from ...data import cache
from ...learn import examples, glossary, narration, pictures, real_sample, wording
from ...learn.examples import Example
from ...learn.frames import full_story, short_story
from ...relevance import surprise_package
from ..components import widgets
from ..runtime import controls, waiting
from ..runtime.internals import Container
from ..state import link, session
from . import player

PARTS = {"example": "Small example", "sample": "Real sample"}


class _Variant(NamedTuple):
    title: str
    example: Example
    conclusion: str


def steps() -> None:
    example = examples.OPENING
    st.html(pictures.lead(wording.steps_opening(example)))
    frames = _one_run(example)
    with _controls():
        player.buttons(frames)
        st.html(pictures.legend())


def fairness() -> None:
    example = examples.near_ties(examples.ETAS[player.position(len(examples.ETAS))])
    st.html(pictures.lead(wording.fairness_opening(example)))
    shares, ranks = st.columns([2, 1], gap="large")
    shares.html(pictures.board(example, pictures.unequal_exposure(example)))
    ranks.html(pictures.board(example, pictures.attention(example)))
    with ranks:
        meaning = "Eta: how steeply attention falls down a list. At 0 every rank gets the same."
        player.slider("position bias (η)", examples.ETAS, "learn_eta", help=meaning)
    with st.container(key="step_explanation"):
        st.html(pictures.caption(f"At eta {example.eta:g}", wording.fairness_conclusion(example)))
    with _controls():
        player.buttons(len(examples.ETAS), stride=4)


def vertical() -> None:
    link.keep("part", st.session_state.part, default="example")
    row = _filling_example() if st.session_state.part == "example" else _filling_sample()
    with row:
        player.chooser("Compare on", "part", PARTS)


def _filling_example() -> Container:
    example = examples.PAPER_FIRST
    st.html(pictures.lead(wording.vertical_opening(example)))
    horizontal = replace(example, horizontal=True)
    frames = _two_runs(
        _Variant("Vertical: by rank", example, wording.filling_conclusion(example, horizontal)),
        _Variant("Horizontal: by consumer", horizontal, wording.filling_conclusion(horizontal, example)),
        suggestion="Step through, and watch for the consumer who is refused at rank 1.",
        ndcg=True,
    )
    with (row := _controls()):
        player.buttons(frames)
        st.space("stretch")
    return row


def _filling_sample() -> Container:
    if not surprise_package.is_installed():
        st.info(text.markdown(f"This part uses the MovieLens ratings. {surprise_package.how_to_install()}"))
        with (row := _controls()):
            player.buttons()
            st.space("stretch")
        return row
    alphas = real_sample.ALPHAS
    alpha = alphas[player.position(len(alphas))]
    with st.container():
        dataset = cache.sample("movielens")
        st.html(pictures.lead(real_sample.opening(dataset)))
        curves = waiting.request(real_sample.curves_task(dataset))
        if curves:
            left, right = st.columns(2, gap="medium")
            with left:
                widgets.chart(real_sample.ndcg_by_rank(curves, alpha), "learn_ranks", "NDCG by rank, both ways")
            with right:
                widgets.chart(real_sample.tradeoff(curves, alpha), "learn_curves", "NDCG against fairness, both ways")
            st.html(pictures.caption(f"At alpha {alpha:g}", real_sample.conclusion(curves, alpha)))
    with (row := _controls()):
        player.buttons(len(alphas), stride=2)
        st.space("stretch")  # so that a longer label on a button does not move the slider
        player.alpha_slider(alphas, "learn_alpha", width=400)
    st.caption(text.markdown(dataset.source))
    return row


def anchor() -> None:
    example = examples.PAPER_SECOND
    st.html(pictures.lead(wording.anchor_opening(example)))
    from_origin = replace(example, from_origin=True)
    frames = _two_runs(
        _Variant("From the origin", from_origin, wording.start_conclusion(from_origin)),
        _Variant("From the anchor", example, wording.start_conclusion(example)),
        suggestion="Follow the items in solid boxes. Which way will the last step, the re-sort, move them?",
    )
    with _controls():
        player.buttons(frames)
        st.html(pictures.legend(demoted=True))


def guarantee() -> None:
    published = examples.broken_guarantee()
    st.html(pictures.lead(wording.guarantee_opening(published)))
    if st.session_state.enforced:
        enforced = replace(published, strict=True)
        frames = _one_run(enforced, wording.enforced_conclusion(published, enforced))
    else:
        frames = _one_run(published, wording.guarantee_conclusion(published))
    with _controls():
        player.buttons(frames)
        st.toggle(
            "**Try it:** VerFair enforced",
            st.session_state.enforced,
            help=f"Run this project’s variant on the same table. {glossary.WAYS}",
            **controls.showing("learn_enforce", st.session_state.enforced, partial(session.assign, "enforced")),
        )
        st.html(pictures.legend(order=False, demoted=True))


def words_and_formulas() -> None:
    words, formulas = st.columns(2, gap="large")
    words.html(pictures.definitions(glossary.WORDS))
    formulas.table({label: rf"$\large {formula}$" for label, formula in glossary.FORMULAS.items()}, border="horizontal")
    formulas.caption(glossary.FOOTNOTE)
    formulas.markdown(
        f"VerFair is the work of {wording.AUTHORS}: [{wording.PAPER}]({wording.PAPER_LINK}), SIGIR-AP 2023. "
        f"The tables of lessons 4 and 5 are theirs. {glossary.WAYS}"
    )
    with formulas, _controls():
        player.buttons()


def _controls() -> Container:
    return st.container(horizontal=True, vertical_alignment="center")


def _one_run(example: Example, conclusion: str = "") -> int:
    """Draw one run's current frame, and return the number of frames. A `conclusion` is the last one's words."""
    frames = full_story(example)
    now = player.position(len(frames))
    tables = (draw(example, frames[now]) for draw in (pictures.relevance, pictures.lists, pictures.quotas))
    st.html(pictures.board(example, *tables))
    player.explanation(example, frames, now, conclusion)
    return len(frames)


def _two_runs(*variants: _Variant, suggestion: str, ndcg: bool = False) -> int:
    """Draw two ways of filling the same table, stepped together, and return the number of frames."""
    first = variants[0].example
    frames = len(short_story(first))
    now = player.position(frames)
    table, *columns = st.container(key="step_explanation").columns([3, 4, 4], gap="medium")
    table.html(pictures.board(first, pictures.relevance(first)))
    table.html(pictures.try_it(suggestion))
    for column, (title, example, conclusion) in zip(columns, variants, strict=True):
        frame = short_story(example)[now]
        words = conclusion if now == frames - 1 else narration.explain(example, frame)
        column.html(pictures.board(example, pictures.lists(example, frame, title, ndcg=ndcg)))
        column.html(pictures.caption(narration.heading(example, frame), words, frame.stage, narrow=True))
    return frames
