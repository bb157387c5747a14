"""Relevance from what people did: plays, clicks and purchases."""

import numpy as np

from verfair_core.problem import Floats
from verfair_core.request import Progress

from ..reading.pairs import Pairs
from .ratings import MODEL_SEED

_MOST_PATTERNS = 32
_PASSES = 6
_POPULARITY_WEIGHT = 0.02
_CELLS_PER_CHUNK = 500_000


def relevance_from_use(use: Pairs, progress: Progress) -> Floats:
    """Each consumer's own use, plus its truncated SVD, plus a little popularity, scaled to peak at 1 for each.

    An absent pair counts as no use, which is what sets this apart from predicting ratings. The values must not be
    negative, and some must be positive.
    """
    matrix = use.sparse(use.values / use.values.max())
    patterns = min(_MOST_PATTERNS, max(1, min(use.shape) // 4))
    basis = np.random.default_rng(MODEL_SEED).normal(size=(use.shape[1], min(patterns + 8, *use.shape)))
    for done in range(_PASSES):  # subspace iteration, which unlike ARPACK can report progress
        progress(0.6 * done / _PASSES)
        basis = np.linalg.qr(matrix.T @ (matrix @ basis))[0]
    projected = matrix @ basis
    strongest = np.linalg.eigh(projected.T @ projected)[1][:, -patterns:]
    tastes, traits = projected @ strongest, (basis @ strongest).T

    popularity = matrix.sum(axis=0)
    popularity *= _POPULARITY_WEIGHT / popularity.max()
    relevance = np.empty(use.shape)
    step = max(1, _CELLS_PER_CHUNK // use.shape[1])
    for start in range(0, len(relevance), step):
        progress(0.6 + 0.4 * start / len(relevance))
        rows = slice(start, start + step)
        personal = matrix[rows].toarray() + np.maximum(tastes[rows] @ traits, 0)
        block = personal / np.maximum(personal.max(axis=1, keepdims=True), 1e-9) + popularity
        # Rounded, so that items used alike tie whatever the linear algebra library does in the last digits.
        relevance[rows] = np.round(block / block.max(axis=1, keepdims=True), 9)
    return relevance
