"""How far a result can be trusted: the replay, other etas and other seeds."""
