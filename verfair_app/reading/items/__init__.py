"""The items' names, groups and other columns."""
