"""The answers, in plain words computed from a summary. Pages and the report escape them."""

import math

import numpy as np

import verfair_core as vf
from verfair_core.metrics import TOLERANCE

from ...base.messages import for_page
from ...base.text import change, count, listing, percent
from ...data.applying.steps import new_item_count
from ...data.policy import SHARE_BY
from ...data.rules import BOUNDS
from .. import cost, quotas
from ..cost import Amount
from ..run import Run
from ..summary import Summary
from ..targets import GOALS, Target, TargetResult
from ..uncertainty import reality, scores
from ..view import View
from . import names

NEARLY_FAIR = 0.97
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
    return f"{promise if view.settings.alpha else 'No exposure is reserved'}{owed}. The method is {view.run().label}."


def headline(summary: Summary) -> str:
    """Say what is gained and what that costs, in one sentence."""
    has_cuts = summary.view.uncut is not summary.view
    if not np.array_equal(summary.run.lists, summary.view.top_k().lists):
        words = f"{_gain(summary)} {whole_price(summary)}."
        return f"On top of your exclusions and limits, {words[0].lower()}{words[1:]}" if has_cuts else words
    if has_cuts:
        return (
            "These lists follow relevance alone, and cutting the candidates "
            f"{_predicted_price(summary.steps[-2].changes, summary.view)}."
        )
    return "These lists are those of Top-k, which ranks by relevance alone, so nothing is gained or lost."


def whole_price(summary: Summary) -> str:
    """Word the cost in the headline's unit, as in "costs 2.0% of revenue"."""
    view, amount = summary.view, summary.headline_cost
    if amount.check and amount.is_no_gain:
        words = f"{price(amount)} in a replay of what {view.dataset.nouns.consumers} really did"
        expected = model_estimate(summary)
        if expected is None:
            return words
        if expected.change < 0:
            return f"{words}: plan for that, not for the model's {_size(expected)}"
        return f"{words}: plan for that, though the model expects no loss"
    # An observed change that could be chance, or a gain, must not hide the predicted loss.
    words = _predicted_price(summary.cost, view)
    if amount.check and amount.check.low <= 1:
        return f"{words}; the change in {amount.word} is too small to tell from chance"
    return words


def model_estimate(summary: Summary) -> Amount | None:
    """Give the predicted figure that an observed headline overrules, if it does."""
    view, amount = summary.view, summary.headline_cost
    if not cost.understates(summary.run, summary.cost.observed):
        return None
    expected = summary.cost.amount(view, "revenue" if amount.measure == "revenue" else "clicks")
    if expected is None and amount.measure == "hits":
        expected = summary.predicted_cost
    return expected if expected and not expected.check and expected.change > amount.change else None


def _predicted_price(changes: cost.Changes, view: View) -> str:
    best, *others = (each for each in changes.amounts(view) if not each.check)
    return f"{price(others[0])}, though it {price(best)}" if others and not best.is_no_gain else price(best)


def _gain(summary: Summary) -> str:
    view, ours, theirs = summary.view, summary.figures, summary.top_k

    def before(now: float, then: float, decimals: int = 0) -> str:
        if percent(now, decimals) == percent(then, decimals):
            return "as Top-k does"
        return f"{'up' if now > then else 'down'} from {percent(then, decimals)}"

    if ours.segment_share is not None and theirs.segment_share is not None:
        share = f"{percent(ours.segment_share, 1)} of exposure"
        return f"Giving {names.segment(view)} {share}, {before(ours.segment_share, theirs.segment_share, 1)},"
    bounds = [each for each in view.applied.rules if each.rule.kind in BOUNDS]
    quotas_too = " and the quotas" if view.settings.alpha else ""
    if len(bounds) > 1 or (bounds and quotas_too):
        return f"Keeping your {'rules' if len(bounds) > 1 else bounds[0].rule.kind}{quotas_too}"
    if bounds:
        now, then = (vf.Rule(bounds[0].items, 0).share_in(run.report) for run in (summary.run, view.top_k()))
        return f"Giving {bounds[0].short_name} {percent(now, 1)} of exposure, {before(now, then, 1)},"
    if names.shows_more(summary):
        shown = f"every {view.owner}" if ours.shown == 1 else count(ours.number_shown, view.owner)
        moved = f"{'up' if ours.shown > theirs.shown else 'down'} from {theirs.number_shown:,}"
        return f"Showing {shown}, {'as Top-k does' if ours.shown == theirs.shown else moved},"
    now, then = 1 - ours.concentration, 1 - theirs.concentration
    if percent(now) == percent(then) and ours.fairness >= theirs.fairness + 0.001:
        return f"Raising fairness to {ours.fairness:.3f}, from {theirs.fairness:.3f},"
    return f"Giving {names.smaller(view)} {percent(now)} of exposure, {before(now, then)},"


def price(amount: Amount) -> str:
    """Word a change, as in "costs 2.0% of revenue"."""
    if abs(amount.change) < TOLERANCE:
        return f"costs no {amount.word}"
    size = _size(amount)
    return f"costs {size} of {amount.word}" if amount.change < 0 else f"adds {size} to {amount.word}"


