"""The answers, in plain words computed from a summary. Pages and the report escape them."""

import math
from collections.abc import Collection

import numpy as np

import verfair_core as vf
from verfair_core.metrics import TOLERANCE

from ...base.messages import joined
from ...base.text import capitalised, count, listing, percent, signed
from ...data.applying.steps import new_item_count
from ...data.policy import SHARE_BY
from ...data.selection import shares_in_words
from .. import quotas, units, visits
from ..gain import Gain
from ..run import Run
from ..summary import Summary
from ..targets import GOALS, Target, TargetResult
from ..uncertainty import scores
from ..units import TOP, Amount, Changes, Unit
from ..view import RULE, View
from . import caveats, names

NEARLY_FAIR = 0.97
_LOOSE_BOUND = 0.02
STEP_LABELS = {"re-sorting": "Re-sorting today's lists", "cuts": "Exclusions and limits", "fairness": "Fairness"}


def policy(view: View) -> str:
    rule = view.policy.share_by or "relevance"
    split = SHARE_BY[rule].lower() if rule in SHARE_BY else f"by {rule}"
    who = f"all {view.owners}" if view.segment is None else names.segment(view)
    promise = (
        f"{view.settings.alpha:.0%} of all exposure is promised as quotas to {who}, split "
        f"{'by your table' if view.policy.shares else split}"
    )
    owed = ", and earlier runs' unpaid quota is added" if view.settings.level in view.problem.owed else ""
    no_quotas = "Only your rules apply, with no quotas" if view.applied.rules else "No exposure is reserved"
    start = f"{promise if view.settings.alpha else no_quotas}{owed}. The method is {view.run().label}."
    return joined([start, visits.counting(view) if view.policy.visits else ""])


def headline(summary: Summary) -> str:
    """Say what is gained and what that costs."""
    return capitalised(headline_clause(summary))


def headline_clause(summary: Summary) -> str:
    """Give the headline without a first capital."""
    view, in_all = summary.view, price(summary.total, summary.unit)
    if np.array_equal(summary.run.lists, view.top_k().lists):
        if view.applied.cuts:
            return f"these lists follow relevance alone. With {names.cuts(view)}, the policy {in_all}."
        return "these lists are those of Top-k, which ranks by relevance alone, so nothing is gained or lost."
    words = _gain_and_price(summary)
    return f"on top of {names.cuts(view)}, {words} In all, the policy {in_all}." if view.applied.cuts else words


def account(summary: Summary) -> str:
    """Give the headline, and then the cost in every unit and of every step."""
    return joined(
        [headline(summary), beside_the_headline(summary), costs(summary.view, summary.cost), other_steps(summary)]
    )


def against_top_k(summary: Summary) -> str:
    """Give the cost of a policy that has just been described."""
    in_all = price(summary.total, summary.unit)
    if not summary.view.applied.cuts:
        return f"Against Top-k, that {in_all}."
    return f"Against Top-k, that {in_all} in all. Fairness alone {price(summary.cost, summary.unit)}. {cuts(summary)}"


def second_figure(summary: Summary) -> str:
    """Give the figure that stands beside the headline's: the replay's, or the model's if the replay leads."""
    if (replayed := summary.replayed) is None:
        return ""
    words = f"In a replay of what {summary.view.dataset.nouns.consumers} really did, fairness changes {_by(replayed)}."
    if summary.unit.is_replayed:
        words = f"The model expects fairness to change {_by(summary.predicted)}."
    return f"{words} {what_the_replay_favours(summary)}"


def what_the_replay_favours(summary: Summary) -> str:
    return joined([caveats.REPLAY_FAVOURS, caveats.hits_inside_today(summary.view, summary.replay) or ""])


def _gain_and_price(summary: Summary) -> str:
    view, gain, cost = summary.view, summary.gain, price(summary.cost, summary.unit)
    now, then = summary.point, summary.top_k_point
    is_same, rises = gain.written(now) == gain.written(then), gain.of(now) > gain.of(then)
    before = "as before" if is_same else f"{'up' if rises else 'down'} from {gain.written(then)}"
    level = gain.written(now)
    kept = _other_rules(view, gain)
    if is_same or rises == gain.should_fall:  # nothing is gained in this measure, so it must not lead
        state = f"{gain.who} get {level} of exposure" if gain.who else f"fairness is {level}"
        what = f"keeping {kept}" if kept else "this setting"
        return f"{what} {cost}, while {state}, {before}."
    if not gain.who:
        start = f"raising fairness to {level}"
    else:
        start = (
            f"holding {gain.who} to {level} of exposure"
            if gain.should_fall
            else f"giving {gain.who} {level} of exposure"
        )
    return f"{start}, {before},{f' and keeping {kept}' if kept else ''} {cost}."


