"""Fair exposure in rankings, in pure NumPy: arrays in, arrays out."""

from . import old_names
from .allocation.trace import Trace, trace_allocation
from .allocation.verfair import Allocation, allocate
from .carrying import still_owed
from .curves import Point, UnreachableTarget, find_tradeoff, match_fairness, sweep, tradeoff_grid
from .methods import METHODS, Method, rank
from .metrics import MET, MISSED, WITHIN_ONE_SLOT, Report, attention, evaluate
from .pricing.boosts import apply_boosts, check_boosts, fit_boosts, fit_item_boosts
from .pricing.ceiling import Ceiling, ceiling
from .pricing.least_cost import LeastCost, least_cost
from .pricing.reach import rule_reach
from .problem import Problem
from .rules import Rule, UnreachableRule

old_names.install()

__all__ = [
    "MET",
    "METHODS",
    "MISSED",
    "WITHIN_ONE_SLOT",
    "Allocation",
    "Ceiling",
    "LeastCost",
    "Method",
    "Point",
    "Problem",
    "Report",
    "Rule",
    "Trace",
    "UnreachableRule",
    "UnreachableTarget",
    "allocate",
    "apply_boosts",
    "attention",
    "ceiling",
    "check_boosts",
    "evaluate",
    "find_tradeoff",
    "fit_boosts",
    "fit_item_boosts",
    "least_cost",
    "match_fairness",
    "rank",
    "rule_reach",
    "still_owed",
    "sweep",
    "trace_allocation",
    "tradeoff_grid",
]
