"""Two ways to score items by what was used together with a consumer's own. Neither holds all the scores at once."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np

from verfair_core.arrays import Floats, Ints, lowest
from verfair_core.request import Progress

T = TypeVar("T")
Sparse = Any  # a SciPy CSR array of consumers by items
Scorer = Callable[[Ints], Iterator[tuple[Ints | slice, Floats]]]
"""For each of some consumers, the items that have a score and those scores."""

_CELLS_PER_CHUNK = 2_000_000
_LARGEST_INVERSE = 6_000
_MOST_EASE_WORK = 2e10
_NEIGHBOURS = 100
_LONGEST_HISTORY = 500


def suits_ease(use: Sparse) -> bool:
    side = min(use.shape)
    return side <= _LARGEST_INVERSE and side * use.nnz + 10 * use.shape[0] * use.shape[1] <= _MOST_EASE_WORK


class Ease:
    """EASE (Steck, 2019): each item's use is regressed on all other items' use, in closed form.

    With `P = inv(X'X + penalty)`, the scores are `X - XP / diag(P)`. With fewer consumers than items, the same
    scores come from the smaller `K = inv(XX' + penalty)`: `XP = KX` and `diag(P) = (1 - diag(X'KX)) / penalty`.
    """

    def __init__(self, use: Sparse, progress: Progress, rough: bool = False) -> None:
        """Prepare to fit. `rough` inverts in single precision: twice as quick, and enough to choose a penalty."""
        self.use, self.by_item = use, use.T.tocsr()
        self.is_wide = use.shape[0] < use.shape[1]
        short, long = (use, self.by_item) if self.is_wide else (self.by_item, use)
        self.gram: np.ndarray = np.empty((min(use.shape),) * 2, np.float32 if rough else np.float64)
        chunks = _chunks(len(self.gram), 2 * len(self.gram), progress)
        for rows, products in _two_at_once(lambda rows: (rows, (short[rows] @ long).toarray()), chunks):
            self.gram[rows] = products

    def scorer(self, penalty: float, progress: Progress) -> Scorer:
        inverse, use, n_items = self._inverse(penalty), self.use, self.use.shape[1]

        def diagonal_of(rows: slice) -> np.ndarray:
            users = self.by_item[rows]
            return ((1 - users.multiply(users @ inverse).sum(axis=1)) / penalty).astype(np.float32)

        diagonal = inverse.diagonal().copy()
        if self.is_wide:
            diagonal = np.concatenate(list(_two_at_once(diagonal_of, _chunks(n_items, len(inverse), progress))))

        def scores_of(consumers: Ints) -> Floats:
            own = use[consumers]
            spread = (self.by_item @ inverse[consumers].T).T if self.is_wide else own @ inverse
            return own.toarray() - spread / diagonal

        def score(consumers: Ints) -> Iterator[tuple[slice, Floats]]:
            for scores in _two_at_once(lambda rows: scores_of(consumers[rows]), _chunks(len(consumers), n_items)):
                yield from ((slice(None), row) for row in scores)

        return score

    def _inverse(self, penalty: float) -> np.ndarray:
        from scipy.linalg import get_lapack_funcs

        matrix = self.gram.copy().T  # the same matrix, in the order that LAPACK can overwrite
        matrix[np.diag_indices_from(matrix)] += penalty
        factorise, invert = get_lapack_funcs(("potrf", "potri"), (matrix,))
        half = invert(factorise(matrix, overwrite_a=True)[0], overwrite_c=True)[0].astype(np.float32).T
        return half + np.tril(half, -1).T


def neighbours(use: Sparse, progress: Progress) -> Scorer:
    """Score by each item's votes for the hundred most used with it, by cosine. Time grows with the log's size.

    A consumer's votes are shared out over their history, and very long histories set no neighbours.
    """
    from scipy.sparse import csr_array

    lengths = np.diff(use.indptr)
    voters = use[lengths <= max(_LONGEST_HISTORY, np.median(lengths))]
    by_item = voters.multiply(1 / np.sqrt(np.diff(voters.indptr).clip(1))[:, None]).T.tocsr()
    norms = np.sqrt(by_item.sum(axis=1)) + 1e-9
    columns, votes = [], []
    for rows in _chunks(len(norms), 4_000, progress):
        for item, (others, together) in enumerate(_rows(by_item[rows] @ voters), rows.start):
            alike = np.where(others == item, 0, together / (norms[item] * norms[others] + 1))
            best = lowest(-alike, min(_NEIGHBOURS, len(alike))) if len(alike) else others
            columns.append(others[best])
            votes.append(alike[best])
    starts = np.cumsum([0, *map(len, columns)])
    similarity = csr_array((np.concatenate(votes), np.concatenate(columns), starts), (len(norms),) * 2)

    def score(consumers: Ints) -> Iterator[tuple[Ints, Floats]]:
        for rows in _chunks(len(consumers), 4_000):
            yield from _rows(use[consumers[rows]] @ similarity)

    return score


def _rows(matrix: Sparse) -> Iterator[tuple[Ints, Floats]]:
    return zip(*(np.split(each, matrix.indptr[1:-1]) for each in (matrix.indices, matrix.data)), strict=True)


def _chunks(count: int, width: int, progress: Progress | None = None) -> Iterator[slice]:
    step = max(1, _CELLS_PER_CHUNK // width)
    for start in range(0, count, step):
        if progress:
            progress(start / count)
        yield slice(start, start + step)


def _two_at_once(work: Callable[[slice], T], chunks: Iterator[slice]) -> Iterator[T]:
    """Each chunk's result, in order. SciPy's products let other threads run, and only two are ever ahead."""
    with ThreadPoolExecutor(2) as pool:
        ahead = []
        for rows in chunks:
            ahead.append(pool.submit(work, rows))
            if len(ahead) > 2:
                yield ahead.pop(0).result()
        yield from (each.result() for each in ahead)
