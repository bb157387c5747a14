"""A small synthetic marketplace as files."""

import numpy as np
import pandas as pd

from verfair_app.data.samples.synthetic import synthetic_marketplace


def write_market(folder, shoppers=300, products=120, sellers=15, listed=20):
    """scores.csv, and items.csv with four more products, of two new sellers, that have no score."""
    market = synthetic_marketplace(shoppers, products, sellers, listed)
    pairs, seller = market.scores, np.append(market.seller, [sellers, sellers, sellers + 1, sellers + 1])
    scores = pd.DataFrame(
        {
            "shopper": [f"u{row}" for row in pairs.rows],
            "product": [f"p{item}" for item in pairs.columns],
            "click_probability": pairs.values.round(5),
        }
    )
    items = pd.DataFrame(
        {
            "product": [f"p{item}" for item in range(len(seller))],
            "seller": [f"s{number:02}" for number in seller],
            "size": np.where(np.bincount(seller)[seller] < 6, "small", "large"),
            "category": [f"c{item % 4}" for item in range(len(seller))],
            "price": np.append(market.price, [5, 5, 5, 5]).round(2),
        }
    )
    scores.to_csv(folder / "scores.csv", index=False)
    items.to_csv(folder / "items.csv", index=False)
    return scores, items
