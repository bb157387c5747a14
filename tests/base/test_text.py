import pytest

from verfair_app.base import text


@pytest.mark.parametrize(
    ("share", "written"), [(0, "0%"), (0.001, "under 1%"), (0.314, "31%"), (0.998, "over 99%"), (1, "100%")]
)
def test_percentages_never_round_to_all_or_none(share, written):
    assert text.percent(share) == written
