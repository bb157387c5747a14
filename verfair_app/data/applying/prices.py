"""What a response to each item is worth."""

from contextlib import suppress

from ...base.errors import InputError
from ...reading import vocabulary
from ...reading.corrections import NONE
from ..dataset import Dataset, Prices
from .shares import amounts

_PRICE = ("price", "unitprice", "itemprice", "productprice", "saleprice", "priceusd", "priceeur", "pricegbp")


def prices_of(dataset: Dataset, wanted: str | None) -> Prices | None:
    """Read the wanted column, or else one called price if it holds numbers."""
    labels = list(dataset.item_table.columns) if dataset.item_table else []
    if wanted is not None:
        return None if wanted == NONE and NONE not in labels else _read(dataset, wanted)
    if (position := vocabulary.find(labels, _PRICE)) is not None:
        with suppress(InputError):  # nobody asked for it
            return _read(dataset, labels[position])
    return None


def _read(dataset: Dataset, label: str) -> Prices:
    notes: list[str] = []
    values = amounts(dataset, label, "--worth-column", notes)
    is_price = vocabulary.mentions(label, _PRICE)
    word = "revenue" if is_price else " ".join(vocabulary.words_of(label)) or "revenue"
    return Prices(values, label, word, " ".join(notes))
