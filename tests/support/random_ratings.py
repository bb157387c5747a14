"""Reading Yahoo! R3 and Coat, and judging lists by their ratings of items that were picked at random.

Yahoo! R3 is from Marlin and Zemel (2009), and Coat from Schnabel and others (2016). Neither comes with this project.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import verfair_core as vf
from verfair_app.loading import InputError
from verfair_core.arrays import Floats, Ints

YAHOO, COAT = "Yahoo! R3", "Coat"
SUBFOLDERS = {YAHOO: "yahooR3", COAT: "coat"}
FOLDER_HELP = "the `datasets` folder of https://github.com/DongHande/AutoDebias, which holds Yahoo! R3 and Coat"


@dataclass(frozen=True, eq=False)
class Ratings:
    """One data set's two tables of consumer, item and rating. Consumers and items are numbered from 0."""

    file: Path  # of the self-selected ratings
    selected: pd.DataFrame
    random: pd.DataFrame

    @property
    def shape(self) -> tuple[int, int]:
        """How many consumers and items there are."""
        both = pd.concat([self.selected, self.random])
        return int(both.consumer.max()) + 1, int(both.item.max()) + 1

    def likes_in(self, consumers: Ints, lists: Ints) -> Floats:
        """Mark with 1 each slot that holds a like: a random rating at or above the median self-selected one.

        Row i of `lists` holds the items shown to `consumers[i]`. The result has a row for every consumer, in order of
        their numbers, so that the results of different fits can be added up.
        """
        likes = self.random[self.random.rating >= self.selected.rating.median()]
        is_liked = np.zeros(self.shape, bool)
        is_liked[likes.consumer, likes.item] = True
        found = np.zeros((len(is_liked), lists.shape[1]))
        found[consumers] = is_liked[consumers[:, None], lists]
        return found


def attention_on(likes: Floats) -> Floats:
    """Add up each consumer's attention on the slots that `Ratings.likes_in` marked."""
    return likes @ vf.attention(likes.shape[1], 1.0)


def read_folder(folder: Path) -> dict[str, Ratings]:
    """Read both data sets, by name. Raises `InputError` if a file is missing or holds something else."""
    return {
        name: Ratings(file := folder / subfolder / "user.txt", _read(file), _read(file.with_name("random.txt")))
        for name, subfolder in SUBFOLDERS.items()
    }


def _read(file: Path) -> pd.DataFrame:
    remedy = f"Give --data {FOLDER_HELP}."
    if not file.is_file():
        raise InputError(f"There is no file {file}. {remedy}")
    try:
        return pd.read_csv(file, header=None, dtype=int).set_axis(["consumer", "item", "rating"], axis=1)
    except ValueError:
        raise InputError(f"{file} does not hold consumer,item,rating as whole numbers. {remedy}") from None
