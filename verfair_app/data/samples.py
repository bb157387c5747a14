"""The data sets that come with the dashboard."""

import csv
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

import verfair_core as vf
from verfair_core.request import Progress, no_progress

from ..base.errors import InputError
from ..base.paths import SITE
from ..reading.corrections import SvdSettings
from ..reading.pairs import Pairs
from ..relevance.ratings import predict_ratings, trust_note
from .dataset import Dataset, Names, Nouns
from .synthetic import synthetic_relevance

__all__ = ["PREFIX", "SAMPLES", "Sample", "load_sample", "synthetic_relevance"]

PREFIX = "sample:"


@dataclass(frozen=True)
class Sample:
    label: str
    build: Callable[[Progress], Dataset]
    nouns: Nouns
    about: str
    source: str = "Synthetic, generated from a fixed seed. No real people or products."
    licence: str = "The same as this project's."


def _names(names: Iterable[object]) -> Names:
    return np.array([str(name) for name in names], dtype=object)


def _from_ratings(name: str, progress: Progress) -> Dataset:
    folder = SITE / "sample_data" / name
    consumer_ids, item_ids, values = np.loadtxt(folder / "ratings.csv", delimiter=",", skiprows=1, encoding="utf-8").T
    with (folder / "items.csv").open(encoding="utf-8", newline="") as file:
        items, titles, groups = map(_names, zip(*list(csv.reader(file))[1:], strict=True))
    consumers, rows = np.unique(consumer_ids.astype(int), return_inverse=True)
    ratings = Pairs(rows, np.searchsorted(items.astype(int), item_ids), values, (len(consumers), len(items)))
    settings = SvdSettings()
    relevance, error = predict_ratings(ratings, settings, progress)
    problem = vf.Problem(relevance, groups, copy=False)
    treatment = (
        f"The rating that an SVD model predicts for each pair, rated or not ({settings.factors} factors, "
        f"{settings.epochs} epochs). Predictions near the ends of the scale are eased into it, so there are no ties."
    )
    rated = ratings.sparse(np.ones(len(ratings), bool))
    notes = (trust_note(error),)
    return Dataset(
        name,
        problem,
        _names(consumers),
        items,
        titles,
        rated,
        treatment=treatment,
        notes=notes,
        values_given=len(ratings),
    )


def _marketplace(consumers: int, items: int, sellers: int, progress: Progress) -> Dataset:
    seller_of_item = np.arange(items) * sellers // items
    head_start = np.linspace(0.6, -0.6, sellers)[seller_of_item] if sellers else None
    groups = _names(f"Seller {chr(ord('A') + seller)}" for seller in seller_of_item) if sellers else None
    problem = vf.Problem(synthetic_relevance(consumers, items, 1, head_start=head_start), groups, copy=False)
    ids = _names(range(1, items + 1))
    treatment = "Every pair has a generated score between 0 and 1, used as it is."
    titles = _names(f"Product {number}" for number in ids)
    return Dataset(
        "", problem, _names(range(1, consumers + 1)), ids, titles, treatment=treatment, values_given=consumers * items
    )


SAMPLES: dict[str, Sample] = {
    "movielens": Sample(
        "MovieLens films",
        partial(_from_ratings, "movielens"),
        Nouns("viewer", "film", "genre"),
        "Real star ratings of the 500 most-rated films on MovieLens, a film recommendation site. "
        "Each film is grouped under one of its genres.",
        "MovieLens, by GroupLens Research at the University of Minnesota (Harper and Konstan, 2015), "
        "from the R package dslabs.",
        "GroupLens's terms: give credit, no commercial use without permission, and share only under the same terms.",
    ),
    "insteval": Sample(
        "InstEval lecturers",
        partial(_from_ratings, "insteval"),
        Nouns("student", "lecturer", "department"),
        "Real ratings, from 1 to 5, that students at ETH Zurich gave their lecturers, who are grouped by department. "
        "All are anonymous.",
        "InstEval, from the R package lme4 (Bates, Maechler, Bolker and Walker).",
        "GPL, version 2 or later.",
    ),
    "synthetic-large": Sample(
        "Large market (synthetic)",
        partial(_marketplace, 15_400, 1_000, 0),
        Nouns("shopper", "product", "seller"),
        "A synthetic marketplace the size of the paper's largest data set. Products differ in quality and shoppers "
        "in taste.",
    ),
    "synthetic-groups": Sample(
        "Five sellers (synthetic)",
        partial(_marketplace, 10_000, 100, 5),
        Nouns("shopper", "product", "seller"),
        "A synthetic marketplace of five sellers with 20 products each. Some sellers' products are better on "
        "average, and shoppers differ in taste.",
    ),
}


def load_sample(key: str, progress: Progress = no_progress) -> Dataset:
    """Build the sample afresh. The result is the same every time."""
    if key not in SAMPLES:
        raise InputError(f"There is no sample called {key!r}. The samples are {', '.join(SAMPLES)}.")
    sample, address = SAMPLES[key], PREFIX + key
    return replace(
        sample.build(progress),
        name=sample.label,
        nouns=sample.nouns,
        about=sample.about,
        source=sample.source,
        licence=sample.licence,
        arguments=(address,),
        load_call=f'load("{address}")',
        key=address,
    )
