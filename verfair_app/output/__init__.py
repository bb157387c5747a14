"""What leaves the product: the report, exported tables, and the code that repeats a run."""
