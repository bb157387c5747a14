"""Synthetic logs of what was shown, for the audit's tests and its benchmark."""

import numpy as np
import pandas as pd

K = 10


def catalogue(products: int = 2_000, sellers: int = 300, seed: int = 0) -> pd.DataFrame:
    """Products of very unequal sellers, the most popular first."""
    random = np.random.default_rng(seed)
    size = 1 / np.arange(2, sellers + 2)
    seller = np.sort(np.append(np.arange(sellers), random.choice(sellers, products - sellers, p=size / size.sum())))
    return pd.DataFrame(
        {
            "product": np.arange(products) + 1_000,
            "seller": [f"s{number:03}" for number in seller],
            "tier": np.where(seller < sellers // 4, "large", "small"),
            "category": [f"c{number}" for number in random.integers(5, size=products)],
            "price": random.lognormal(3, 0.6, products).round(2),
        }
    )


def shown(
    consumers: int = 2_000, products: int = 2_000, effect: float = 0.0, seed: int = 0, spread: float = 1.2
) -> pd.DataFrame:
    """A test of two weeks in which both arms' lists are alike, and `effect` changes the treatment's clicks.

    Visits are log-normal with this `spread`: at 1.2, a tenth of the consumers make about 45% of them.
    """
    random = np.random.default_rng(seed)
    visits = np.ceil(random.lognormal(0.5, spread, consumers)).astype(int)
    user, is_treated = np.arange(consumers).repeat(visits), random.random(consumers) < 0.5
    first = (random.random(len(user)) ** 3 * (0.9 * products - 10 * K)).astype(int)
    item = first[:, None] + random.integers(1, 10, (len(user), K)).cumsum(axis=1)
    keenness = random.gamma(2, 0.04, consumers) * np.where(is_treated, 1 + effect, 1)
    clicked = random.random(item.shape) < keenness[user, None] / np.log2(np.arange(2, K + 2))
    seconds = random.integers(14 * 86_400, size=len(user))
    return pd.DataFrame(
        {
            "user_id": user.repeat(K) + 7_000_000,
            "request_id": np.arange(len(user)).repeat(K),
            "shown_at": (np.datetime64("2025-03-01", "s") + seconds).repeat(K),
            "variant": pd.Categorical.from_codes(is_treated[user].repeat(K).astype(int), ["control", "treatment"]),
            "position": np.tile(np.arange(1, K + 1), len(user)),
            "product_id": item.ravel() + 1_000,
            "clicked": clicked.ravel().astype(int),
        }
    )
