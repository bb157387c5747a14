"""Typed columns, their cells, and the numbers in them."""
