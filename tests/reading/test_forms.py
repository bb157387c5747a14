"""Files as programs and people write them."""

import gzip
import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.reading.files import dataset, feather, lines, npy, reading, said, spreadsheet, values, workbook, zipped
from verfair_app.base.errors import InputError
from verfair_app.data.samples.templates import templates
from verfair_app.loading import load
from verfair_app.reading import limits
from verfair_app.reading.formats import delimited

ROWS = [
    (user, item, 1 + (3 * row + 5 * column) % 8 / 2)
    for row, user in enumerate(["ann", "bob", "cy", "di"])
    for column, item in enumerate(["tea", "jam", "oat bar"])
]
WANTED = {(user, item): value for user, item, value in ROWS}
FRAME = pd.DataFrame(ROWS, columns=["user", "item", "rating"])
WIDE = FRAME.pivot(index="user", columns="item", values="rating")
ANSWERED = [f"2024/01/0{day} 10:00:00" for day in range(1, 5)]
BODY = lines(ROWS)
CSV = "user,item,rating\n" + BODY
TRIPLES = [
    (user, item, 1 + (user * item) % 5) for user in range(1, 9) for item in (11, 25, 40, 302) if (user + item) % 5
]

SAME = {
    "no header": BODY,
    "unknown names": "who,what,how much\n" + BODY,
    "RecBole": "user_id:token\titem_id:token\trating:float\n" + lines(ROWS, "\t"),
    "capitals": "USERID,MOVIEID,RATING\n" + BODY,
    "French, reordered": FRAME[["rating", "item", "user"]].to_csv(
        index=False, header=["Note", "Produit", "Client"], sep=";", decimal=","
    ),
    "one unknown name": FRAME[["item", "rating", "user"]].to_csv(index=False, header=["thing", "rating", "user"]),
    "value first, no header": lines((value, user, item) for user, item, value in ROWS),
    "a comment as header": "# user,item,rating\n" + BODY,
    "comments above": "# exported, by hand\n# on Monday\n" + CSV,
    "title with a date": "Exported,2024-01-31\n\nwho,what,how much\n" + BODY,
    "Excel's sep line": "sep=;\n" + CSV.replace(",", ";"),
    "old Mac line ends": CSV.replace("\n", "\r"),
    "doubled line ends": CSV.replace("\n", "\r\r\n"),
    "empty columns": lines(("", user, "", item, value, "") for user, item, value in [FRAME.columns, *ROWS]),
    "joined files": "\ufeff" + "user,item,rating\n" + lines(ROWS[:5]) + "\ufeffuser,item,rating\n" + lines(ROWS[5:]),
    "psql": " user | item | rating\n------+------+------\n" + lines(ROWS, " | ") + "(12 rows)\n",
    "MySQL": "+---+---+\n| user | item | rating |\n+---+---+\n"
    + lines((("", *row, "") for row in ROWS), "|")
    + "+---+---+\n",
    "R write.csv": '"","user","item","rating"\n'
    + lines((f'"{at}"', f'"{user}"', f'"{item}"', value) for at, (user, item, value) in enumerate(ROWS, 1)),
    "R write.table": '"user" "item" "rating"\n'
    + lines(((f'"{at}"', f'"{user}"', f'"{item}"', value) for at, (user, item, value) in enumerate(ROWS, 1)), " "),
    "spaces round quotes": "user, item, rating\n"
    + lines((f'"{user}" ', f' "{item}"', value) for user, item, value in ROWS),
    "index, unknown names": FRAME.to_csv(header=["a", "b", "c"]),
    "extra columns": FRAME.assign(order_id=range(12), price=9.5, user_age=30, review='Fine,\n"really"').to_csv(
        index=False
    ),
    "loosely named value": FRAME.rename(columns={"rating": "star_rating"}).assign(shelf=range(12)).to_csv(index=False),
    "German, no header": BODY.replace(",", ";").replace(".", ","),
    "quoted decimal commas": FRAME.to_csv(index=False, decimal=","),
    "UTF-16 with no mark": CSV.encode("utf-16-be"),
    "UTF-32": CSV.encode("utf-32"),
    "gzip": gzip.compress(CSV.encode()),
    "zip from a Mac": zipped({"data/x.csv": CSV, "__MACOSX/data/._x.csv": "\0", "README.txt": "Hello"}),
    "zipped workbook": zipped({"x.xlsx": workbook({"Sheet1": [FRAME.columns, *ROWS]})}),
    "workbook with a cover": workbook(
        {"Cover": [["Ratings"]], "Q1": [["Q1"], [], [None, *FRAME.columns], *([None, *row] for row in ROWS)]}
    ),
    "Parquet": FRAME.to_parquet(),
    "Parquet, indexed": FRAME.set_index(["user", "item"]).to_parquet(),
    "Parquet, odd columns": FRAME.astype({"item": "category", "rating": "float32"})
    .assign(tags=[[1]] * 12, at=pd.Timestamp(0))
    .to_parquet(),
    "JSON Lines": FRAME.to_json(orient="records", lines=True),
    "JSON Lines with comments": "// export\n" + FRAME.to_json(orient="records", lines=True) + "# end\n",
    "JSON Lines of lists": lines([json.dumps(row)] for row in ROWS),
    **{f"pandas' JSON by {way}": FRAME.to_json(orient=way) for way in ("columns", "index", "split", "table", "values")},
    "pandas' JSON, a matrix": WIDE.to_json(orient="split"),
    "JSON lists by column": json.dumps(FRAME.to_dict("list")),
    "JSON in a wrapper": json.dumps({"count": 12, "results": FRAME.to_dict("records")}),
    "Feather": feather(FRAME),
    "OpenDocument": spreadsheet([FRAME.columns, *ROWS]),
    "zip with dots": zipped({"./.cache/readme files/ratings.csv": CSV}),
    "half an emoji": FRAME.assign(review="X").to_json(orient="records", lines=True).replace("X", "good \\ud83d"),
    "SQL in a cell": FRAME.assign(review="Tip:\ncreate table of contents (easy)").to_csv(index=False),
    "a cell of many lines": FRAME.assign(review="line, after\n" * 300).to_csv(index=False),
    "JSON list": FRAME.to_json(orient="records", indent=2),
    "NumPy records": npy(np.array(ROWS, dtype=[("user", "U9"), ("item", "U9"), ("rating", float)])),
    "matrix": WIDE.to_csv(),
    "matrix in Parquet": WIDE.to_parquet(),
    "matrix, a row per item": WIDE.T.to_csv(),
    "matrix with an index too": WIDE.reset_index().to_csv(),
    "matrix from R": '"jam" "oat bar" "tea"\n' + WIDE.to_csv(sep=" ", header=False),
    "pivot table": "Sum of rating,Column Labels,,,\n"
    + FRAME.pivot_table("rating", "user", "item", "sum", margins=True, margins_name="Grand Total").to_csv(
        index_label="Row Labels"
    ),
    "pandas' pivot margins": FRAME.pivot_table("rating", "user", "item", margins=True).to_csv(),
    "matrix, labels last": WIDE.reset_index()[["tea", "jam", "oat bar", "user"]].to_csv(index=False),
    "matrix with remarks": WIDE.assign(remarks="checked").to_csv(),
    "savetxt's header": "# user item rating\n" + lines(((user, f'"{item}"', value) for user, item, value in ROWS), " "),
    "pandas' unstack": FRAME.set_index(["user", "item"]).unstack().to_csv(),
    "pandas' unstack in a workbook": workbook(
        {"Sheet1": [[None, "rating"], ["item", *WIDE.columns], ["user"], *WIDE.itertuples()]}
    ),
    "survey": WIDE.rename_axis("Who are you?").reset_index().set_axis(ANSWERED).to_csv(index_label="Timestamp"),
    "numbered survey": "ID,Start time,Email,jam,oat bar,tea\n"
    + lines((at + 1, ANSWERED[at], *row) for at, row in enumerate(WIDE.itertuples())),
    "nested JSON": lines(
        [json.dumps({"user": {"$oid": user}, "item": {"id": item, "stock": 3}, "rating": value})]
        for user, item, value in ROWS
    ),
    "zip from Spark": zipped({"out/part-0.csv": CSV, "out/_SUCCESS": "", "notes.txt": "Hello"}),
    "total row": CSV + "Total,,31\n",
}


