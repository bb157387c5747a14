"""The best lists by other means, which least cost is checked against: a linear programme, and trying them all."""

from itertools import permutations

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

import verfair_core as vf


def _worth(problem, k, eta):
    """Each consumer's candidates, and their relevance over that of Top-k's list; and who finds nothing relevant.

    Both count each consumer by their visits.
    """
    ideal = problem.ideal_gains(k) @ vf.attention(k, eta)
    rows = [problem.candidates(k).of(consumer) for consumer in range(problem.n_consumers)]
    scales = _visits(problem) / np.where(ideal == 0, 1, ideal)
    worth = [(items, gains * scale) for (items, gains), scale in zip(rows, scales, strict=True)]
    return worth, _visits(problem) @ (ideal == 0)


def _visits(problem):
    return np.ones(problem.n_consumers) if problem.visits is None else problem.visits


def _promises(problem, quota, k, eta, level):
    """A matrix and targets, such that lists keep every promise if `matrix @ item_exposure >= targets`."""
    total = problem.n_consumers * vf.attention(k, eta).sum()
    rows, targets = list(np.eye(len(quota))[:, problem.owners(level).of_item]), list(quota)
    for rule in problem.rules:
        side = -1.0 if rule.is_cap else 1.0
        rows.append(side * rule.items)
        targets.append(side * rule.share * total)
    return np.array(rows), np.array(targets)


def by_linear_programme(problem, quota, k, eta, level, most_delivered=False):
    """The most relevance that lotteries over lists keep, or None if none keeps the promises.

    With `most_delivered`, the most quota that they can deliver beside the rules.
    """
    weights, (rows, indifferent) = vf.attention(k, eta), _worth(problem, k, eta)
    items, gains = (np.concatenate(each) for each in zip(*rows, strict=True))
    consumers = np.repeat(np.arange(len(rows)), [len(own) for own, _ in rows])
    matrix, targets = _promises(problem, quota, k, eta, level)
    held = sparse.kron(matrix[:, items] * _visits(problem)[consumers], weights[None])
    once = sparse.kron(sparse.eye(len(items)), np.ones((1, k)))
    filled = sparse.kron(np.eye(len(rows))[:, consumers], sparse.eye(k))
    lacking = sparse.eye(len(targets), len(quota))
    worth = np.outer(gains, weights).ravel()
    kept, start = np.zeros((len(items), k)), 0
    for consumer, (own, _) in enumerate(rows):
        best = np.argsort(-problem.candidates(k).of(consumer)[1], kind="stable")[: min(problem.kept_top, k)]
        kept[start + best, np.arange(len(best))] = 1
        start += len(own)
    solved = linprog(
        np.append(0 * worth if most_delivered else -worth, np.ones(len(quota))),
        A_ub=sparse.bmat([[-held, -lacking], [once, None]]),
        b_ub=np.append(-targets, np.ones(len(items))),
        A_eq=sparse.hstack([filled, sparse.csr_matrix((filled.shape[0], len(quota)))]),
        b_eq=np.ones(filled.shape[0]),
        bounds=[(least, 1) for least in kept.ravel()] + [(0, None if most_delivered else 0)] * len(quota),
    )
    if not solved.success:
        return None
    return 1 - solved.fun / quota.sum() if most_delivered else (indifferent - solved.fun) / len(rows)


def every_set_of_lists(problem, k, eta):
    """The relevance that each set of lists keeps, and the exposure that it gives each item (column)."""
    weights, (rows, indifferent) = vf.attention(k, eta), _worth(problem, k, eta)
    relevance, exposure = np.array([float(indifferent)]), np.zeros((1, problem.n_items))
    for items, gains in rows:
        columns = np.array(list(permutations(range(len(items)), k)))
        given = weights @ np.eye(problem.n_items)[items[columns]]
        relevance = np.add.outer(relevance, gains[columns] @ weights).ravel()
        exposure = (exposure[:, None] + given).reshape(-1, problem.n_items)
    return relevance / len(rows), exposure


def by_trying_all(problem, quota, k, eta, level):
    """The most relevance that any lists keep, or None if none keep the promises."""
    relevance, exposure = every_set_of_lists(problem, k, eta)
    matrix, targets = _promises(problem, quota, k, eta, level)
    keeping = (exposure @ matrix.T >= targets - 1e-10).all(axis=1)
    return relevance[keeping].max() if keeping.any() else None
