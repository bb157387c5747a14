"""What sentences call the things in a view, in the user's own words."""

from ...base.text import listing, spelt_out
from ...data.nouns import name_of
from ...data.policy import LONG_TAIL, NEW
from ..targets import Target
from ..view import View

_LONGEST_LABEL = 28


def segment(view: View) -> str:
    if view.policy.segment_name:
        return view.policy.segment_name
    only = view.policy.only or ""
    if only == NEW and view.segment is not None:
        theirs = view.segment[view.problem.owners(view.settings.level).of_item]
        if view.applied.segment["item"][theirs].all():
            return f"the {view.owners} with no score yet"
    which = {NEW: f"with {view.dataset.nouns.items} that have no score yet", LONG_TAIL: "of the long tail"}
    if only in which:
        return f"the {view.owners} {which[only]}"
    assert view.applied.selection
    chosen, nouns = view.applied.selection, view.dataset.nouns
    name = name_of(chosen.column, list(chosen.by_value), view.owner, understood=(nouns.group, nouns.item))
    return f"the {name.in_full}" if name.short == name.in_full else name.short


def segment_label(view: View) -> str:
    """Name the segment in the few words that fit on a card or a chart."""
    short = {LONG_TAIL: "the long tail", NEW: f"new {view.owners}"}.get(view.policy.only or "")
    name = view.policy.segment_name or short or segment(view).removeprefix("the ")
    return name if len(name) <= _LONGEST_LABEL or view.policy.segment_name else "the segment"


def largest(view: View) -> str:
    """Name the most exposed tenth of the owners."""
    return f"top {view.owner}" if _is_tenth_one(view) else f"top tenth of {view.owners}"


def smaller(view: View) -> str:
    """Name the owners that are not among the `largest`."""
    return f"smaller {view.owners} (all but the top {'one' if _is_tenth_one(view) else 'tenth'})"


def _is_tenth_one(view: View) -> bool:
    return len(view.problem.owners(view.settings.level)) < 20


def measure(view: View, name: str) -> str:
    """Name what a budget is a share of."""
    unit = Target(1, name).unit(view)
    return name if unit is None else f"replayed {unit.word(view)}" if unit.is_replayed else unit.word(view)


def top_places(count: int) -> str:
    return "the first place" if count == 1 else f"the first {spelt_out(count)} places"


def cuts(view: View) -> str:
    """Name the rules that take candidates away, as in "your exclusions"."""
    return "your " + listing(list(dict.fromkeys(cut.name for cut in view.applied.cuts)))


def target(view: View, wanted: Target) -> str:
    if wanted.measure == "fairness":
        return f"fairness of at least {wanted.minimum:g}"
    if wanted.measure == "segment":
        return f"at least {100 * wanted.minimum:g}% of exposure for the segment"
    loss = f"a loss of at most {round(100 * (1 - wanted.minimum), 4):g}% in {measure(view, wanted.measure)}"
    return f"{loss}, not counting {cuts(view)}" if view.applied.cuts else loss


def baseline(view: View) -> str:
    """Name what the cost of fairness is measured against."""
    return f"Top-k with {cuts(view)}" if view.applied.cuts else "Top-k"