def _size(amount: Amount) -> str:
    return change(1 + abs(amount.change), 1).removeprefix("+") if abs(amount.change) >= 0.0005 else "under 0.1%"


def costs(view: View, changes: cost.Changes) -> str:
    """Give the cost of fairness in every unit that is known."""
    amounts = changes.amounts(view)
    predicted = [f"{each.word} by {change(1 + each.change, 1)}" for each in amounts if not each.check]
    observed = [
        f"{each.word} by {change(1 + each.change, 1)} ({each.check.interval})" for each in amounts if each.check
    ]
    sentence = f"Against Top-k, the model expects these lists to change {listing(predicted)}"
    if view.settings.cutoff < view.settings.k and changes.top_relevance is not None:
        sentence += f" ({change(1 + changes.top_relevance, 1)} in the top {view.settings.cutoff})"
    if not observed:
        return f"{sentence}."
    return (
        f"{sentence}. In a replay of what {view.dataset.nouns.consumers} really did, they change {listing(observed)}."
    )


def step_amounts(summary: Summary) -> dict[str, Amount]:
    """Give each step's predicted change, in the best unit that all of them have."""
    known = {
        step.name: {each.measure: each for each in step.changes.amounts(summary.view) if not each.check}
        for step in summary.steps
    }
    known = {name: amounts for name, amounts in known.items() if amounts}
    measure = next(measure for measure in known["fairness"] if all(measure in each for each in known.values()))
    return {name: amounts[measure] for name, amounts in known.items()}


def other_steps(summary: Summary) -> str:
    """Say what the steps before the cost of fairness change, if there are any."""
    amounts, first, found = step_amounts(summary), summary.steps[0], []
    if amount := amounts.get("re-sorting"):
        found.append(
            f"Apart from that, re-sorting today's lists by the scores would change {amount.word} by "
            f"{change(1 + amount.change, 1)}. That is the model grading its own order, so it proves nothing, and no "
            "budget counts it."
        )
    elif first.name == "re-sorting":
        found.append("The model can score too little of today's lists to compare them with Top-k.")
    if first.name == "re-sorting" and (check := first.changes.observed) and check.is_known:
        found.append(f"On the later outcomes, re-sorting changes hits by {change(check.kept, 1)} ({check.interval}).")
    return " ".join([*found, *cuts(summary)])


def cut_amount(summary: Summary) -> Amount | None:
    """Give what exclusions and the limit per list change, in the best unit that shows a loss."""
    steps = [step.changes.amounts(summary.view) for step in summary.steps if step.name == "cuts"]
    return cost.telling(steps[0]) if steps else None


def cuts(summary: Summary) -> list[str]:
    """Say what exclusions and the limit per list change, if there are any."""
    return [
        f"On its own, cutting the candidates {_predicted_price(step.changes, summary.view)}."
        for step in summary.steps
        if step.name == "cuts"
    ]


def least_possible(summary: Summary) -> str:
    """Say how close least cost has come to its proven bound."""
    run, view = summary.run, summary.view
    if run.bound is None or run.bound >= 1:
        return ""
    word = "relevance" if view.settings.eta == 1 else "relevance weighted by attention"
    return (
        f"These lists lose {percent(1 - run.point.weighted_ndcg, 2)} of {word}, and no lists that deliver as much of "
        f"the quotas and rules can lose less than {percent(1 - run.bound, 2)}."
    )


def rule_results(summary: Summary) -> list[str]:
    return [f"{each.sentence}: {'kept' if each.holds else 'NOT KEPT'}, {each.result}." for each in summary.rules]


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
        most = target.reached_by(view, found.outcome)
        written = f"{math.floor(1e4 * most) / 1e4:.4f}" if target.measure == "fairness" else percent(most, 1)
        return (
            f"No alpha gives {wanted}. The most within reach is {written}, at alpha {found.alpha:.2f}. "
            f"{costs(view, changes)}"
        )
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


def reality_check(summary: Summary, advise: bool = True) -> str:
    """Set the predicted cost beside the one in held-out hits."""
    view, check, expected = summary.view, summary.cost.observed, cost.predicted_hits(summary.run)
    assert check
    if not check.is_known:
        return for_page(check.why_unknown)
    figures = costs(view, summary.cost)
    if cost.understates(summary.run, check):
        other = ", or try another model" if reality.other_models(view) else ""
        remedy = f"Set your budget in {names.measure(view, 'hits')}{other}"
        verdict = f"{figures} The two disagree: the model understates the cost."
        return f"{verdict} {remedy}." if advise else verdict
    if check.low - 0.005 > expected:
        return f"{figures} The two disagree: the model overstates the cost, so a higher alpha may be affordable."
    return f"{figures} The two agree, within the 95% interval."


def rivals_without_rules(view: View) -> str:
    return (
        "Only Least cost and Boosts keep your floors and caps. The others are shown without them."
        if view.problem.rules
        else ""
    )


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
