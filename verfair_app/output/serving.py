"""What an engineer needs to serve boosts: the table, and the rule in Python and in SQL."""

import pandas as pd

from verfair_core.arrays import Floats

from ..analysis.serving import table_level
from ..analysis.view import View
from ..data.applying.shares import owner_ids

# The order in which the reader numbers items: u2 before u10.
_TIES = "TRIM(TRAILING '0123456789' FROM item), LENGTH(item), item"


def boosts_table(view: View, boosts: Floats) -> pd.DataFrame:
    return pd.DataFrame({"owner": owner_ids(view.dataset, table_level(view)), "boost": boosts})


def python(k: int) -> str:
    return f'''\
def serve(candidates, boosts, k={k}):
    """candidates: (item, owner, score) for one consumer. boosts: a dict from owner to boost."""
    in_order = sorted(candidates, key=lambda c: (c[0].rstrip("0123456789"), len(c[0]), c[0]))  # settles ties
    chosen = sorted(in_order, key=lambda c: -(c[2] + boosts.get(c[1], 0)))[:k]
    return [item for item, owner, score in sorted(chosen, key=lambda c: (-c[2], in_order.index(c)))]
'''


def sql(k: int) -> str:
    return f"""\
-- scores(consumer, item, owner, score) and boosts(owner, boost); item and owner are text
WITH boosted AS (
  SELECT consumer, item, score,
    ROW_NUMBER() OVER (
      PARTITION BY consumer
      ORDER BY score + COALESCE(boost, 0) DESC, {_TIES}
    ) AS pick
  FROM scores LEFT JOIN boosts ON boosts.owner = scores.owner
)
SELECT consumer,
  ROW_NUMBER() OVER (
    PARTITION BY consumer
    ORDER BY score DESC, {_TIES}
  ) AS place,
  item, score
FROM boosted
WHERE pick <= {k}
"""
