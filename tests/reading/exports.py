"""One small set of synthetic recommendations, and the ways in which programs write such things."""

import json

import numpy as np
import pandas as pd
import pyarrow as pa

from tests.reading.files import lines, parquet


def synthetic_lists(consumers=8, length=4, items=15, seed=0):
    """By consumer, the items and their scores, best first."""
    random = np.random.default_rng(seed)
    return {
        f"u{user}": list(
            zip(
                (100 + random.choice(items, length, replace=False)).tolist(),
                np.sort(random.uniform(0.1, 0.99, length).round(5))[::-1].tolist(),
                strict=True,
            )
        )
        for user in range(consumers)
    }


def scores_of(lists):
    return {(user, str(item)): score for user, entries in lists.items() for item, score in entries}


def ranks_of(lists):
    return {(user, str(item)): at for user, entries in lists.items() for at, (item, _) in enumerate(entries, 1)}


def rows_of(lists):
    return [(user, item, score, at) for user, entries in lists.items() for at, (item, score) in enumerate(entries, 1)]


def _items(entries):
    return [item for item, _ in entries]


def _scores(entries):
    return [score for _, score in entries]


def _records(entries):
    return [{"movieId": item, "rating": score} for item, score in entries]


def _columns(lists, **makers):
    return {"user": list(lists), **{name: [make(each) for each in lists.values()] for name, make in makers.items()}}


def _csv(**makers):
    return lambda lists: pd.DataFrame(_columns(lists, **makers)).to_csv(index=False)


def _parquet(**makers):
    return lambda lists: parquet(_columns(lists, **makers))


def _json_lines(record):
    return lambda lists: "\n".join(json.dumps(record(user, entries)) for user, entries in lists.items())


def _json(make):
    return lambda lists: json.dumps({user: make(entries) for user, entries in lists.items()}, indent=1)


def _wide(*names, padding=("", "")):
    def write(lists):
        width = max(map(len, lists.values()))
        rows = [
            [user, *(cell for pair in [*entries, *[padding] * width][:width] for cell in pair[: len(names)])]
            for user, entries in lists.items()
        ]
        return lines([["user", *(name.format(at + 1) for at in range(width) for name in names)], *rows])

    return write


def _masked(mask):
    def write(lists):
        matrix = pd.DataFrame({user: dict(entries) for user, entries in lists.items()}).T.assign(**{"[PAD]": np.nan})
        return matrix.fillna(mask).to_csv(index_label="user_id")

    return write


def _map_column(lists):
    return parquet({"user": list(lists), "scores": pa.array(list(lists.values()), pa.map_(pa.int64(), pa.float64()))})


WITH_SCORES = {
    "TREC run": lambda lists: lines(
        ((user, "Q0", item, at, score, "run") for user, item, score, at in rows_of(lists)), " "
    ),
    "wide": _wide("item{}", "score{}"),
    "wide, other names": _wide("rec_{}_id", "rec_{}_score"),
    "wide, padded": _wide("Item {}", "Score {}", padding=(-1, -3.4028235e38)),
    "wide, one name": _wide("item", "score"),
    "LIBSVM": lambda lists: lines(([user, *(f"{i}:{s}" for i, s in each)] for user, each in lists.items()), " "),
    "Spark": _parquet(recommendations=_records),
    "parallel lists": _parquet(scores=_scores, item_ids=_items),
    "Parquet map": _map_column,
    "Spark in JSON": _json_lines(lambda user, entries: {"userId": user, "recommendations": _records(entries)}),
    "Personalize": _json_lines(
        lambda user, entries: {
            "input": {"userId": user},
            "output": {"recommendedItems": _items(entries), "scores": _scores(entries)},
            "error": None,
        }
    ),
    "scores by item in each record": _json_lines(lambda user, entries: {"user": user, "scores": dict(entries)}),
    "a consumer to a line": _json_lines(lambda user, entries: {user: dict(entries)}),
    "dictionary of dictionaries": _json(dict),
    "dictionary of pairs": _json(list),
    "dictionary of records": _json(_records),
    "dictionary of parallel lists": _json(lambda entries: {"items": _items(entries), "scores": _scores(entries)}),
    "lists in cells": _csv(items=_items, scores=_scores),
    "arrays in cells": _csv(items=lambda each: np.array(_items(each)), scores=lambda each: np.array(_scores(each))),
    "tuples in a cell": _csv(recs=lambda entries: [(str(item), np.float64(score)) for item, score in entries]),
    "records in a cell": _csv(recs=_records),
    "a dictionary in a cell": _csv(recs=dict),
    "Spark's rows in a cell": _csv(
        recs=lambda each: f"[{', '.join(f'Row(movieId={i}, rating={s})' for i, s in each)}]"
    ),
    "Mahout": lambda lists: lines(
        ((user, f"[{','.join(f'{i}:{s}' for i, s in each)}]") for user, each in lists.items()), "\t"
    ),
    "piped lists": _csv(
        items=lambda each: "|".join(map(str, _items(each))), scores=lambda each: "|".join(map(str, _scores(each)))
    ),
    "masked with -inf": _masked(-np.inf),
    "masked with -1e9": _masked(-1e9),
    "padded rows": lambda lists: (
        "user,item,score\n" + lines([*(row[:3] for row in rows_of(lists)), ("u0", -1, "-inf")])
    ),
}
RANKED = {
    "wide": _wide("rec_{}"),
    "a list column": _parquet(recommendations=_items),
    "JSON lists": _json_lines(lambda user, entries: {"user": user, "top_items": _items(entries)}),
    "spaces in a cell": _csv(prediction=lambda entries: " ".join(map(str, _items(entries)))),
    "commas in a cell": _csv(recommendations=lambda entries: ",".join(map(str, _items(entries)))),
    "quoted ids in a cell": _csv(recs=lambda entries: [str(item) for item in _items(entries)]),
}