def _other_rules(view: View, gain: Gain) -> str:
    """Name the floors and caps that are about others than those whose share is the gain."""
    bounds = view.applied.bounds[gain.key == RULE :]
    if view.segment is not None:
        theirs = view.segment[view.problem.owners(view.settings.level).of_item]
        bounds = [bound for bound in bounds if not np.array_equal(bound.rule.items, theirs)]
    other = "other " if len(bounds) < len(view.applied.bounds) else ""
    return f"your {other}{'rules' if len(bounds) > 1 else bounds[0].option}" if bounds else ""


def beside_the_headline(summary: Summary) -> str:
    """Say what the top ranks lose and what the cost is in money."""
    if np.array_equal(summary.run.lists, summary.view.top_k().lists):
        return in_money(summary) if summary.view.applied.cuts else ""
    return joined([_at_the_top(summary), in_money(summary)])


def _at_the_top(summary: Summary) -> str:
    view = summary.view
    if view.cutoff == view.settings.k:
        return ""
    lost, places, is_one = -summary.cost[TOP].change, capitalised(names.top_places(view.cutoff)), view.cutoff == 1
    if lost < TOLERANCE:
        return f"{places} {'is' if is_one else 'are'} untouched."
    only = "only " if 0.0005 <= lost < -summary.cost[units.RELEVANCE].change / 2 else ""
    return f"{places} {'loses' if is_one else 'lose'} {only}{percent(lost, 1)} of relevance."


def in_money(summary: Summary) -> str:
    """Give the changes a month if they are known, and the change in a second column of money if there is one."""
    other, found = summary.total.get(units.MARGIN) or summary.total.get(units.SALES), []
    in_all = " in all" if summary.view.applied.cuts else ""
    if monthly := summary.monthly:
        word = summary.cost[units.REVENUE].word
        theirs = monthly.segment_revenue
        segment = "" if theirs is None else f", and for {names.segment_label(summary.view)} by {signed(theirs)}"
        found.append(f"In a month, {word} changes by about {signed(monthly.revenue)}{in_all}{segment}.")
    if other:
        amount = f", about {signed(monthly.margin)} a month" if monthly and monthly.margin is not None else ""
        verb = "change" if other.word == "sales" else "changes"
        found.append(f"{capitalised(other.word)} {verb} by {other.written}{in_all}{amount}.")
    return joined(found)


def price(changes: Changes, unit: Unit) -> str:
    """Word the change in a unit, as in "costs 2.0% of revenue". A predicted gain does not hide the next unit's loss."""
    best, *others = units.predicted(changes)
    amount = changes.get(unit, best)
    if amount.unit.is_replayed:
        return f"{_costs_or_adds(amount)} in a replay, give or take {100 * amount.margin:.1f} points"
    if others and amount is best and amount.change > TOLERANCE:
        return f"{_costs_or_adds(others[0])}, though it {_costs_or_adds(amount)}"
    return _costs_or_adds(amount)


def loss(amount: Amount) -> str:
    """Word a loss, as in "2.0% of revenue"."""
    return f"{_size(amount)} of {amount.word}{' in the replay' if amount.unit.is_replayed else ''}"


def _costs_or_adds(amount: Amount) -> str:
    if abs(amount.change) < TOLERANCE:
        return f"costs no {amount.word}"
    return f"costs {_size(amount)} of {amount.word}" if amount.change < 0 else f"adds {_size(amount)} to {amount.word}"


def _size(amount: Amount) -> str:
    return percent(abs(amount.change), 1 if abs(amount.change) < 0.1 else 0)


def _by(amount: Amount) -> str:
    return f"{amount.word} by {amount.written}" + (f" ({amount.interval})" if amount.unit.is_replayed else "")


def costs(view: View, changes: Changes) -> str:
    """Give the cost of fairness in every unit that is known."""
    predicted = listing(list(map(_by, units.predicted(changes))))
    words = f"Against {names.baseline(view)}, the model expects these lists to change {predicted}"
    if view.cutoff < view.settings.k:
        words += f" ({changes[TOP].written} in the top {view.cutoff})"
    if not (replayed := listing(list(map(_by, units.replayed(changes))))):
        return f"{words}."
    consumers = view.dataset.nouns.consumers
    return f"{words}. In a replay of what {consumers} really did, they change {replayed}. {caveats.REPLAY_FAVOURS}"