@pytest.mark.parametrize("form", SAME)
def test_forms_of_the_same_table(form):
    assert values(SAME[form]) == WANTED


@pytest.mark.parametrize(
    "content",
    [
        lines(TRIPLES, "\t"),
        lines(TRIPLES, "   "),
        lines(((*row, 881250949 + at) for at, row in enumerate(TRIPLES)), "\t"),
        lines(((*row, 978300760) for row in TRIPLES), "::"),
        lines([("a", "b", "c"), *TRIPLES]),
        pd.DataFrame(TRIPLES).to_csv(index=False),
        pd.DataFrame(TRIPLES).to_csv(),
        pd.DataFrame(TRIPLES).to_csv(header=False),
        npy(np.array(TRIPLES)),
        npy(np.array(TRIPLES, float)),
    ],
    ids=range(10),
)
def test_triples_of_numbers(content):
    assert values(content) == {(str(user), str(item)): value for user, item, value in TRIPLES}


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize(
    ("write", "first_consumer", "first_item"),
    [
        (lambda frame: frame.to_csv(index=False, header=False), 0, 0),
        (lambda frame: frame.to_csv(index=False, header=False, sep=" "), 0, 0),
        (lambda frame: frame.to_csv(index=False, header=False, sep=";", decimal=","), 0, 0),
        (lambda frame: zipped({"scores.csv": frame.to_csv(index=False, header=False)}), 0, 0),
        (lambda frame: frame.to_csv(), 1, 101),
        (lambda frame: frame.to_csv(index_label="userId"), 1, 101),
        (lambda frame: frame.to_csv(index_label="who"), 1, 101),
        (lambda frame: frame.to_csv(index=False), 0, 101),
        (lambda frame: frame.to_csv(header=False), 1, 0),
        (lambda frame: frame.rename(columns=str).to_parquet(), 1, 101),
        (lambda frame: npy(frame.to_numpy()), 0, 0),
        (lambda frame: npy(np.asfortranarray(frame.to_numpy().astype(">f8"))), 0, 0),
    ],
)
def test_matrices_of_numbers_alone(write, first_consumer, first_item, whole):
    random = np.random.default_rng(0)
    matrix = random.integers(1, 6, (12, 7)) if whole else random.random((12, 7))
    data = dataset(write(pd.DataFrame(matrix, range(1, 13), range(101, 108))))
    assert np.array_equal(data.problem.relevance, matrix)
    assert (data.consumers[0], data.items[0]) == (str(first_consumer), str(first_item))


