"""The yardstick for the dashboard: one slider and two small Plotly charts."""

import plotly.graph_objects as go
import streamlit as st

st.title("Bare page")
alpha = st.slider("Alpha", 0.0, 1.0, 0.7, 0.01, key="alpha")
for power in (1, 2):
    points = go.Scatter(x=list(range(11)), y=[alpha * step**power for step in range(11)])
    st.plotly_chart(go.Figure(points, {"title": {"text": f"{alpha:.2f}"}, "height": 300}))
