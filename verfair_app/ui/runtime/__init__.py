"""Streamlit's insides, background tasks and navigation."""
