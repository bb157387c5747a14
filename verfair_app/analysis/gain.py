"""What a policy gains, in one measure. The sentence, the first card and the curve all use it."""

from collections.abc import Callable
from dataclasses import dataclass

import verfair_core as vf

from ..base.text import capitalised, percent
from .view import OVERLOOKED, RULE, View
from .wording import names


@dataclass(frozen=True)
class Gain:
    """The share of all exposure that some owners get or, if there are none to name, fairness."""

    key: str  # of its axis, in a link
    label: str  # on a card
    of: Callable[[vf.Point], float]
    who: str = ""  # in a sentence
    should_fall: bool = False  # as under a cap
    meaning: str = ""  # a sentence, if the name is not the user's own

    def written(self, point: vf.Point, short: bool = False) -> str:
        return percent(self.of(point), 1, short) if self.who else f"{self.of(point):.3f}"

    @property
    def title(self) -> str:
        return f"{self.label}: share of exposure" if self.who else "Fairness (further right is fairer)"


FAIRNESS = Gain("fairness", "Fairness", lambda point: point.fairness)


def gain_for(view: View) -> Gain:
    """Choose the measure: a segment's share, a rule's if there are no quotas, or else the overlooked owners'."""
    if view.segment is not None:
        return Gain(
            "segment", capitalised(names.segment_label(view)), lambda point: point.segment_share, names.segment(view)
        )
    if view.applied.bounds and not view.settings.alpha:
        bound = view.applied.bounds[0]
        label = capitalised(bound.short_name)
        return Gain(RULE, label, lambda point: point.extras[RULE], bound.short_name, bound.rule.is_cap)
    if not view.overlooked.any():
        return FAIRNESS
    who = f"overlooked {view.owners}"
    meaning = f"{capitalised(who)} are those that relevance alone gives less than their fair share."
    return Gain(OVERLOOKED, capitalised(who), lambda point: point.extras[OVERLOOKED], who, meaning=meaning)