def step_amounts(summary: Summary) -> dict[str, Amount]:
    """Give each step's predicted change, in the best unit that all of them have."""
    known = {name: changes for name, changes in summary.steps.items() if units.predicted(changes)}
    unit = next(unit for unit in summary.cost if all(unit in changes for changes in known.values()))
    return {name: changes[unit] for name, changes in known.items()}


def other_steps(summary: Summary) -> str:
    """Say what the steps before the cost of fairness change, if there are any."""
    found = []
    if amount := step_amounts(summary).get("re-sorting"):
        found.append(
            f"Apart from that, re-sorting today's lists by the scores would change {_by(amount)}. That is the model "
            "grading its own order, so it proves nothing, and no budget counts it."
        )
    elif "re-sorting" in summary.steps:
        found.append("The model can score too little of today's lists to compare them with Top-k.")
    if hits := summary.steps.get("re-sorting", {}).get(units.HITS):
        found.append(f"On the later outcomes, re-sorting changes {_by(hits)}.")
    return joined([*found, cuts(summary)])


def cuts(summary: Summary) -> str:
    """Say what the rules that take candidates away cost on their own, and what that assumes."""
    if "cuts" not in summary.steps:
        return ""
    assumed = dict.fromkeys(cut.assumption for cut in summary.view.applied.cuts)
    alone = f"On its own, applying {names.cuts(summary.view)} {price(summary.steps['cuts'], summary.unit)}."
    return joined([alone, *assumed])


def least_possible(summary: Summary) -> str:
    """Say how close least cost has come to its proven bound."""
    run, view = summary.run, summary.view
    if run.bound is None or run.bound >= 1:
        return ""
    if summary.figures.quotas.missed and run.bound - run.point.weighted_ndcg > _LOOSE_BOUND:
        return ""  # where the quotas cannot all be kept, the bound can be too far off to say anything
    word = "relevance" if view.settings.eta == 1 else "relevance weighted by attention"
    return (
        f"These lists lose {percent(1 - run.point.weighted_ndcg, 2)} of {word}, and no lists that deliver as much of "
        f"the quotas and rules can lose less than {percent(1 - run.bound, 2)}."
    )


def rule_results(summary: Summary) -> list[str]:
    """Say how each rule fares, after the share of each of the segment's values if it has several."""
    found = [
        f"{rule.sentence}: {'kept' if each.holds else 'NOT KEPT'}, {each.words}."
        for rule, each in summary.rules.items()
    ]
    words = shares_in_words(summary.segment_values)
    return found if any(words in each for each in ["", *found]) else [f"In the segment, {words}.", *found]


def quota_classes(summary: Summary) -> str:
    """Count the owners in each class."""
    counts, view = summary.figures.quotas, summary.view
    sizes = (counts.kept, counts.just_short, counts.missed, counts.cannot_be_shown)
    why = {quotas.JUST_SHORT: " (by under one slot)", quotas.CANNOT_BE_SHOWN: " (they fit in too few lists)"}
    parts = [f"{size:,} {name}{why.get(name, '')}" for size, name in zip(sizes, quotas.CLASSES, strict=True) if size]
    return f"Quotas of the {count(counts.total, view.owner)}: {listing(parts)}."


def delivery(summary: Summary, other: Run) -> str:
    """Say how much of the promised exposure is delivered, and how many owners miss their quota."""
    view, counts = summary.view, summary.figures.quotas
    if summary.figures.worst_served is None:
        return "At alpha 0.00 no exposure is reserved, so there are no quotas to meet."
    start = (
        f"The lists deliver {percent(summary.figures.quota_delivered)} of the promised exposure, against "
        f"{percent(other.report.quota_delivered)} under {other.name}"
    )
    if counts.missed:
        return (
            f"{start}, but {count(counts.missed, view.owner)} "
            f"{'misses its' if counts.missed == 1 else 'miss their'} quota."
        )
    if counts.cannot_be_shown:
        return f"{start}, but {count(counts.cannot_be_shown, view.owner)} cannot be shown enough."
    return f"{start}, and every quota is kept{', or lacks less than a slot' if counts.just_short else ''}."


def delivery_details(summary: Summary) -> str:
    """Count the owners in each class, and say who is served worst."""
    view, report = summary.view, summary.run.report
    if (worst := quotas.worst_served(report)) is None:
        return ""
    name = view.dataset.owner_names(view.settings.level)[worst[0]]
    least = f"The worst served, {name}, gets {percent(worst[1])} of its quota." if worst[1] < 1 else ""
    if unshown := int(((report.exposure == 0) & (report.quota > 0)).sum()):
        least = f"Of those with a quota, {unshown:,} {'is' if unshown == 1 else 'are'} never shown."
    return f"{quota_classes(summary)} {least}".strip()


