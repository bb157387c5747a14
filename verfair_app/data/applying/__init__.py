"""Applying a policy to a data set. `steps.apply_policy` is the way in."""