def test_triples_as_savetxt_writes_them():
    read = values(lines([f"{number:.18e}" for number in row] for row in TRIPLES))
    assert {(float(user), float(item)): value for (user, item), value in read.items()} == {
        row[:2]: row[2] for row in TRIPLES
    }


def test_ids_before_many_columns_of_numbers_are_not_a_matrix():
    rows = [(user, item, 1 + (user + item) % 5, user % 2, item % 3) for user in range(20, 30) for item in range(50, 56)]
    assert values(lines(rows)) == {(str(user), str(item)): value for user, item, value, *_ in rows}
    with pytest.raises(InputError, match="which column holds the consumers"):
        reading(pd.DataFrame(rows, columns=list("sdyab")).to_csv())


@pytest.mark.parametrize("corner", ['""', "key"])
def test_ids_that_never_repeat_as_a_pair_are_not_a_matrix_beside_row_names(corner):
    rows = [(user, item, 1 + user * item % 5) for user in range(1, 11) for item in range(1, 9) if (user + item) % 7]
    content = f"{corner},V1,V2,V3\n" + lines((f"r{at}", *row) for at, row in enumerate(rows))
    assert values(content) == {(str(user), str(item)): value for user, item, value in rows}


def test_marks_out_of_a_hundred_beside_row_names_stay_a_matrix():
    matrix = np.random.default_rng(0).integers(0, 101, (400, 3))
    assert np.array_equal(dataset(pd.DataFrame(matrix, columns=list("abc")).to_csv()).problem.relevance, matrix)


