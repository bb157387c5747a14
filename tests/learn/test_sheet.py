import pytest

from verfair_app.base.errors import InputError
from verfair_app.learn.examples import PAPER_FIRST
from verfair_app.learn.sheet import GROUP_ROW, PRESETS, Sheet, preset


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_reads_back_as_it_was(name):
    example = preset(name)
    assert Sheet.of(example).relevance(*example.problem.relevance.shape) == example.relevance


@pytest.mark.parametrize("typed", [None, " ", "abc", "-1", "nan", "inf", "1e9", "1,000", "0_5"])
def test_a_bad_cell_is_named_and_no_edit_is_lost(typed):
    sheet = Sheet.of(PAPER_FIRST)
    sheet.write("1", "A", " 0.25")
    sheet.write("2", "C", typed)
    with pytest.raises(InputError, match=r"^Consumer 2, item C (is empty|holds “.+”)\. Type a number"):
        sheet.relevance(3, 3)
    assert sheet.table(3, 3, groups=False)["2"][2] == (typed or "")
    assert sheet.relevance(3, 2)[0] == (0.25, 0.7)


def test_a_table_of_zeros_is_refused():
    sheet = Sheet.of(PAPER_FIRST)
    sheet.write("1", "A", "0")
    sheet.write("1", "B", "0")
    with pytest.raises(InputError, match="Raise at least one"):
        sheet.relevance(1, 2)


def test_every_item_needs_a_group():
    sheet = Sheet.of(PAPER_FIRST)
    sheet.write(GROUP_ROW, "A", " Y ")
    sheet.write(GROUP_ROW, "C", None)
    assert sheet.groups(2) == ("Y", "Y")
    with pytest.raises(InputError, match="No group is given for C"):
        sheet.groups(3)


def test_a_decimal_comma():
    sheet = Sheet.of(preset("opening"))
    sheet.write("1", "A", "0,25")
    assert sheet.relevance(1, 1) == ((0.25,),)


def test_half_a_character_is_replaced():
    sheet = Sheet.of(PAPER_FIRST)
    sheet.write(GROUP_ROW, "A", "é\ud800")
    assert sheet.groups(1) == ("é?",)
