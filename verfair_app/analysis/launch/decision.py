"""The decision in a few sentences: the policy, the method, the cost, the target and the main risk."""

from ...base.messages import Message, code_of, joined
from .. import visits
from ..summary import Summary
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
        "Second figure": sentences.second_figure(summary),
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
    return f"It {'meets' if is_met else 'does not meet'} the target of {wanted}."


def main_risk(summary: Summary) -> str:
    """Give what is most likely to make the decision a wrong one."""
    if grave := [each for each in summary.cautions if each.code not in caveats.DESCRIPTIVE]:
        return grave[0]
    counts, missed = summary.figures.quotas, [each for each in summary.cautions if each.code in caveats.ABOUT_QUOTAS]
    if missed and (counts.missed > counts.total / 10 or summary.figures.quota_delivered < 0.95):
        return missed[0]
    return caveats.UNSETTLED if summary.replay.status is Status.DONE else caveats.UNCHECKED
