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
    """A `Problem` with its names and its story, from `load`.

    All text is plain and may come from the user: escape it wherever markup is rendered.

    Attributes:
        name: The file's or the sample's name.
        problem: The relevance, for `verfair_core.rank`.
        consumers: The id of each row.
        items: The id of each column, so that `items[lists]` gives lists as ids.
        titles: What to show for each item: its name if it has one, else its id.
        rated: The pairs that the consumer has rated or used, as a SciPy sparse array, if that is known.
        nouns: What the data calls a consumer, an item and a group.
        about, source, licence: Where the data is from.
        treatment: How the values became relevance.
        notes: Everything that was assumed, changed or dropped.
        sampling: Says so if only part of the data is used.
        values_given: How many pairs had a value before any were filled in.
        arguments: FILE and the flags with which `verfair rank` reads the same data.
        load_call: The call of `load` that does.
        key: Tells data sets apart in caches. It is fixed only for samples.
    """

    name: str
    problem: vf.Problem
    consumers: Names
    items: Names
    titles: Names
    rated: "csr_array | None" = None
    nouns: Nouns = field(default_factory=Nouns)
    about: str = ""
    source: str = ""
    licence: str = ""
    treatment: str = ""
    notes: tuple[str, ...] = ()
    sampling: str = ""
    values_given: int = 0
    arguments: tuple[str, ...] = ()
    load_call: str = ""
    key: str = field(default_factory=lambda: secrets.token_hex(16))

    def __repr__(self) -> str:
        return f"Dataset({self.name!r}, {self.problem!r}, notes: {len(self.notes)})"

    @property
    def has_groups(self) -> bool:
        """Whether `level="group"` can be used."""
        return self.problem.group_labels is not None

    @property
    def density(self) -> float:
        """The share of all pairs of consumer and item that were given a value."""
        return self.values_given / self.problem.relevance.size

    @property
    def nbytes(self) -> int:
        """About how much memory it holds."""
        names = sum(sys.getsizeof(name) + 8 for names in (self.consumers, self.items, self.titles) for name in names)
        return self.problem.nbytes + names + (0 if self.rated is None else 12 * self.rated.nnz)

    def owner_names(self, level: str) -> Names:
        """A name for each entry of a `Report`'s arrays at `level`, "item" or "group"."""
        labels = self.problem.group_labels
        return labels.astype(object) if level == "group" and labels is not None else self.titles

    def item_groups(self) -> Names:
        """The group of each item. Raises `ValueError` if there are no groups."""
        return self.owner_names("group")[self.problem.owners("group").of_item]

    def rated_by(self, consumer: int) -> NDArray[np.integer]:
        """The indices of the items that the consumer in this row has rated or used."""
        if self.rated is None:
            return np.empty(0, int)
        return self.rated.indices[self.rated.indptr[consumer] : self.rated.indptr[consumer + 1]]
