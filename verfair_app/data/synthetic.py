"""Seeded synthetic marketplaces."""

import numpy as np

from verfair_core.problem import Floats

_TASTES = 8
_CELLS_PER_CHUNK = 250_000


def synthetic_relevance(consumers: int, items: int, seed: int, *, head_start: Floats | None = None) -> Floats:
    """Relevance between 0 and 1, from each item's quality and each consumer's generosity, taste and whim.

    `head_start` is added to the items' quality, whose standard deviation is 0.5.
    """
    random = np.random.default_rng(seed)
    quality = random.normal(0, 0.5, items) + (0 if head_start is None else head_start)
    traits = random.normal(size=(_TASTES, items))
    traits *= 0.4 / np.linalg.norm(traits, axis=0)
    relevance = np.empty((consumers, items))
    step = max(1, _CELLS_PER_CHUNK // items)
    for start in range(0, consumers, step):
        block = relevance[start : start + step]
        random.random(out=block)
        block *= 0.4
        block += random.normal(size=(len(block), _TASTES)) @ traits
        block += random.normal(-0.2, 0.3, (len(block), 1))
        block += quality
        block[:] = 1 / (1 + np.exp(-block))
    return relevance
