"""The benchmarks' reading of Yahoo! R3 and Coat, and their count of likes, on a tiny made-up folder."""

import numpy as np
import pytest

from tests.support.random_ratings import COAT, YAHOO, attention_on, read_folder
from verfair_app.loading import InputError


@pytest.fixture
def folder(tmp_path):
    for name in ("yahooR3", "coat"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "user.txt").write_text("0,0,5\n1,1,4\n2,2,1\n")  # the median is 4
        (tmp_path / name / "random.txt").write_text("0,1,4\n0,2,3\n0,3,5\n1,0,5\n2,0,1\n2,1,1\n2,3,4\n")
    return tmp_path


def test_both_data_sets_are_read(folder):
    shapes = {name: ratings.shape for name, ratings in read_folder(folder).items()}
    assert shapes == {YAHOO: (3, 4), COAT: (3, 4)}


def test_attention_on_likes_matches_a_count_by_hand(folder):
    likes = read_folder(folder)[COAT].likes_in(np.array([2, 0]), np.array([[2, 0, 3], [1, 2, 3]]))
    # Consumer 0's rating of 3 is no like, consumer 1 has no list, and consumer 2 did not rate item 2 at random.
    assert likes.tolist() == [[1, 0, 1], [0, 0, 0], [0, 0, 1]]
    assert attention_on(likes) == pytest.approx([1 + 1 / 2, 0, 1 / 2])


def test_a_missing_file_is_named_with_the_remedy(folder):
    (folder / "coat" / "random.txt").unlink()
    with pytest.raises(InputError, match=r"no file .*coat.random\.txt\. Give --data the `datasets` folder"):
        read_folder(folder)


@pytest.mark.parametrize("text", ["", "user,item,rating\n0,1,4\n", "0,1\n", "0,1,4,5\n"])
def test_a_file_of_something_else_is_refused(folder, text):
    (folder / "yahooR3" / "user.txt").write_text(text)
    with pytest.raises(InputError, match=r"user\.txt does not hold consumer,item,rating"):
        read_folder(folder)