def target_result(view: View, target: Target, found: TargetResult, with_costs: bool = True) -> str:
    """Say which alpha meets a target, or how close any comes."""
    (point, changes), top_k, wanted = found.outcome, view.top_k().point, names.target(view, target)
    if not found.reached:
        return f"No alpha gives {wanted}. {_nearest(view, target, found)} {costs(view, changes)}"
    # A slow method's alpha is found by bisection, which can pass over a better one.
    best = ("lowest" if view.is_slow else "most relevant") if target.measure in GOALS else "fairest"
    gain = f"Fairness is {point.fairness:.3f}, against {top_k.fairness:.3f}"
    if view.segment is not None:
        gain = f"The segment gets {percent(point.segment_share, 1)}, against {percent(top_k.segment_share, 1)}"
    answer = (
        f"Alpha {found.alpha:.2f} is the {best} setting "
        f"{'found ' if view.is_slow and target.measure in GOALS else ''}with {wanted}. {gain} under Top-k."
    )
    return f"{answer} {costs(view, changes)}" if with_costs else answer


def _nearest(view: View, target: Target, found: TargetResult) -> str:
    """Say how close any alpha comes to a target and, for a budget, what spends it before any quota does."""
    most, where = target.reached_by(view, found.outcome) or 0.0, f"at alpha {found.alpha:.2f}"
    if target.measure in GOALS:
        written = f"{math.floor(1e4 * most) / 1e4:.4f}" if target.measure == "fairness" else percent(most, 1)
        return f"The most within reach is {written}, {where}."
    words = f"The least loss within reach is {math.ceil(round(1e4 * (1 - most), 6)) / 100:g}%, {where}."
    causes = ["your floors and caps"] if view.problem.rules else []
    causes += ["what earlier runs still owe"] if view.settings.level in view.problem.owed else []
    return f"{words} That goes to {listing(causes)}, which no alpha leaves out." if causes else words


def rivals_without_rules(view: View, shown: Collection[str] = vf.METHODS) -> str:
    """Say which parts of the policy some of the methods that are `shown` take no notice of."""
    entries, found = [entry for key, entry in vf.METHODS.items() if key in shown], []
    if view.problem.rules:
        able = listing([entry.name for entry in vf.METHODS.values() if entry.keeps_rules])
        found.append(f"Only {able} keep your floors and caps. The others are shown without them.")
    if view.problem.kept_top and (unable := [entry.name for entry in entries if not entry.keeps_top]):
        found.append(f"{listing(unable)} may change the places that you leave alone.")
    if view.problem.visits is not None and (unable := [entry.name for entry in entries if not entry.knows_visits]):
        found.append(caveats.without_visits(unable))
    return joined(found)


def nearly_fair(view: View) -> str:
    """Say so if quotas by relevance have almost nothing left to do."""
    top_k, owners = view.top_k().point, view.problem.owners(view.settings.level)
    if owners.is_chosen or view.problem.rules or top_k.fairness < NEARLY_FAIR or len(owners) < 2:
        return ""
    start = f"Top-k is already nearly fair by relevance ({top_k.fairness:.3f})"
    if not view.problem.is_matrix:
        start += ", as far as these candidate lists tell"
    if scores.short_lists(view) is not None:
        start = "On these short candidate lists, quotas by relevance ask for little that Top-k does not give"
    return (
        f"{start}. Such quotas keep large {view.owners} large. To move exposure, split the quotas equally or "
        "give them to a "
        "segment."
    )


def unscored(view: View) -> str:
    """Say so if the items file has items with no score, and they are not included."""
    dataset, table = view.dataset, view.dataset.item_table
    new = new_item_count(dataset)
    if table is None or not new or view.policy.includes_new:
        return ""
    label = view.policy.group_column or table.group_column
    cells = table.columns.get(label or "", [])
    groups = len(set(cells[-new:]) - set(cells[:-new]) - {""})
    whole = f", and with them {count(groups, dataset.nouns.group)}," if groups else ""
    return (
        f"{count(new, dataset.nouns.item)}{whole} {'has' if new == 1 and not groups else 'have'} no score yet, and so "
        "no exposure and no quota."
    )


def distance_from_ceiling(point: vf.Point, ceiling: vf.Ceiling) -> str:
    best, ours = round(float(ceiling.at(point.fairness)), 3), round(point.weighted_ndcg, 3)
    if best <= ours:
        return "At this fairness no method can do measurably better on the whole list."
    return (
        f"At this fairness no method can pass {best:.3f} on the whole list, so a better one could gain at most "
        f"{best - ours:.3f}."
        + (f" The other {1 - best:.3f} that these lists lose is the price of fairness itself." if best < 1 else "")
    )
