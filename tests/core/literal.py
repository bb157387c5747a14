"""The paper's Algorithms 1 and 2 in plain Python, one slot at a time. It shares no code with the core."""

import math
import operator

import numpy as np

TOLERANCE = 1e-9


def candidates_of(relevance, k, visits=None):
    """NaN marks a pair that is not listed. Returns each consumer's items, topped up, and rows with 0 for NaN."""
    listed = [[item for item, value in enumerate(row) if not math.isnan(value)] for row in relevance]
    rows = np.nan_to_num(np.asarray(relevance, float)).tolist()
    merit = [sum(map(operator.mul, column, visits or [1] * len(rows))) for column in zip(*rows, strict=True)]
    best = sorted(range(len(merit)), key=lambda item: (-merit[item], item))
    return [
        sorted(own + [item for item in best if item not in own][: max(0, k - len(own))]) if len(own) < k else own
        for own in listed
    ], rows


def literal_verfair(
    relevance,
    *,
    k,
    alpha,
    eta,
    groups=None,
    seed=0,
    shuffle=True,
    strict=False,
    horizontal=False,
    from_origin=False,
    weights=None,
    visits=None,
    keep_top=0,
):
    """Returns the lists, and for each consumer the set of items picked against a quota."""
    allowed_to, rows = candidates_of(relevance, k, visits)
    m, n = len(rows), len(rows[0])
    w = [each * m / sum(visits) for each in visits] if visits else [1] * m
    owner = list(range(n)) if groups is None else list(groups)
    order = np.random.default_rng(seed).permutation(m).tolist() if shuffle else list(range(m))
    p = [(1 / math.log2(2 + rank)) ** eta for rank in range(k)]
    total = m * sum(p)

    merit = dict.fromkeys(owner, 0.0)
    for item in range(n):
        merit[owner[item]] += sum(row[item] * weight for row, weight in zip(rows, w, strict=True)) / m
    merit = weights or merit
    claims = lifted = {name for name in merit if not weights or weights[name]}
    all_merit = sum(merit.values())
    left, wanted = {name: alpha * total * value / all_merit for name, value in merit.items()}, alpha * total

    def dislike(consumer):
        return lambda item: (-rows[consumer][item], item)

    lists = [[None] * k for _ in range(m)]
    if keep_top:
        for consumer in range(m):
            for rank, item in enumerate(sorted(allowed_to[consumer], key=dislike(consumer))[: min(keep_top, k)]):
                lists[consumer][rank] = item
                left[owner[item]] = max(0, left[owner[item]] - w[consumer] * p[rank])
        total, lacking = m * sum(p[keep_top:]), sum(left.values())
        wanted = min(total, lacking)
        left = {name: value and value * wanted / lacking for name, value in left.items()}
        lifted = {name for name in left if left[name]}
    lift = min(p[-1], (total - wanted) / len(lifted)) if strict and wanted > 0 else 0
    left = {name: value + lift * (name in lifted) for name, value in left.items()}

    slots = [(rank, position) for rank in range(keep_top, k) for position in range(m)]
    reserved, exposure = [], 0.0
    for rank, position in slots if from_origin else reversed(slots):
        if exposure >= wanted + lift * len(lifted) - TOLERANCE:
            break
        reserved.append((rank, position))
        exposure += w[order[position]] * p[rank]
    reserved.sort(key=lambda slot: slot[::-1] if horizontal else slot)

    lowest_rank = [{} for _ in range(m)]
    charged = [set() for _ in range(m)]
    for rank, position in reserved:
        consumer = order[position]
        price = w[consumer] * p[rank]
        unused = [item for item in allowed_to[consumer] if item not in lists[consumer]]
        eligible = [item for item in unused if owner[item] in claims and left[owner[item]] >= price - TOLERANCE]
        candidates = eligible or unused
        if strict and not eligible and (owed := [item for item in unused if owner[item] in claims]):
            most = max(left[owner[item]] for item in owed)
            neediest = next(owner[item] for item in owed if left[owner[item]] >= most - TOLERANCE)
            candidates = [item for item in unused if owner[item] == neediest]
        pick = min(candidates, key=dislike(consumer))
        lists[consumer][rank] = pick
        lowest_rank[consumer][pick] = rank
        left[owner[pick]] -= price
        if eligible:
            charged[consumer].add(pick)

    for consumer, items in enumerate(lists):
        for rank in range(k):
            if items[rank] is None:
                items[rank] = min((item for item in allowed_to[consumer] if item not in items), key=dislike(consumer))
        waiting = list(items)
        for rank in reversed(range(k)):
            allowed = [item for item in waiting if not strict or lowest_rank[consumer].get(item, k) >= rank]
            items[rank] = max(allowed, key=dislike(consumer))
            waiting.remove(items[rank])
    return lists, charged
