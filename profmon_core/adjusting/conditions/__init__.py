"""Charting what known conditions, such as the ambient temperature or the cavity, do not explain."""
