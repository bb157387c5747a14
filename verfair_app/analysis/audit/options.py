"""The options of a policy that a log can be held against. Each is a flag and a keyword of the audit."""

from ...data.policy import Policy

PROMISE_OPTIONS = ("only", "segment_name", *Policy.rule_options("bound", "cut"), "worth_column")