@pytest.mark.parametrize(
    ("corner", "total"),
    [
        ("Row Labels", "Grand Total"),
        ("Zeilenbeschriftungen", "Gesamtergebnis"),
        ("Étiquettes de lignes", "Total général"),
    ],
)
def test_pivot_tables_with_numbers_for_ids(corner, total):
    rows = [(corner, 11, 25, total), (1, 4, 2, 6), (2, 5, 3, 8), (total, 9, 5, 14)]
    assert values(lines(rows, ";")) == {("1", "11"): 4, ("1", "25"): 2, ("2", "11"): 5, ("2", "25"): 3}


def test_a_session_number_is_not_a_value():
    assert values("user,item,session\nu,a,17\nu,b,18\nv,a,25\n") == {("u", "a"): 1, ("u", "b"): 1, ("v", "a"): 1}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("user,isbn,rating\nu,9.78044E+12,4\nv,0439023483,2\n", "“9.78044E+12” look rounded"),
        (",a,b,c\nu,1.5,99,-3\nv,99,7,2\n", "The rating 99 is far"),
        ("user,item,rating\nu,a,-1\nu,b,6\nv,a,8\nw,b,10\n", "The rating -1 is far"),
    ],
)
def test_signs_of_damage_are_noted(content, words):
    assert words in said(dataset(content))


@pytest.mark.parametrize("write", [pd.DataFrame.to_csv, pd.DataFrame.to_parquet])
def test_too_large_a_matrix_is_refused_before_its_cells_are_read(monkeypatch, write):
    monkeypatch.setattr(limits, "COMMAND", limits.Limits("here", 10**6, 1000))
    monkeypatch.setattr("verfair_app.reading.stages.find_shape", lambda *_: pytest.fail("It was read."))
    with pytest.raises(InputError, match="the most that can be read"):
        reading(write(pd.DataFrame(np.ones((5, 250))).rename(columns=str)))


def test_returns_are_taken_off_counts():
    content = "CustomerID,StockCode,Quantity\nu,a,6\nu,a,-2\nu,b,1\nv,a,1\nv,c,3\nv,c,1\n"
    assert reading(content).observed.kind == "counts"
    assert values(content)["u", "a"] == 4


def test_a_gap_in_the_corner_of_a_bare_matrix_is_not_a_header():
    assert values(",4.5,3.5\n2.5,1.5,\n1.5,2,3\n") == {
        ("0", "1"): 4.5,
        ("0", "2"): 3.5,
        ("1", "0"): 2.5,
        ("1", "1"): 1.5,
        ("2", "0"): 1.5,
        ("2", "1"): 2,
        ("2", "2"): 3,
    }


def test_items_named_like_columns_stay_items():
    assert values("user,Book,Film,Music\nann,1,2,3\nbob,4,5,6\n")["bob", "Book"] == 4


@pytest.mark.parametrize("header", ["", "customer,product\n", "who,what\n"])
def test_pairs(header):
    pairs = [("c1", "p1"), ("c1", "p2"), ("c2", "p1"), ("c3", "p3")]
    assert values(header + lines(pairs)) == dict.fromkeys(pairs, 1)


