"""From a file as people really have it to labelled values. `reader.read` is the way in.

There are three stages: `formats` turns bytes into a table of typed columns, `shapes` turns the table into pairs of
consumer and item, and `doubts` tests that guess against the evidence.
"""
