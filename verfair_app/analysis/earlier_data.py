"""One policy on two sets of scores. Each defines its own merit and its own cost, so only exposure can be compared."""

import pandas as pd

from ..base.text import capitalised, percent
from .summary import Figures, Summary
from .view import View
from .wording import headlines, names

OWN_SCORES = (
    "Fairness and cost are each by that model's own scores, so they cannot say which model is better. A model that "
    "tells good from poor more sharply can read as less fair."
)


def are_comparable(now: View, then: View) -> bool:
    return (now.owner, now.policy.only) == (then.owner, then.policy.only)


def sentence(now: Summary, then: Summary) -> str:
    """Say what the scores alone, with no quotas, do for those whom the policy is about."""
    view = now.view
    if now.top_k.segment_share is None or then.top_k.segment_share is None:
        who, mine, theirs = names.smaller(view), 1 - now.top_k.concentration, 1 - then.top_k.concentration
    else:
        who, mine, theirs = names.segment(view), now.top_k.segment_share, then.top_k.segment_share
    written, before = percent(mine, 1), percent(theirs, 1)
    moved = "as before" if written == before else f"{'up' if mine > theirs else 'down'} from {before}"
    return f"By relevance alone, these scores give {who} {written} of exposure, {moved}."


def table(now: Summary, then: Summary, name: str) -> pd.DataFrame:
    columns = {"Now": _column(now), name: _column(then)}
    return pd.DataFrame(columns).fillna("–").rename_axis("Measure").reset_index()


def _column(summary: Summary) -> dict[str, str]:
    view, found = summary.view, {}
    lists: dict[str, Figures] = {"by relevance alone": summary.top_k, "with the policy": summary.figures}
    for how, figures in lists.items():
        if figures.segment_share is not None:
            found[f"Segment's share, {how}"] = percent(figures.segment_share, 1)
        found[f"Share of the {names.largest(view)}, {how}"] = percent(figures.concentration, 1)
        found[f"{capitalised(view.owners)} shown, {how}"] = f"{figures.number_shown:,} of {figures.owners:,}"
    if view.segment is None:
        found["Fairness, by its own scores"] = f"{summary.figures.fairness:.3f}"
    total = summary.total.get(summary.unit, summary.predicted)
    return found | {f"{headlines.cost_label(total)}, by its own scores": total.written}