def test_numbers_that_belong_to_the_order_or_the_item_are_not_values():
    rows = [(at, user, item, len(item), f"2024-01-{at + 1:02}") for at, (user, item, _) in enumerate(ROWS)]
    assert values("order_id,customer,product,grams,when\n" + lines(rows)) == dict.fromkeys(WANTED, 1)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Café crème", "Größe", "Bob’s"]),
        ("mac_roman", ["Café crème", "Müsli", "Größe"]),
        ("cp850", ["Café crème", "Müsli", "Größe"]),
        ("cp1250", ["Žluťoučký", "Łódź", "Příliš"]),
        ("cp1251", ["Чай", "Хлеб ржаной", "Мюсли"]),
        ("cp932", ["お茶", "ライ麦パン", "ミューズリー"]),
    ],
)
def test_code_pages_are_recognised_and_noted(encoding, names):
    result = reading(("user,item\n" + lines(("u1", name) for name in names)).encode(encoding))
    assert set(result.observed.items.to_pylist()) == set(names)
    assert "not UTF-8" in said(result)


@pytest.mark.parametrize(("encoding", "name"), [("gb18030", "绿茶"), ("cp949", "녹차")])
def test_an_unclear_code_page_is_asked_for(encoding, name):
    content = f"user,item\nu1,{name}\n".encode(encoding)
    with pytest.raises(InputError, match=f"“{name}” in {encoding}"):
        reading(content)
    assert values(content, encoding=encoding) == {("u1", name): 1}


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1,234.5", "2", "−3"], [1234.5, 2, -3]),
        (["1.234,5", "2", "1 000"], [1234.5, 2, 1000]),
        (["45%", "$3.50", "+1e2"], [0.45, 3.5, 100]),
        (["4.125", "2.375", "3"], [4.125, 2.375, 3]),
        (["TRUE", "no", "Yes"], [1, 0, 1]),
    ],
)
def test_dressed_numbers(cells, numbers):
    content = "user\titem\tscore\n" + lines((("u", f"i{at}", cell) for at, cell in enumerate(cells)), "\t")
    assert list(values(content).values()) == numbers


def test_a_mark_that_could_go_either_way_is_asked_for():
    content = "user;item;plays\nu;a;8.274\nu;b;12\n"
    with pytest.raises(InputError, match="decimal mark"):
        reading(content)
    assert values(content, decimal="comma")["u", "a"] == 8274


def test_ids_are_in_natural_order():
    for ids in (["u2", "u10", "v1"], ["2.0", "3.0", "10.0"]):
        assert reading("user,item\n" + lines((user, "a") for user in ids[::-1])).observed.consumers.to_pylist() == ids


def test_lookalike_ids_stay_apart_with_a_note():
    result = reading(CSV + "di,Oat Bar,3\n")
    assert result.observed.shape == (4, 4)
    assert "Item ids that look alike" in said(result)


def test_quotes_that_are_part_of_an_id_stay():
    names = ['12" pizza', '"Heroes" (1977)', "plain"]
    assert set(values("user\titem\n" + lines((("u", name) for name in names), "\t"))) == {("u", name) for name in names}


@pytest.mark.parametrize(
    ("early", "late"),
    [
        ("9", "10"),
        ("2023-12-31", "2024-01-01 08:00"),
        ("31/01/2024", "01/02/2024"),
        ("12/31/2023", "1/2/2024 3:00 PM"),
        ("02.01.2024", "01.02.2024"),
        ("", "5"),
    ],
)
def test_the_latest_repeat_counts_in_any_order(early, late):
    rows = [("u", "a", 5, late), ("u", "a", 1, early), ("u", "b", 3, early)]
    for ordered in (rows, rows[::-1]):
        assert values("user,item,rating,date\n" + lines(ordered))["u", "a"] == 5


def test_repeats_of_counts_add_up_unless_told_otherwise():
    content = "user,item,quantity\nu,a,2\nu,a,4\nv,b,1\n"
    assert [values(content, repeats=how)["u", "a"] for how in (None, "mean", "last")] == [6, 3, 4]


