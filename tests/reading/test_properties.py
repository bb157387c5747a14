"""Properties of the reader, on examples that Hypothesis draws. Set VERFAIR_CASES for a longer run."""

import csv
import gzip
import io
import json
import os

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, note, settings
from hypothesis import strategies as st
from scipy.io import mmwrite
from scipy.sparse import csr_array, save_npz

from tests.reading.exports import RANKED, WITH_SCORES, ranks_of, scores_of, synthetic_lists
from tests.reading.files import CASES, as_bytes, dataset, lines, values, workbook, written, zipped
from tests.reading.test_doubts import DOUBTFUL
from tests.reading.test_forms import SAME
from verfair_app.base.errors import InputError

CASE_COUNT = int(os.environ.get("VERFAIR_CASES", "300"))
# Hypothesis picks only the seed, so that the odds written below hold. Its own draws favour the first choice.
DICE = st.randoms(use_true_random=True)
ODD_IDS = [
    "007",
    "7",
    "7.0",
    "1e3",
    "NA",
    "null",
    "TRUE",
    "=1+1",
    "a,b",
    "a;b",
    'say "hi"',
    "Café",
    "x|y",
    "two words",
    "#1",
    "-",
    "2024-01-02",
]
HEADERS = [
    ("user", "item", "rating"),
    ("userId", "movieId", "Rating"),
    ("Customer ID", "SKU", "SCORE"),
    ("Kunde", "Artikel", "Bewertung"),
]


def random_table(dice):
    def ids(prefix):
        pool = dice.choice(
            [[f"{prefix}{number}" for number in range(30)], [str(number) for number in range(1, 900, 7)], ODD_IDS]
        )
        return dice.sample(pool, dice.randint(4, 9))

    draw = dice.choice(
        [lambda: dice.randint(1, 5), lambda: dice.randint(1, 10) / 2, lambda: round(dice.uniform(-1, 1), 6)]
    )
    consumers, items, density = ids("u"), ids("i"), dice.choice([1, 0.8])
    return {
        (consumer, item): draw()
        for row, consumer in enumerate(consumers)
        for column, item in enumerate(items)
        if row == column or dice.random() < density
    }


def random_rows(table, dice):
    consumer_name, item_name, value_name = dice.choice(HEADERS)
    if dice.random() < 0.3:
        consumers, items = (list(dict.fromkeys(pair[side] for pair in table)) for side in (0, 1))
        return [
            [dice.choice(["", consumer_name]), *items],
            *([user, *(table.get((user, item)) for item in items)] for user in consumers),
        ]
    body = [
        [*pair, value, dice.randint(10**9, 2 * 10**9), dice.choice(["web", "app, new"])]
        for pair, value in table.items()
    ]
    dice.shuffle(body)
    columns = [0, 1, 2, *dice.sample([3, 4], dice.randint(0, 2))]
    dice.shuffle(columns)
    return [
        [row[column] for column in columns]
        for row in [[consumer_name, item_name, value_name, "timestamp", "channel"], *body]
    ]


