"""The second stage: from a table to the pairs of consumer and item that have a value."""