REFUSED = [
    (b"", "empty"),
    ("Export\n" + SAME["JSON Lines"], "line 1 is not valid JSON"),
    (gzip.compress(b"," * 2**25), "over 16 MB long"),
    ("user,item,rating\n", "no rows"),
    (lines([repr(row)] for row in ROWS), "in brackets"),
    (lines([f"INSERT INTO ratings VALUES {row};"] for row in TRIPLES), "SQL dump"),
    (workbook({"Sheet1": [FRAME.columns, ROWS[0], (None, "jam", 2), (None, "rye", 3)]}), "merged cell"),
    ("just some words\nand more", "."),
    ("ann\nbob\ncy\n", "Only one column"),
    (CSV + "di,rye,4,5\n", "Line 14 has 4 cells"),
    (CSV + 'di,"rye,4\n', "Line 14 opens a quote"),
    (CSV + ",rye,4\n", "Line 14 has nothing in the column “user”"),
    (CSV + "di,rye,inf\n", "Line 14 has “inf”"),
    (CSV + 'di,rye,"4,5"\n', "Line 14 has “4,5”"),
    ('user,item,rating,note\nu,a,1,"two\nlines"\n\nu,b,bad,x\nv,a,2,\nv,b,3,\n', "Line 5 has “bad”"),
    (BODY.replace("1.0", "good", 1), "Line 1 has “good”"),
    ("user,item,rating\nu,a,good\nu,b,poor\n", "holds no numbers"),
    (CSV.replace(".", ","), "Line 2 has 4 cells"),
    (CSV.replace("jam", "jäm").encode() + b"di,caf\xe9,3\n", "Line 14 is not valid"),
    ("user,item,x,y\nu,a,1,2\nu,b,3,5\nv,a,2,7\nv,b,4,4\n", "which column holds the values"),
    ("p,q,r,s\nu,a,x,2\nu,b,y,5\nv,a,y,7\nv,b,x,4\n", "which column holds the consumers"),
    ("4,2,5\n1,3,3\n4,5,1\n2,2,4\n", "--layout long"),
    ("user,item,rating,date\nu,a,1,01/02/2024\nu,a,2,02/01/2024\n", "day or the month"),
    (",a,a\nu,1,2\nv,3,4\n", "2 columns labelled “a”"),
    (",a,b\nu,1,2\nv,3,x\nw,1,1\n", "Line 3 has “x”"),
    ("1.5,2.5,3.5\n1.5,2.5\n1.5,2.5,3.5\n", "Line 2 has 2 cells"),
    ("user,item,score\nu,a,0\nu,b,0\n", "Every value is 0"),
    ('{"user": 1, "item": 2}\n{"user": 1, "item"\n', "line 2 is not valid JSON"),
    (gzip.compress(CSV.encode())[:-9], "cut short"),
    (FRAME.to_parquet()[:-20], "cut short"),
    (npy(np.ones((9, 9)))[:-8], "cut short"),
    (npy(np.ones(3)), "shape"),
    (npy(np.array([[{}]]), allow_pickle=True), "pickled"),
    (pickle.dumps(ROWS), "pickle"),
    (b"\xd0\xcf\x11\xe0" + bytes(99), "Save it as .xlsx"),
    (zipped({"a.csv": CSV, "b.csv": CSV}), "separate models, runs or copies"),
]


@pytest.mark.parametrize(("content", "words"), REFUSED, ids=[words for _, words in REFUSED])
def test_refusals_name_the_cause(content, words):
    with pytest.raises(InputError, match=words):
        dataset(content)


def test_corrections_overrule_every_guess():
    assert values(
        "x;y\n4~2~5\n1~3~3\n", separator="~", header_line=0, layout="long", consumer_column=2, item_column=1
    ) == {("2", "4"): 5, ("3", "1"): 3}
    assert values(",a,b\nu,1,0\nv,3,4\n", layout="transposed", zero_is_missing=True) == {
        ("a", "u"): 1,
        ("a", "v"): 3,
        ("b", "v"): 4,
    }
    assert values(CSV, value_column="none") == dict.fromkeys(WANTED, 1)
    assert values(zipped({"a.csv": "x", "b.csv": CSV}), member="b.csv") == WANTED
    assert values(workbook({"One": [FRAME.columns, *ROWS[:4]], "Two": [FRAME.columns, *ROWS]}), sheet="Two") == WANTED


