"""The baselines that need no solver."""

from .problem import Ints, Problem
from .request import Request


def top_k(problem: Problem, request: Request) -> Ints:
    return problem.preferences[:, : request.k]
