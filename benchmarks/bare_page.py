"""The yardstick for the dashboard: one slider, one figure and two small Plotly charts."""

import plotly.graph_objects as go
import streamlit as st

alpha = st.slider("Alpha", 0.0, 1.0, 0.7, 0.01, key="alpha")
st.title("Bare page")
st.metric("Alpha", f"{alpha:.2f}")
for power in (1, 2):
    st.plotly_chart(go.Figure(go.Scatter(x=list(range(11)), y=[alpha * step**power for step in range(11)])))
