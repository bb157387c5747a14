"""Answers computed from a view, which is a data set under some settings: runs, tables and sentences."""
