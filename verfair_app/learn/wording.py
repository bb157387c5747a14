"""Each lesson's opening and conclusion, as plain text. Every number is computed."""

import verfair_core as vf

from ..analysis import quotas
from ..base import text
from .examples import ITEM_NAMES, Example
from .narration import amount, demotions

PAPER = "Vertical Allocation-based Fair Exposure Amortizing in Ranking"
PAPER_LINK = "https://doi.org/10.1145/3624918.3625313"
AUTHORS = "Tao Yang, Zhichao Xu and Qingyao Ai"


def steps_opening(example: Example) -> str:
    return (
        f"Each of {text.count(example.problem.n_consumers, 'consumer')} gets a list of {example.k} items. Showing only "
        "favourites (Top-k) leaves good items unseen. Being seen is called exposure, and VerFair promises every "
        "item a minimum of it: a quota."
    )


def fairness_opening(example: Example) -> str:
    return (
        f"Everyone finds these {example.problem.n_items} items almost equally relevant. Top-k shows them all the same "
        f"best {example.k}, and people look at the top of a list most. Eta sets how much more."
    )


def fairness_conclusion(example: Example) -> str:
    relevance, exposure = example.problem.mean_relevance, example.top_k_report.exposure
    first, last, next_best = example.problem.preferences[0, [0, example.k - 1, example.k]]
    ratio = exposure[first] / exposure[last]
    gap = "and gets the same exposure" if ratio == 1 else f"yet gets {ratio:.1f} times the exposure"
    return (
        f"{ITEM_NAMES[first]} is {text.percent(relevance[first] / relevance[last] - 1)} more relevant than "
        f"{ITEM_NAMES[last]}, {gap}. {ITEM_NAMES[next_best]} is only "
        f"{text.percent(1 - relevance[next_best] / relevance[last])} behind {ITEM_NAMES[last]} and is never seen. "
        "Fair exposure would follow relevance."
    )


def vertical_opening(example: Example) -> str:
    return (
        f"Every item has a quota of {text.count(round(example.report.quota[0]), 'slot')}, so the order of filling "
        "decides who gets what. NDCG is the share of the best possible relevance that the lists keep, down to a rank."
    )


def filling_conclusion(example: Example, rival: Example) -> str:
    happy = int((example.lists[:, 0] == example.problem.preferences[:, 0]).sum())
    leads = example.report.ndcg_by_cutoff > rival.report.ndcg_by_cutoff
    places = ["at the top, where people look most"] if leads[0] else []
    places += ["over the whole list"] if leads[-1] else []
    ahead = f" This way is ahead {text.listing(places)}." if places else ""
    return f"{happy} of {example.problem.n_consumers} consumers get their favourite at rank 1.{ahead}"


def anchor_opening(example: Example) -> str:
    return (
        f"Quotas need {example.trace.allocation.allocated.sum()} of these {example.report.gains.size} slots. The "
        "first ones, or the last? Lists are re-sorted at the end, and on a real page an item that drops a rank loses "
        "exposure."
    )


def start_conclusion(example: Example) -> str:
    drops = [
        f"{ITEM_NAMES[step.item]} down to rank {step.rank + 1} for consumer {step.consumer + 1}"
        for step in demotions(example)
    ]
    if drops:
        return f"The re-sort pushes {text.listing(drops)}: a worse slot than its quota paid for."
    return "No allocated item drops. They start at the bottom, so here the re-sort can only lift them."


def guarantee_opening(example: Example) -> str:
    worth = text.listing([amount(attention) for attention in example.trace.attention])
    return (
        f"Now the ranks are worth {worth} (eta {example.eta:g}). A consumer who is refused a favourite at one rank "
        "can still get it lower down. Sorting then lifts it, and pushes other allocated items down."
    )


def guarantee_conclusion(published: Example) -> str:
    report, before = published.report, published.report_before_resort
    item = int((report.status == vf.MISSED).argmax())
    return (
        f"{ITEM_NAMES[item]} had {amount(before.exposure[item])} against a quota of {amount(report.quota[item])}. The "
        f"re-sort pushed it down and left it {amount(report.exposure[item])}. That is {amount(report.shortfall[item])} "
        f"short, more than a whole slot at the last rank ({amount(report.attention[-1])}), so the quota is missed."
    )


def enforced_conclusion(published: Example, enforced: Example) -> str:
    kept = quotas.Counts.of(enforced.report).kept
    lift = enforced.trace.allocation.quota[0] - enforced.report.quota[0]
    return (
        f"VerFair enforced adds {amount(lift)} to each quota and never moves an allocated item down. It keeps "
        f"{kept} of {len(enforced.report.quota)} quotas. The price, on this tiny table: NDCG goes from "
        f"{published.report.ndcg():.3f} to {enforced.report.ndcg():.3f}."
    )
