"""The parts of the Launch page."""
