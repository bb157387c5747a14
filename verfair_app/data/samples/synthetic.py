"""Seeded synthetic marketplaces."""

from dataclasses import dataclass

import numpy as np

from verfair_core.problem import Floats, Ints

from ...reading.pairs import Pairs

_CATEGORY_NAMES = "Beauty Books Clothing Crafts Electronics Garden Home Jewellery Kitchen Pets Sports Toys"
CATEGORIES = tuple(_CATEGORY_NAMES.split())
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


@dataclass(frozen=True, eq=False)
class Marketplace:
    """A model's top N for each shopper. The arrays after `scores` run over products."""

    scores: Pairs  # click probabilities
    seller: Ints  # from 0, the largest first
    category: Ints
    price: Floats


def synthetic_marketplace(shoppers: int, products: int, sellers: int, listed: int = 50, seed: int = 0) -> Marketplace:
    """Make a long-tailed catalogue with very unequal sellers. Time and memory grow only with `shoppers * listed`.

    Each shopper's candidates are drawn by popularity, mostly from three categories that they like. The chance of a
    click rises with how well the product fits the shopper, and a little with its quality: only a little, since
    being among a shopper's best is itself the main effect of quality.
    """
    random = np.random.default_rng(seed)
    size = 1 / np.arange(2, sellers + 2) ** 1.1
    of_the_rest = random.choice(sellers, products - sellers, p=size / size.sum())  # once each seller has one
    seller = random.permutation(np.append(np.arange(sellers), of_the_rest))
    speciality = random.integers(len(CATEGORIES), size=sellers)
    is_speciality = random.random(products) < 0.7
    category = np.where(is_speciality, speciality[seller], random.integers(len(CATEGORIES), size=products))
    price = np.ceil(random.lognormal(random.normal(3, 0.6, len(CATEGORIES))[category], 0.6)) - 0.01
    # Large sellers' products do better, and each seller has its own standing too.
    quality = 0.3 * np.log(size / size.mean())[seller] + random.normal(0, 0.6, sellers)[seller]
    quality += random.normal(0, 0.7, products)
    quality = (quality - quality.mean()) / quality.std()

    by_category = np.argsort(category, kind="stable")
    popularity = np.append(0, np.exp(1.2 * quality[by_category]).cumsum())
    edges = popularity[np.searchsorted(category[by_category], np.arange(len(CATEGORIES) + 1))]
    items, scores = np.empty((shoppers, listed), np.int32), np.empty((shoppers, listed))
    for start in range(0, shoppers, 5_000):
        count = min(5_000, shoppers - start)
        liked = random.integers(len(CATEGORIES), size=(count, 3))
        drawn = _distinct_draws(random, liked, edges, popularity, listed, np.arange(start, products)[:count])
        items[start : start + count] = chosen = np.sort(by_category[drawn], axis=1)
        fits = (category[chosen][:, :, None] == liked[:, None, :]).any(axis=2)
        odds = -4.0 + 0.2 * quality[chosen] + 0.5 * fits + random.normal(0, 0.5, chosen.shape)
        scores[start : start + count] = 1 / (1 + np.exp(-odds - random.normal(0, 0.3, (count, 1))))
    rows = np.arange(shoppers, dtype=np.int32).repeat(listed)
    return Marketplace(Pairs(rows, items.ravel(), scores.ravel(), (shoppers, products)), seller, category, price)


def synthetic_visits(shoppers: int, seed: int = 1) -> Ints:
    """Draw each shopper's visits in a month, whatever their tastes. A tenth of them make about two fifths of all."""
    return np.ceil(np.random.default_rng(seed).lognormal(1, 1.15, shoppers)).astype(np.int64)


def _distinct_draws(
    random: np.random.Generator, liked: Ints, edges: Floats, popularity: Floats, count: int, sure: Ints
) -> Ints:
    """Draw `count` different positions in the cumulative `popularity` for each row of liked categories.

    The first rows each get one of `sure`, so that no product goes without a score.
    """
    categories = np.take_along_axis(liked, random.integers(liked.shape[1], size=(len(liked), count)), axis=1)
    points = edges[categories] + random.random(categories.shape) * np.diff(edges)[categories]
    drawn = np.minimum(popularity.searchsorted(points, "right") - 1, len(popularity) - 2)
    drawn[: len(sure), 0] = sure
    while True:
        drawn.sort(axis=1)
        repeats = np.diff(drawn, axis=1, prepend=-1) == 0
        if not repeats.any():
            return drawn
        drawn[repeats] = popularity.searchsorted(random.random(repeats.sum()) * popularity[-1], "right") - 1
