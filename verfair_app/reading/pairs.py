"""The pairs of consumer and item that have a value."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from verfair_core.problem import Floats, Ints


@dataclass(frozen=True, eq=False)
class Pairs:
    """The known cells of a matrix, each once, sorted by row and then column."""

    rows: Ints
    columns: Ints
    values: Floats
    shape: tuple[int, int]

    def __len__(self) -> int:
        return len(self.values)

    def only(self, chosen: np.ndarray) -> "Pairs":
        return Pairs(self.rows[chosen], self.columns[chosen], self.values[chosen], self.shape)

    def sparse(self, values: np.ndarray) -> Any:
        """A SciPy CSR array with one of `values` at each pair."""
        from scipy.sparse import csr_array

        starts = np.searchsorted(self.rows, np.arange(self.shape[0] + 1)).astype(np.int32)
        return csr_array((values, self.columns.astype(np.int32), starts), self.shape)


def pairs_of(matrix: Floats) -> Pairs:
    """The cells that are not NaN."""
    known = ~np.isnan(matrix)
    rows, columns = (index.astype(np.int32) for index in known.nonzero())
    return Pairs(rows, columns, matrix[known], (matrix.shape[0], matrix.shape[1]))
