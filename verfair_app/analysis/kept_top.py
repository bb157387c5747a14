"""How many ranks can be left alone beside the quotas, as far as that can be told without a run."""

import numpy as np

import verfair_core as vf
from verfair_core.kept_top import KeptTop

from ..base.store import RESULTS
from .view import CHOICE, COST_ONLY, View


def has_room(view: View, ranks: int, owners_short: float = 0) -> bool:
    """Say whether the other slots add up to what the quotas lack, and are in lists that can take their owners.

    So many owners may be short all the same. Those who could not be shown enough anyway do not count.
    """
    problem, settings = view.problem.with_kept_top(ranks), view.settings
    attention, owner_of = vf.attention(settings.k, settings.eta), problem.owners(settings.level).of_item
    quota, capacity, top = view.quota, problem.capacity(attention, settings.level), KeptTop(problem, attention)
    if not top.leaves_room_for(np.minimum(quota, capacity), owner_of):
        return False
    if problem.is_matrix:  # any list can take any owner
        return True
    key = view.key("capacity beside a kept top", ranks, without=(*CHOICE, *COST_ONLY, "seed"))
    left = RESULTS.fetch(key, lambda: top.capacity(owner_of), lambda found: found.nbytes)
    return int(np.count_nonzero((quota <= capacity) & (quota - left >= attention[-1]))) <= owners_short


def most_with_room(view: View) -> int:
    """Give the most ranks, up to those that are kept now, that leave room for the quotas."""
    return next(
        (ranks for ranks in range(min(view.problem.kept_top, view.settings.k), 0, -1) if has_room(view, ranks)), 0
    )
