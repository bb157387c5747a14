"""The paper's Algorithms 1 and 2 in plain Python, one slot at a time. It shares no code with the core."""

import math

import numpy as np

TOLERANCE = 1e-9


def candidates_of(relevance, k):
    """NaN marks a pair that is not listed. Returns each consumer's items, topped up, and rows with 0 for NaN."""
    listed = [[item for item, value in enumerate(row) if not math.isnan(value)] for row in relevance]
    rows = np.nan_to_num(np.asarray(relevance, float)).tolist()
    merit = [sum(column) for column in zip(*rows, strict=True)]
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
):
    """Returns the lists, and for each consumer the set of items picked against a quota."""
    allowed_to, rows = candidates_of(relevance, k)
    m, n = len(rows), len(rows[0])
    owner = list(range(n)) if groups is None else list(groups)
    order = np.random.default_rng(seed).permutation(m).tolist() if shuffle else list(range(m))
    p = [(1 / math.log2(2 + rank)) ** eta for rank in range(k)]
    total = m * sum(p)

    merit = dict.fromkeys(owner, 0.0)
    for item in range(n):
        merit[owner[item]] += sum(row[item] for row in rows) / m
    merit = weights or merit
    claims = {name for name in merit if not weights or weights[name]}
    lift = min(p[-1], (1 - alpha) * total / len(claims)) if strict and alpha > 0 else 0
    all_merit = sum(merit.values())
    left = {name: alpha * total * value / all_merit + lift * (name in claims) for name, value in merit.items()}

    slots = [(rank, position) for rank in range(k) for position in range(m)]
    reserved, exposure = [], 0.0
    for rank, position in slots if from_origin else reversed(slots):
        if exposure >= alpha * total + lift * len(claims) - TOLERANCE:
            break
        reserved.append((rank, position))
        exposure += p[rank]
    reserved.sort(key=lambda slot: slot[::-1] if horizontal else slot)

    def dislike(consumer):
        return lambda item: (-rows[consumer][item], item)

    lists = [[None] * k for _ in range(m)]
    lowest_rank = [{} for _ in range(m)]
    charged = [set() for _ in range(m)]
    for rank, position in reserved:
        consumer = order[position]
        unused = [item for item in allowed_to[consumer] if item not in lists[consumer]]
        eligible = [item for item in unused if left[owner[item]] >= p[rank] - TOLERANCE]
        candidates = eligible or unused
        if strict and not eligible and (owed := [item for item in unused if owner[item] in claims]):
            most = max(left[owner[item]] for item in owed)
            neediest = next(owner[item] for item in owed if left[owner[item]] >= most - TOLERANCE)
            candidates = [item for item in unused if owner[item] == neediest]
        pick = min(candidates, key=dislike(consumer))
        lists[consumer][rank] = pick
        lowest_rank[consumer][pick] = rank
        left[owner[pick]] -= p[rank]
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
