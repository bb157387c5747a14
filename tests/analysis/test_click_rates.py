import pytest

import verfair_core as vf
from verfair_app.analysis.uncertainty.click_rates import estimate_eta, parse
from verfair_app.base.errors import InputError


@pytest.mark.parametrize(
    "pasted",
    [
        "12%, 7.5%, 6%",
        "12,7.5,6",
        "12,7.5, 6",
        "12 %; 7,5 %; 6 %",
        "12\t7,5\t6\n",
        "CTR\n12\n7.5\n6",
        "12,0\r\n7,5\r\n6,0",
        "rank,ctr\n1,12\n2,7.5\n3,6",
        "Rank\tCTR\n2\t7,5%\n1\t12%\n3\t6%",
        "1\t2\t3\n12\t7.5\t6",
    ],
)
def test_forms(pasted):
    assert parse(pasted).tolist() == [12, 7.5, 6]


def test_counts_with_thousands_separators():
    assert parse("1,200\n950\n700").tolist() == [1200, 950, 700]
    assert parse("0,120\n0,075").tolist() == [0.12, 0.075]


@pytest.mark.parametrize(
    ("pasted", "message"),
    [
        ("12", "at least two"),
        ("%", "at least two"),
        ("12, many", "“many” is not a number"),
        ("12, nan", "not a number"),
        ("12, 6, 0", "Rank 3"),
        ("1 12\n3 6", "none left out"),
    ],
)
def test_bad_input(pasted, message):
    with pytest.raises(InputError, match=message):
        parse(pasted)


@pytest.mark.parametrize("eta", [0, 0.6, 2.4])
def test_the_estimate_recovers_eta(eta):
    assert estimate_eta(0.13 * vf.attention(8, eta)) == pytest.approx(eta, abs=1e-9)
