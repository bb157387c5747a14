"""What a run leaves owing, as the table that the next run reads."""

import pandas as pd

import verfair_core as vf
from verfair_core.arrays import Ints

from ..analysis.view import View
from ..data.applying.owed import amounts
from ..data.applying.shares import owner_ids

FILE_NAME = "verfair-owed.csv"


def owed_table(view: View, lists: Ints) -> pd.DataFrame:
    """Give a row per owner. One that this run's data lacks keeps what it was owed."""
    settings, earlier = view.settings, view.policy.owed
    now = vf.still_owed(view.problem, lists, alpha=settings.alpha, eta=settings.eta, level=settings.level)
    owed = dict(zip(owner_ids(view.dataset, settings.level), now.round(6) + 0.0, strict=True))
    if earlier and settings.level in view.problem.owed:
        before = amounts(view.dataset, earlier, settings.level)
        owed |= {owner: amount for owner, amount in before.items() if owner not in owed}
    return pd.DataFrame({"owner": list(owed), "owed": list(owed.values())})
