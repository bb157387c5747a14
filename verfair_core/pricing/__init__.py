"""This project's own methods, which put a price on exposure."""
