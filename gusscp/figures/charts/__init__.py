"""Plotly charts. Each carries its own styling, so show it with `theme=None`."""