def random_text(rows, dice):
    separator, mark, text = dice.choice(",;\t|"), dice.choice(".,"), io.StringIO()
    writer = csv.writer(
        text,
        delimiter=separator,
        lineterminator=dice.choice(["\n", "\r\n", "\r"]),
        quoting=dice.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    )
    writer.writerows(dice.choice([[], [["Export"]], [["Export", "", ""], []]]))
    before, after, padding = dice.choice([[], [""]]), dice.choice([[], [""]]), dice.choice(["", " "])
    for row in rows:
        cells = [
            "" if cell is None else cell if isinstance(cell, str) else str(cell).replace(".", mark) for cell in row
        ]
        writer.writerows([[*before, *(padding + cell for cell in cells), *after], *[[]] * (dice.random() < 0.05)])
    return text.getvalue().encode(dice.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def random_file(rows, dice):
    form = dice.choice(["text"] * 5 + ["xlsx", "parquet", "jsonl"])
    if form == "text":
        content = random_text(rows, dice)
    elif form == "xlsx":
        content = workbook({"Sheet1": rows})
    elif form == "parquet":
        content = pd.DataFrame(rows[1:], columns=rows[0]).to_parquet()
    else:
        content = "\n".join(json.dumps(dict(zip(rows[0], row, strict=True))) for row in rows[1:]).encode()
    return dice.choice([bytes, bytes, gzip.compress, lambda data: zipped({"export": data})])(content)


@pytest.mark.slow
@settings(max_examples=CASE_COUNT)
@given(DICE)
def test_a_random_table_in_a_random_form_reads_back_the_same(dice):
    table = random_table(dice)
    content = random_file(random_rows(table, dice), dice)
    note(f"The file: {content!r}")
    assert values(content) == table


@st.composite
def uneven_lists(draw):
    sizes = st.tuples(st.integers(4, 30), st.integers(3, 9), st.sampled_from([15, 60, 5000]))
    whole = synthetic_lists(*draw(sizes), seed=draw(st.integers(0, 2**32)))
    return {user: entries[: draw(st.sampled_from([9, 9, 3, 2]))] for user, entries in whole.items()}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("write", "expected"),
    [
        *(pytest.param(write, scores_of, id=form) for form, write in WITH_SCORES.items()),
        *(pytest.param(write, ranks_of, id=f"{form}, ranked") for form, write in RANKED.items()),
    ],
)
@settings(max_examples=max(1, CASE_COUNT // 25))
@given(lists=uneven_lists(), pack=st.sampled_from([bytes, gzip.compress]))
def test_random_lists_of_unequal_length_in_any_shape_read_back_the_same(write, expected, lists, pack):
    assert values(pack(as_bytes(write(lists)))) == expected(lists)


@pytest.mark.parametrize("name", ["play_counts.tsv", "purchases.csv", "top_n_scores.csv"])
@pytest.mark.parametrize("corrections", [{}, {"kind": "implicit", "sample_consumers": 9}])
@settings(max_examples=2)
@given(dice=DICE)
def test_the_order_of_rows_never_changes_the_result(name, corrections, dice):
    header, *rows = (CASES / "special" / name).read_text(encoding="utf-8").splitlines(keepends=True)
    first = dataset(header + "".join(rows), **corrections)
    dice.shuffle(rows)
    second = dataset(header + "".join(rows), **corrections)
    assert first.consumers.tolist() == second.consumers.tolist()
    assert first.items.tolist() == second.items.tolist()
    assert np.array_equal(first.problem.relevance, second.problem.relevance)


def damaged(content, dice):
    content = bytearray(content)
    for _ in range(dice.randint(1, 6)):
        start = dice.randrange(len(content) + 1)
        piece = dice.choice(
            [b"", b'"', b"\n", b",", b";", b"\t", b" ", b"-", b"1e999", b"\xff", b"{", dice.randbytes(3)]
        )
        content[start : start + dice.choice([0, 1, 1, 4, 40, 4000])] = piece
    return bytes(content)


def arbitrary_bytes(dice):
    cells = [
        "",
        "",
        "0",
        "1",
        "2",
        "-1",
        "4.5",
        "1,5",
        "1e-320",
        "a",
        "b",
        "user",
        "item",
        "rating",
        "date",
        "brand",
        "Total",
        "---",
        "NA",
        '"',
        "٣",
    ]
    choice = dice.random()
    if choice < 0.05:
        return dice.randbytes(dice.randrange(200))
    if choice < 0.25:
        return damaged(as_bytes(dice.choice([*WITH_SCORES.values(), *RANKED.values()])(synthetic_lists())), dice)
    if choice < 0.3:
        return damaged(as_bytes(dice.choice(list(DOUBTFUL.values()))[0]), dice)
    if choice < 0.33:
        return damaged(written(dice.choice([save_npz, mmwrite]), csr_array(np.eye(4))), dice)
    if choice < 0.65:
        return damaged(as_bytes(dice.choice(list(SAME.values()))), dice)
    width, cells = dice.randint(1, 5), dice.sample(cells, dice.randint(2, 9))
    rows = [dice.choices(cells, k=width + dice.choice([0, 0, 0, 0, 1, -1])) for _ in range(dice.randint(1, 7))]
    return lines(rows, dice.choice(",,;\t ")).encode()


CORRECTIONS = [
    *({"layout": layout} for layout in ("long", "matrix", "transposed", "lists")),
    *({"kind": kind} for kind in ("scores", "ratings", "counts", "implicit", "top-n", "ranks")),
    *({"header_line": line} for line in (0, 2)),
    *(
        {f"{role}_column": column}
        for role in ("consumer", "item", "value", "time", "group", "name")
        for column in (2, "none")
    ),
    *[{"skip_bad_rows": True}] * 8,
    {"zero_is_missing": True},
    {"where": "1!=a"},
    {"missing_value": "1"},
    {"best": "lowest"},
    {"top_items": 1},
    {"sample_consumers": 1},
    {"decimal": "comma"},
    {"encoding": "utf-16"},
]


@pytest.mark.slow
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_arbitrary_bytes_give_a_data_set_or_our_own_error():
    outcomes = set()

    @settings(max_examples=4 * CASE_COUNT)
    @given(DICE)
    def read(dice):
        content = arbitrary_bytes(dice)
        content, items = (SAME["matrix"], content) if dice.random() < 0.15 else (content, None)
        corrections = {
            name: value for each in dice.sample(CORRECTIONS, dice.choice([0, 0, 1, 3])) for name, value in each.items()
        }
        note(f"The file: {content!r}\nThe items: {items!r}\nThe corrections: {corrections}")
        try:
            outcomes.add(bool(np.isfinite(dataset(content, items, **corrections).problem.relevance).all()))
        except InputError:
            outcomes.add("refused")

    read()
    assert outcomes == {True, "refused"}