@pytest.mark.slow
def test_blocks_may_end_anywhere(monkeypatch):
    monkeypatch.setattr(delimited, "_BLOCK_BYTES", 7)
    monkeypatch.setattr(delimited, "_QUOTED_BLOCK_BYTES", 7)
    for form, content in SAME.items():
        assert values(content) == WANTED, form
    with pytest.raises(InputError, match="Line 26 has “x”"):
        reading(SAME["extra columns"] + "di,rye,x,1,1,1,\n")


FILMS = {
    11: ("Léon (1994)", "Crime|Drama"),
    25: ("Fly, The (1986)", "Horror"),
    40: ("Up (2009)", "Drama"),
    302: ("Heat (1995)", "Action|Crime"),
}
STAMPED = [(*row, 964982703) for row in TRIPLES]


def genre_marks(genres):
    return [
        int(place in [{"Action": 1, "Crime": 6, "Drama": 8, "Horror": 11}[name] for name in genres.split("|")])
        for place in range(19)
    ]


@pytest.mark.parametrize(
    "members",
    [
        {
            "ml/ratings.csv": "userId,movieId,rating,timestamp\n" + lines(STAMPED),
            "ml/movies.csv": "movieId,title,genres\n"
            + lines((film, f'"{title}"', genres) for film, (title, genres) in FILMS.items()),
            "ml/tags.csv": "userId,movieId,tag,timestamp\n1,11,fun,1\n",
            "ml/links.csv": "movieId,imdbId\n11,1\n",
        },
        {
            "ml/ratings.dat": lines(STAMPED, "::"),
            "ml/movies.dat": lines(((film, *about) for film, about in FILMS.items()), "::").encode("latin-1"),
            "ml/users.dat": "1::F::1::10::48067\n",
        },
        {
            "ml/u.data": lines(STAMPED, "\t"),
            "ml/u.item": lines(
                (
                    (film, title, "01-Jan-1995", "", "link", *genre_marks(genres))
                    for film, (title, genres) in FILMS.items()
                ),
                "|",
            ).encode("latin-1"),
            "ml/u1.base": lines(STAMPED[:3], "\t"),
        },
    ],
    ids=["latest", "1m", "100k"],
)
def test_movielens_as_downloaded(members):
    data = dataset(zipped(members))
    assert data.values_given == len(TRIPLES)
    assert data.titles.tolist() == [title for title, _ in FILMS.values()]
    assert data.item_groups().tolist() == ["Crime", "Horror", "Drama", "Action"]


def test_names_and_groups_from_columns_of_the_main_file():
    content = FRAME.assign(
        user_name="x", item_name=FRAME["item"].str.upper(), brand=["P", "Q", "Q"] * 4, aisle=["1", "1", "2"] * 4
    ).to_csv()
    assert reading(content).titles == ["JAM", "OAT BAR", "TEA"]
    assert reading(content).groups == ["Q", "Q", "P"]
    assert reading(content, group_column="aisle").groups == ["1", "2", "1"]
    assert reading(content, group_column="none").groups is None


@pytest.mark.parametrize(
    "items",
    [
        "tea,P\njam,Q\noat bar,Q\n",
        "Our range\n\nMaker;SKU\nP;tea\nQ;jam\nQ;oat bar\n",
        ",item,price,brand\n0,tea,1.5,P\n1,jam,2,Q\n2,oat bar,2,Q\n",
        workbook({"Sheet1": [("id", "team"), ("tea", "P"), ("jam", "Q"), ("oat bar", "Q")]}),
        "\n".join(
            json.dumps({"item": item, "brand": brand}) for item, brand in [("tea", "P"), ("jam", "Q"), ("oat bar", "Q")]
        ),
    ],
    ids=range(5),
)
def test_forms_of_items_file(items):
    assert reading(CSV, items).groups == ["Q", "Q", "P"]


def test_an_items_file_may_spell_ids_a_little_differently_unless_two_fit():
    assert reading(CSV, "item,brand\nTEA,P\nJam,Q\nOat\xa0Bar,Q\n").groups == ["Q", "Q", "P"]
    assert reading(CSV, "item,brand\nTEA,P\nTea,Q\njam,Q\n").groups == ["Q", "ungrouped", "ungrouped"]


