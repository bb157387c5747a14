"""Fair exposure in rankings, in pure NumPy: arrays in, arrays out."""

from . import old_names
from .allocation.trace import Trace, trace_allocation
from .allocation.verfair import Allocation, allocate
from .curves import Point, UnreachableTarget, find_tradeoff, match_fairness, sweep, tradeoff_grid
from .methods import METHODS, Method, rank
from .metrics import MET, MISSED, WITHIN_ONE_SLOT, Report, attention, evaluate
from .pricing.boosts import apply_boosts, check_boosts, fit_boosts
from .pricing.ceiling import Ceiling, ceiling
from .problem import Problem

old_names.install()

__all__ = [
    "MET",
    "METHODS",
    "MISSED",
    "WITHIN_ONE_SLOT",
    "Allocation",
    "Ceiling",
    "Method",
    "Point",
    "Problem",
    "Report",
    "Trace",
    "UnreachableTarget",
    "allocate",
    "apply_boosts",
    "attention",
    "ceiling",
    "check_boosts",
    "evaluate",
    "find_tradeoff",
    "fit_boosts",
    "match_fairness",
    "rank",
    "sweep",
    "trace_allocation",
    "tradeoff_grid",
]
