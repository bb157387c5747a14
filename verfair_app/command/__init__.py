"""The `verfair` command."""
