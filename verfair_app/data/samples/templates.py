"""Small synthetic files that show the forms the reader takes."""

from itertools import product

from .synthetic import synthetic_relevance

_SHOPPERS = [f"shopper {number}" for number in range(1, 31)]
_PRODUCTS = [f"product {number}" for number in range(1, 16)]


def templates() -> dict[str, tuple[str, str]]:
    """Each template's label and text, by file name."""
    scores = synthetic_relevance(len(_SHOPPERS), len(_PRODUCTS), seed=2)
    pairs = list(zip(product(_SHOPPERS, _PRODUCTS), scores.ravel(), strict=True))
    some = [pair for position, pair in enumerate(pairs) if position % 7 < 4]
    ratings = [f"{shopper},{item},{1 + 4 * score:.0f}" for (shopper, item), score in some]
    matrix = [",".join([_SHOPPERS[at], *(f"{score:.2f}" for score in row)]) for at, row in enumerate(scores)]
    purchases = [f"{shopper},{item}" for (shopper, item), score in pairs if score > 0.55]
    items = [f"{item},Name of {item},Brand {'ABC'[position % 3]}" for position, item in enumerate(_PRODUCTS)]
    return {
        "ratings.csv": ("Ratings", _text("consumer,item,rating", ratings)),
        "matrix.csv": ("Matrix of scores", _text(",".join(["consumer", *_PRODUCTS]), matrix)),
        "purchases.csv": ("Purchases", _text("consumer,item", purchases)),
        "items.csv": ("Items file", _text("item,name,group", items)),
    }


def _text(header: str, rows: list[str]) -> str:
    return "\n".join([header, *rows, ""])
