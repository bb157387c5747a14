"""The baselines as their definitions read: slow, in plain Python, and sharing no code with the core.

`relevance` is a list of rows, `order` the consumers as served, and `owner_of` each item's owner, from 0.
"""

import math
from itertools import permutations


def attention(k, eta):
    return [(1 / math.log2(1 + rank)) ** eta for rank in range(1, k + 1)]


def best_first(scores, items=None):
    # Rounding lets scores that are equal on paper tie.
    return sorted(range(len(scores)) if items is None else items, key=lambda item: (-round(scores[item], 11), item))


def merits(relevance, owner_of):
    merit = [0.0] * (max(owner_of) + 1)
    for column, owner in zip(zip(*relevance, strict=True), owner_of, strict=True):
        merit[owner] += sum(column) / len(column)
    return merit


def full_quotas(relevance, owner_of, weights):
    merit = merits(relevance, owner_of)
    return [len(relevance) * sum(weights) * part / sum(merit) for part in merit]


def pr_k_items(relevance, order, k, eta):
    weights = attention(k, eta)
    owed = full_quotas(relevance, range(len(relevance[0])), weights)
    lists = [None] * len(order)
    for consumer in order:
        lists[consumer] = best_first(owed)[:k]
        for item, weight in zip(lists[consumer], weights, strict=True):
            owed[item] -= weight
    return lists


def pr_k_groups(relevance, order, k, eta, owner_of):
    weights = attention(k, eta)
    owed = full_quotas(relevance, owner_of, weights)
    lists = [[] for _ in order]
    for consumer in order:
        for weight in weights:
            unused = [item for item in best_first(relevance[consumer]) if item not in lists[consumer]]
            group = best_first(owed, {owner_of[item] for item in unused})[0]
            lists[consumer].append(next(item for item in unused if owner_of[item] == group))
            owed[group] -= weight
    return lists


def fairco(relevance, order, k, eta, owner_of, gain):
    merit = merits(relevance, owner_of)
    exposure = [0.0] * len(merit)
    lists = [None] * len(order)
    for consumer in order:
        ratio = [held / part for held, part in zip(exposure, merit, strict=True)]
        boosts = [gain * (max(ratio) - ratio[owner]) for owner in owner_of]
        lists[consumer] = best_first([sum(pair) for pair in zip(relevance[consumer], boosts, strict=True)])[:k]
        for item, weight in zip(lists[consumer], attention(k, eta), strict=True):
            exposure[owner_of[item]] += weight
    return lists


def fairrec(relevance, order, k, percent):
    n_items = len(relevance[0])
    copies = [percent * len(order) * k // (100 * n_items)] * n_items
    favourites = [best_first(row) for row in relevance]
    lists = [[] for _ in order]
    for consumer in list(order) * k:
        available = [item for item in favourites[consumer] if copies[item] and item not in lists[consumer]]
        if not available:
            break
        lists[consumer].append(available[0])
        copies[available[0]] -= 1
    for consumer, taken in enumerate(lists):
        taken += [item for item in favourites[consumer] if item not in taken][: k - len(taken)]
    return [best_first(row, taken) for row, taken in zip(relevance, lists, strict=True)]


def ndcg(row, ranking):
    ideal, gained = (
        sum(row[item] / math.log2(2 + rank) for rank, item in enumerate(items))
        for items in (best_first(row)[: len(ranking)], ranking)
    )
    return gained / ideal if ideal else 1.0


def ilp_options(relevance, order, lists, eta):
    """Replay `lists`. For each consumer, yield their list and the (unfairness, NDCG) of every candidate list."""
    k, items = len(lists[0]), range(len(relevance[0]))
    weights = [weight / sum(attention(k, eta)) for weight in attention(k, eta)]
    received, earned = [0.0] * len(items), [0.0] * len(items)
    for consumer in order:
        row = relevance[consumer]
        earned = [total + value / (sum(row) or 1) for total, value in zip(earned, row, strict=True)]
        top = best_first(row)[:k]
        owed = [earned[item] - received[item] for item in items]
        options = {}
        for ranking in permutations(top + best_first(owed, set(items) - set(top))[:k], k):
            given = dict(zip(ranking, weights, strict=True))
            options[ranking] = sum(abs(given.get(item, 0) - owed[item]) for item in items), ndcg(row, ranking)
        yield tuple(lists[consumer]), options
        for item, weight in zip(lists[consumer], weights, strict=True):
            received[item] += weight