def test_groups_that_look_alike_are_one_group():
    result = reading(CSV, "item,brand\ntea,north\njam,North\noat bar,North\n")
    assert result.groups == ["North"] * 3
    assert "were joined" in said(result)


def test_the_items_file_has_its_own_encoding():
    content, items = "user,item\nu,绿茶\n", "item,brand\n绿茶,北方\n".encode("gb18030")
    with pytest.raises(InputError, match="--items-encoding"):
        reading(content, items)
    assert reading(content, items, items_encoding="gb18030").groups == ["北方"]


def test_items_on_another_sheet():
    sheets = {"Items": [("item", "brand"), ("tea", "P"), ("jam", "Q")], "Data": [FRAME.columns, *ROWS]}
    assert reading(workbook(sheets)).groups == ["Q", "ungrouped", "P"]


def test_an_items_file_that_matches_nothing_is_refused():
    with pytest.raises(InputError, match=r"Items file .* None of its columns"):
        reading(CSV, "item,brand\nrye,P\n")


def test_items_with_one_name_can_be_told_apart():
    assert reading(CSV, "item,name\ntea,Snack\njam,Snack\n").titles == ["Snack (jam)", "oat bar", "Snack (tea)"]


@pytest.mark.parametrize(
    ("name", "kind"), [("ratings.csv", "ratings"), ("matrix.csv", "scores"), ("purchases.csv", "implicit")]
)
def test_the_templates_read_as_what_they_show(name, kind):
    result = reading(templates()[name][1], templates()["items.csv"][1])
    assert result.observed.kind == kind
    assert set(result.groups) == {"Brand A", "Brand B", "Brand C"}


def test_a_sample_keeps_the_most_rated_items_and_their_values():
    rows = [(f"u{user}", f"i{item}", 1 + (user + item) % 5) for item in range(6) for user in range(10 * item + 1)]
    everything, options = {(user, item): value for user, item, value in rows}, {"sample_consumers": 20, "top_items": 3}
    sample = values(lines(rows), **options)
    consumers = {user for user, _ in sample}
    assert len(consumers) == 20
    assert sample == {pair: value for pair, value in everything.items() if pair[0] in consumers and pair[1] >= "i3"}
    assert values(lines(rows[::-1]), **options) == sample
    assert "20 of the 51 consumers and the 3 most-rated of the 6 items" in dataset(lines(rows), **options).sampling


@pytest.mark.parametrize(
    "form", ["no header", "gzip", "zip from a Mac", "workbook with a cover", "Parquet", "Feather", "JSON list"]
)
def test_limits_hold_in_every_format(monkeypatch, form):
    with pytest.raises(InputError, match="Unpacked, the file is larger"):
        reading(SAME[form], bounds=replace(limits.DASHBOARD, unpacked_bytes=10))
    monkeypatch.setattr(limits, "ROWS", 10)
    with pytest.raises(InputError, match="more rows than"):
        reading(SAME[form])


def test_the_size_of_a_file_and_of_a_matrix_are_limited():
    with pytest.raises(InputError, match="the limit here"):
        reading(CSV, bounds=limits.Limits("here", 10, 100))
    for content in (SAME["matrix"], npy(WIDE.to_numpy())):
        with pytest.raises(limits.TooManyCells):
            reading(content, bounds=limits.Limits("here", 1000, 11))


def test_a_brand_column_in_mixed_case_still_gives_the_groups(tmp_path):
    brands = {"a": "Acme", "b": "Acme", "c": "Zest"}
    rows = [
        f"u{user},{item},{user + len(brand)},{brand.upper() if user == 1 else brand}"
        for user in range(4)
        for item, brand in brands.items()
    ]
    (tmp_path / "export.csv").write_text("\n".join(["user,item,rating,brand", *rows]))
    data = load(tmp_path / "export.csv")
    assert data.item_groups().tolist() == list(brands.values())
    assert not [note for note in data.notes if "more than one value" in note]
