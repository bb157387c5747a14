"""The Learn page's examples, wording and pictures. Nothing here imports Streamlit."""
