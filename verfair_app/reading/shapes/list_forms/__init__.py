"""The ways in which a file can give each consumer a list of items."""
