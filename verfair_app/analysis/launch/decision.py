"""The decision in a few sentences: the policy, the method, the cost, the target and the main risk."""

from collections.abc import Sequence

import numpy as np

from ...base.messages import Message, code_of, joined
from .. import visits
from ..summary import Summary
from ..targets import Outcome
from ..uncertainty.reality import Status
from ..wording import caveats, names, sentences


def paragraph(summary: Summary) -> Message:
    return joined(
        [
            sentences.policy(summary.view),
            *sentences.rule_results(summary),
            sentences.against_top_k(summary),
            target_sentence(summary),
            sentences.second_figure(summary),
            Message("Main risk: ", main_risk(summary)),
        ]
    )


def points(summary: Summary) -> dict[str, str]:
    """Give the decision under headings, without the cost, for a page that has the headline above it."""
    policy = [sentences.policy(summary.view), *sentences.rule_results(summary), sentences.cuts(summary)]
    unset = "None is set. Unless you accept the cost above, set one on Tradeoff before you launch."
    risk = main_risk(summary)
    risk_is_visits = code_of(risk) == "visits-unused"
    found = {
        "Policy": joined(policy),
        "Check": sentences.second_figure(summary),
        "Budget": target_sentence(summary) or unset,
        "Visits": "" if summary.view.policy.visits or risk_is_visits else visits.counting(summary.view),
        "Main risk": risk,
    }
    return {heading: words for heading, words in found.items() if words}


def target_sentence(summary: Summary) -> str:
    if summary.target is None:
        return ""
    wanted, is_met = names.target(summary.view, summary.target), summary.meets_target
    if is_met is None:
        return f"The target is {wanted}."
    if is_met:
        return f"It meets the target of {wanted}."
    lacking = summary.target.minimum - (
        summary.target.reached_by(summary.view, Outcome(summary.run.point, summary.cost)) or 0
    )
    is_share = summary.target.measure != "fairness"
    amount = np.format_float_positional(lacking * (100 if is_share else 1), 2, fractional=False, trim="-")
    return f"It misses the target of {wanted}, by {amount}{' points' if is_share else ''}."


def main_risk(summary: Summary) -> str:
    """Give what is most likely to make the decision a wrong one."""
    return risks(summary)[0]


def risks(summary: Summary, in_serving: Sequence[str] = ()) -> list[str]:
    """List what could make the decision a wrong one, the gravest first. `in_serving` has the risks of live boosts."""
    view, counts = summary.view, summary.figures.quotas
    grave = [each for each in summary.cautions if each.code not in caveats.DESCRIPTIVE]
    missed = [each for each in summary.cautions if each.code in caveats.ABOUT_QUOTAS]
    are_many = counts.missed > counts.total / 10 or summary.figures.quota_delivered < 0.95
    doubt = caveats.UNSETTLED if summary.replay.status is Status.DONE else caveats.UNCHECKED
    is_told = view.policy.visits or any(each.code.startswith("visits-") for each in grave)
    found = [*grave, *in_serving, *(missed if are_many else []), doubt, *([] if is_told else [visits.counting(view)])]
    return list(dict.fromkeys([*found, *summary.cautions]))
