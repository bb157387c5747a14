"""The parts of the Exposure page."""
