"""What a response to each item is worth."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...base.errors import InputError
from ...reading import vocabulary
from ...reading.corrections import NONE
from ...reading.findings import quoted
from ..dataset import Dataset, Prices
from .shares import amounts

_PRICE = ("price", "unitprice", "itemprice", "productprice", "saleprice", "priceusd", "priceeur", "pricegbp")
_MARGIN, _RATE = ("margin", "commission", "profit"), ("rate", "pct", "percent", "percentage", "share")


def prices_of(dataset: Dataset, wanted: str | None) -> Prices | None:
    """Read the wanted column, or else one called price. If the items have a price and a margin, give both."""
    if (main := _main(dataset, wanted)) is None:
        return None
    other = _margin(dataset, main) if main.is_price else _main(dataset, None)
    return replace(main, other=other)


def _margin(dataset: Dataset, prices: Prices) -> Prices | None:
    """Read a column named like a margin, which may be an amount or a part of the price."""
    labels = [label for label in dataset.item_table.columns if label != prices.column] if dataset.item_table else []
    if (position := vocabulary.find(labels, _MARGIN, loosely=True)) is None:
        return None
    try:
        found = _read(dataset, labels[position])
    except InputError:  # nobody asked for it
        return None
    word, largest = (
        next(each for each in _MARGIN if vocabulary.mentions(found.column, [each])),
        np.abs(found.values).max(),
    )
    is_named_rate = vocabulary.mentions(found.column, _RATE) or "%" in found.column
    if not (is_named_rate or (largest <= 1 and np.median(prices.values) >= 5)):
        return replace(found, word=word, is_price=False)
    unit, how = (1, "a share") if largest <= 1 else (100, "a per cent")
    note = f"{found.note} {quoted(found.column)} is taken for {how} of the price.".strip()
    return Prices(prices.values * found.values / unit, found.column, word, note, is_price=False)


def _main(dataset: Dataset, wanted: str | None) -> Prices | None:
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
    return Prices(values, label, word, " ".join(notes), is_price)
