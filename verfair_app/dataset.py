"""A `Problem` with the names and the story that people need to read its results."""

import secrets
import sys
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

import verfair_core as vf

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Names = NDArray[np.object_]


@dataclass(frozen=True)
class Nouns:
    """What the data calls things, in the singular. Each forms its plural with an s."""

    consumer: str = "consumer"
    item: str = "item"
    group: str = "group"

    def owner(self, level: str) -> str:
        return self.group if level == "group" else self.item


@dataclass(frozen=True, eq=False)
class Dataset:
    """All text here is plain and may come from the user: escape it wherever markup is rendered."""

    name: str
    problem: vf.Problem
    consumers: Names  # ids, one per row
    items: Names  # ids, one per column
    titles: Names  # what to show for each item: its name if it has one, else its id
    rated: "csr_array | None" = None  # the pairs the consumer has rated or used, if that is known
    nouns: Nouns = field(default_factory=Nouns)
    about: str = ""
    source: str = ""
    licence: str = ""
    treatment: str = ""  # how the values became relevance
    notes: tuple[str, ...] = ()  # everything assumed, changed or dropped
    sampling: str = ""  # says so if only part of the data is used
    values_given: int = 0  # how many pairs had a value before any were filled in
    arguments: tuple[str, ...] = ()  # FILE and the flags with which `verfair rank` reads the same data
    load_call: str = ""  # the call of `verfair_app.loading.load` that does
    key: str = field(default_factory=lambda: secrets.token_hex(16))  # for caches; fixed only for samples

    @property
    def has_groups(self) -> bool:
        return self.problem.group_labels is not None

    @property
    def density(self) -> float:
        return self.values_given / self.problem.relevance.size

    @property
    def nbytes(self) -> int:
        names = sum(sys.getsizeof(name) + 8 for names in (self.consumers, self.items, self.titles) for name in names)
        return self.problem.nbytes + names + (0 if self.rated is None else 12 * self.rated.nnz)

    def owner_names(self, level: str) -> Names:
        labels = self.problem.group_labels
        return labels.astype(object) if level == "group" and labels is not None else self.titles

    def item_groups(self) -> Names:
        """The group of each item. Only for data with groups."""
        return self.owner_names("group")[self.problem.owners("group").of_item]

    def rated_by(self, consumer: int) -> NDArray[np.integer]:
        if self.rated is None:
            return np.empty(0, int)
        return self.rated.indices[self.rated.indptr[consumer] : self.rated.indptr[consumer + 1]]
