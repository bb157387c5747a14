"""How far a result can be trusted: held-out data, other etas and other seeds."""
