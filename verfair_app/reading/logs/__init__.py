"""Logs of what was shown, for the audit. They share the formats, the corrections and the items file of any data."""
