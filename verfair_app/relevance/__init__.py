"""From a file's values to relevance. `treatment` decides how, and each other file is a model."""

from .treatment import Treatment, plan_treatment, to_relevance

__all__ = ["Treatment", "plan_treatment", "to_relevance"]
