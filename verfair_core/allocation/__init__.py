"""VerFair itself: its four steps, the two pickers, and the trace of a run."""
