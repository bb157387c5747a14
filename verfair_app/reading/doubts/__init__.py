"""The third stage: testing a guess against the evidence. `checks.CHECKS` lists the tests."""

from .question import Question

__all__ = ["Question"]
