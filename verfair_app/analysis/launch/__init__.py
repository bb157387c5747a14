"""What is handed over: the decision, the boosts, what is carried over between runs, and the test."""
